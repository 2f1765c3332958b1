"""Start the worker, keep the best answer that it sends, and kill it when the time is up.

It is a fresh interpreter rather than a `multiprocessing` child, so that calling from a thread, a
notebook or a script with no `__main__` guard is safe.
"""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar, cast

from sosproof.options import Options
from sosproof.process.messages import Activity, Answer, Failure, Finding, Finished, Message
from sosproof.result import Result
from sosverify.errors import InputError
from sosverify.problem import Problem

_START = "import sys; sys.path[:] = sys.argv[1:]; from sosproof.process.worker import main; main()"
# One thread each: the cores go to separate attempts, and sums are always taken in the same order.
_ENVIRONMENT = {
    **dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    "VECLIB_MAXIMUM_THREADS": "1",
    "PYTHONHASHSEED": "0",
    "PYTHONINTMAXSTRDIGITS": "0",
}
_TICK_SECONDS = 0.2

Best = TypeVar("Best", bound=Answer)


@dataclass(frozen=True)
class Ending(Generic[Best]):
    best: Best
    cut_short: str | None  # why the search did not end by itself
    interrupted: bool = False


def supervise(
    problem: Problem, options: Options, deadline: float, watch: Callable[[str, Result], None]
) -> Ending[Result]:
    """`watch` is called several times a second with the current activity and the best answer."""
    first = Result("unknown", options.method)
    return supervise_task("sosproof.strategy.settle", problem, options, deadline, first, watch)


def supervise_task(
    task: str,
    problem: Problem,
    options: Options,
    deadline: float,
    first: Best,
    watch: Callable[[str, Best], None],
) -> Ending[Best]:
    """`task` names a module whose `settle(problem, options, send)` finds answers like `first`."""
    worker = subprocess.Popen(
        [sys.executable, "-c", _START, *sys.path],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | _ENVIRONMENT,
        start_new_session=True,
    )
    inbox: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
    request = pickle.dumps((task, problem, options))
    courier = threading.Thread(target=_exchange, args=(worker, request, inbox), daemon=True)
    best, activity = first, "starting"
    try:
        courier.start()
        while (left := deadline - time.monotonic()) > 0:
            watch(activity, best)
            try:
                message = inbox.get(timeout=min(left, _TICK_SECONDS))
            except queue.Empty:
                continue
            match message:
                case Activity(text):
                    activity = text
                case Finding(result):
                    best = cast(Best, result)
                case Finished():
                    return Ending(best, None)
                case Failure(text, is_bad_input=True):
                    raise InputError(text)
                case Failure(text) if best.status == "unknown":
                    raise RuntimeError(text)
                case Failure(text):
                    return Ending(best, f"the search failed ({text})")
                case None:
                    return Ending(best, f"the search crashed or ran out of memory ({activity})")
        return Ending(best, f"the time limit of {options.time_limit:g} s was reached")
    except KeyboardInterrupt:
        return Ending(best, "the search was interrupted", interrupted=True)
    finally:
        _stop(worker, courier)


def _exchange(
    worker: "subprocess.Popen[bytes]", request: bytes, inbox: "queue.SimpleQueue[Message | None]"
) -> None:
    assert worker.stdin is not None
    assert worker.stdout is not None
    with contextlib.suppress(EOFError, OSError, ValueError, pickle.UnpicklingError):
        worker.stdin.write(request)
        worker.stdin.flush()
        while True:
            inbox.put(pickle.load(worker.stdout))
    inbox.put(None)


def _stop(worker: "subprocess.Popen[bytes]", courier: threading.Thread) -> None:
    with contextlib.suppress(ProcessLookupError, PermissionError):
        if hasattr(os, "killpg"):
            os.killpg(worker.pid, signal.SIGKILL)
        else:
            worker.kill()
    worker.wait()
    if courier.is_alive():
        courier.join(_TICK_SECONDS)
    for stream in filter(None, (worker.stdin, worker.stdout)):
        with contextlib.suppress(OSError):
            stream.close()
