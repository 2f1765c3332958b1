"""One problem under its limits. A task and its outcome hold texts, so no files need be shared."""

import contextlib
import hashlib
import os
import signal
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from sosproof import __version__
from sosproof.cli.batch import memory
from sosproof.options import Options
from sosproof.result import Result
from sosproof.runtime.child import Child, close_idle
from sosproof.runtime.messages import CRASHED, FAILED
from sosproof.runtime.parallel import share_cores
from sosproof.runtime.supervisor import search
from sosverify.errors import InputError
from sosverify.readers import read_any
from sosverify.readers.source import Source, extension_of

_GRACE_SECONDS = 2.0  # for the search to report that its own time is up
_MEASURING_SECONDS = 0.2  # each measurement lists every process of the machine


@dataclass(frozen=True)
class BatchTask:
    source: Source
    options: Options
    memory_limit: int  # bytes
    cores: int = 1  # as for a thread of a Dask worker; the answer does not depend on it

    def fingerprint(self) -> str:
        """Of all that the answer depends on. The extension chooses the reader."""
        options = self.options
        settings = vars(options) | {"time_limit": float(options.time_limit)}
        del settings["scheduler"]
        parts = (self.source.text, extension_of(self.source.name), settings, self.memory_limit)
        return hashlib.sha256(ascii((__version__, *parts)).encode()).hexdigest()


@dataclass(frozen=True)
class TaskFailure:
    message: str
    is_bad_input: bool = False


@dataclass(frozen=True)
class Completion:
    answer: Result | TaskFailure
    seconds: float = 0.0
    is_final: bool = True  # False if another try may well end differently


def run_task(task: BatchTask, stop: threading.Event | None = None) -> Completion:
    started = time.monotonic()
    try:
        with contextlib.closing(Child(_settle, task)) as child:
            outcome = _oversee(child, task, started, stop or threading.Event())
    except OSError as error:
        outcome = Completion(
            TaskFailure(f"cannot start a process: {error.strerror}"), is_final=False
        )
    return replace(outcome, seconds=time.monotonic() - started)


def _oversee(
    child: Child[Result | Completion], task: BatchTask, started: float, stop: threading.Event
) -> Completion:
    """Whatever ends the search, a certificate that it has found by then is kept."""
    best, measured = Result("unknown", task.options.method), started
    for message in child.messages():
        if isinstance(message, Completion):
            return message
        best, now, cause = message or best, time.monotonic(), None
        if stop.is_set():
            cause = "the batch was stopped"
        elif now > started + task.options.seconds + _GRACE_SECONDS:
            cause = f"the time limit of {task.options.time_limit:g} s was reached"
        elif now > measured + _MEASURING_SECONDS:
            measured = now
            if memory.exceeds(child.pid, task.memory_limit):
                cause = f"the memory limit of {task.memory_limit / 2**20:g} MiB was reached"
        if cause:
            for pid in memory.family(child.pid):
                with contextlib.suppress(OSError):
                    os.kill(pid, signal.SIGKILL)
            return Completion(replace(best, reason=cause), is_final=not stop.is_set())
    crash = "the worker crashed or was killed"
    answer = replace(best, reason=crash) if best.certificate else TaskFailure(crash)
    return Completion(answer, is_final=False)


def _settle(task: BatchTask, send: Callable[[Result | Completion], None]) -> None:
    """In the child, so that the limits cover reading the problem too."""
    started, problem, sent = time.monotonic(), None, None
    share_cores(task.cores)

    def watch(_: object, best: Result) -> None:
        nonlocal sent
        if best is not sent:
            sent = best
            send(replace(best, warnings=warnings + best.warnings))

    try:
        problem, warnings = read_any(task.source)
        result, _ = search(problem, task.options, started, watch)
        close_idle()  # or it would be left a zombie where no init process collects those
    except InputError as error:
        # Once the problem is read, the fault is in the installation: a missing solver, say.
        send(Completion(TaskFailure(str(error), is_bad_input=True), is_final=problem is None))
    except Exception as error:
        send(
            Completion(
                TaskFailure(f"internal failure: {type(error).__name__}: {error}"), is_final=False
            )
        )
    else:
        reason = result.reason or ""
        is_broken = reason.startswith((CRASHED, FAILED))
        if is_broken and result.certificate is None:
            send(Completion(TaskFailure(reason.partition("; ")[0]), is_final=False))
        else:
            result = replace(result, warnings=warnings + result.warnings)
            send(Completion(result, is_final=not is_broken))
