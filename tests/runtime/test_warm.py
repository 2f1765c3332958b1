"""A worker serves one call after another, for as long as nothing could tell it from a new one."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from sosproof import Result, certify
from sosproof.cli.batch.task import BatchTask, run_task
from sosproof.runtime.child import close_idle
from sosproof.runtime.supervisor import supervise
from sosverify import limits, verify
from sosverify.readers.source import Source
from tests.problems import ENDLESS
from tests.support import options, parse
from tests.waiting import PATIENCE, wait_for

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc and fork")

CLAIMS = [f"prove x^4 + y^4 + {k} >= 4*x*y" for k in range(2, 8)]


@pytest.fixture(autouse=True)
def _cold():
    close_idle()


def probe(action="x"):
    given = parse(f"prove {action} > 0"), options(time_limit=PATIENCE), time.monotonic() + PATIENCE
    return supervise("tests.runtime.probe", *given, Result("unknown", ""), lambda *_: None).best


def worker(action="x"):
    return int(probe(action).method)


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def test_it_is_used_again():
    assert worker() == worker() != os.getpid()


def test_a_change_of_the_environment_reaches_it(monkeypatch):
    first = worker()
    monkeypatch.setenv(limits.FACTOR_VARIABLE, "7")
    assert (probe().reason, is_alive(first)) == ("7", False)
    monkeypatch.delenv(limits.FACTOR_VARIABLE)
    assert probe().reason == "1"


def test_one_that_has_grown_is_not_kept():
    assert worker() == (grown := worker("hoard"))
    assert not is_alive(grown)


def test_what_a_call_leaves_running_is_ended():
    first, litter = worker(), worker("litter")
    wait_for(lambda: not is_alive(litter))
    assert worker() == first


def test_one_that_died_while_idle_is_replaced():
    os.kill(first := worker(), signal.SIGKILL)
    os.waitid(os.P_PID, first, os.WEXITED | os.WNOWAIT)
    assert worker() != first


def test_the_time_limit_kills_it_and_the_next_call_gets_another():
    first = worker()
    assert "time limit" in certify(ENDLESS, time_limit=0.01).reason
    assert not is_alive(first)
    assert certify(CLAIMS[0]).status == "proved"


def test_a_batch_leaves_it_alone():
    """Its memory would count against the problem's limit."""
    first, task = (
        worker(),
        BatchTask(Source(CLAIMS[0], "p.pop"), options(time_limit=PATIENCE), 2**32),
    )
    assert run_task(task).answer.status == "proved"
    assert worker() == first


def test_earlier_calls_change_no_certificate():
    texts = [CLAIMS[0], "minimize x^4 + y^4 - 3*x*y + x", "prove x*y <= 1 subject to x + y = 2"]
    warm = [certify(text).certificate for text in texts[::-1] + texts][len(texts) :]
    for text, certificate in zip(texts, warm, strict=True):
        close_idle()
        assert certify(text).certificate == certificate is not None


def test_each_thread_gets_its_own_answer():
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(certify, CLAIMS))
    assert all(verify(r.certificate, text) for r, text in zip(results, CLAIMS, strict=True))


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_of_the_caller_starts_its_own():
    first = worker()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        other = pool.apply(worker)
        assert pool.apply(worker) == other != first
    wait_for(lambda: not is_alive(other))
    assert worker() == first


@pytest.mark.parametrize("ending", ["sys.exit()", "os._exit(0)", "os.kill(os.getpid(), 9)"])
def test_it_ends_with_its_parent_though_a_fork_of_that_lives_on(ending):
    script = f"""
import os, sys
from tests.runtime.test_warm import worker
print(worker(), flush=True)
if os.fork() == 0:
    os.read(0, 1)
    os._exit(0)
{ending}
"""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [sys.executable, "-W", "error::ResourceWarning", "-c", script]
    with subprocess.Popen(command, cwd=Path(__file__).parents[2], **pipes) as parent:
        pid = int(parent.stdout.readline())
        wait_for(lambda: not is_alive(pid))
        assert parent.communicate(timeout=PATIENCE)[1] == b""
