import threading
from dataclasses import replace

import pytest

from sosproof.cli.batch import pool
from sosproof.cli.batch.task import BatchTask, Completion, run_task
from sosproof.result import Result
from sosverify.readers.source import Source
from tests.problems import ROBINSON
from tests.support import options
from tests.waiting import PATIENCE

TASK = BatchTask(Source(ROBINSON, "p.pop"), options(time_limit=PATIENCE), 1 << 32)


@pytest.mark.parametrize(
    ("tasks", "jobs", "cores"), [(9, None, 1), (2, None, 4), (9, 3, 2), (9, 20, 1)]
)
def test_cores_are_shared_out(monkeypatch, tasks, jobs, cores):
    monkeypatch.setattr(pool, "machine_cores", lambda: 8)
    monkeypatch.setattr(pool, "run_task", lambda task, stop: task.cores)
    assert {given for _, given in filter(None, pool.run_locally([TASK] * tasks, jobs))} == {cores}


def test_the_share_changes_no_certificate():
    generous = replace(TASK, cores=4)
    assert generous.fingerprint() == TASK.fingerprint()
    assert run_task(generous).answer.certificate == run_task(TASK).answer.certificate is not None


def test_interruption_keeps_the_certificates_of_running_tasks(monkeypatch):
    best, started = Completion(Result("bounded", "direct", certificate="so far")), threading.Event()

    def run_until_stopped(task, stop):
        started.set()
        stop.wait(PATIENCE)
        return best

    monkeypatch.setattr(pool, "run_task", run_until_stopped)
    outcomes = pool.run_locally([TASK] * 2, 1)
    assert next(outcomes) is None
    started.wait(PATIENCE)
    assert outcomes.throw(KeyboardInterrupt) == (0, best)
    with pytest.raises(KeyboardInterrupt):
        next(outcomes)
