import os
import signal
import time
from functools import partial

import pytest

from sosproof.runtime.parallel import in_order, within
from tests.waiting import PATIENCE, wait_for

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="attempts run in turn")


def after(seconds, value):
    time.sleep(seconds)
    return value


def test_outcomes_come_in_the_order_of_the_tasks(tmp_path):
    """The first cannot end before the third has begun, and so before the second has ended."""
    begun, long = tmp_path / "begun", "x" * 3_000_000
    tasks = [
        lambda: wait_for(begun.exists) and "slow",
        lambda: long,
        lambda: begun.touch() or "last",
    ]
    assert list(in_order(tasks, 2, None)) == ["slow", long, "last"]


def test_a_later_task_waits_for_an_idle_core(tmp_path):
    begun, answers = tmp_path / "begun", iter([False, False, True])
    tasks = [lambda: wait_for(begun.exists) and "first", lambda: begun.touch() or "second"]
    assert list(in_order(tasks, 2, None, 0, answers.__next__)) == ["first", "second"]
    assert next(answers, None) is None


def test_a_busy_machine_runs_the_tasks_in_turn(tmp_path):
    done = tmp_path / "done"
    assert list(in_order([done.touch, done.exists], 2, None, 0, lambda: False)) == [None, True]


def test_task_that_dies_does_not_stop_the_others():
    tasks = [lambda: os.kill(os.getpid(), signal.SIGKILL), lambda: "fine"]
    assert list(in_order(tasks, 2, "crashed")) == ["crashed", "fine"]


def test_task_that_runs_out_of_memory_counts_as_crashed():
    assert list(in_order([lambda: bytes(1 << 60), lambda: "fine"], 2, "lost")) == ["lost", "fine"]


def test_tasks_run_in_turn_when_no_process_can_be_started(monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    assert list(in_order([lambda: 1, lambda: 2, lambda: 3], 2, None)) == [1, 2, 3]


def test_exception_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        list(in_order([lambda: 1 / 0], 2, None))


def test_closing_ends_the_tasks_that_still_run(monkeypatch):
    children, fork = [], os.fork
    monkeypatch.setattr(os, "fork", lambda: children.append(fork()) or children[-1])
    outcomes = in_order([lambda: 1, partial(after, 3600, 2)], 2, None)
    assert next(outcomes) == 1
    outcomes.close()
    assert len(children) == 2
    for child in children:
        with pytest.raises(ProcessLookupError):
            os.kill(child, 0)


def test_a_task_within_its_time_gives_its_outcome():
    assert within(PATIENCE, lambda: "x" * 3_000_000) == "x" * 3_000_000


@pytest.mark.parametrize(
    "task", [partial(after, 3600, "late"), lambda: os.kill(os.getpid(), signal.SIGKILL)]
)
def test_a_task_that_overruns_or_dies_gives_none(task):
    assert within(0.2, task) is None


def test_an_error_within_the_time_is_raised():
    with pytest.raises(ZeroDivisionError):
        within(PATIENCE, lambda: 1 / 0)
