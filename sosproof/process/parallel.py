"""Run attempts on every core, and answer as if they had run one after another."""

import os
import pickle
import select
import signal
from collections.abc import Callable, Generator, Sequence
from typing import Generic, TypeVar

Outcome = TypeVar("Outcome")

_MOST_PROCESSES = 4  # later attempts are ever less likely to matter, and each takes memory
_READ_SIZE = 1 << 20


def available_cores() -> int:
    if not hasattr(os, "fork"):
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_PROCESSES)


class _Child(Generic[Outcome]):
    def __init__(self, task: Callable[[], Outcome]) -> None:
        self.pipe, writing = os.pipe()
        self._received = bytearray()
        remaining = signal.getitimer(signal.ITIMER_REAL)[0]
        self._pid = os.fork()
        if self._pid == 0:
            try:
                signal.setitimer(signal.ITIMER_REAL, remaining)  # a timer is not inherited
                with open(writing, "wb") as stream:
                    pickle.dump(_guarded(task), stream)
            finally:
                os._exit(0)
        os.close(writing)

    def read(self) -> bool:
        """Take what has arrived; True once the child has finished."""
        piece = os.read(self.pipe, _READ_SIZE)
        self._received += piece
        return not piece

    def outcome(self, crashed: Outcome) -> Outcome | Exception:
        try:
            outcome: Outcome | Exception = pickle.loads(self._received)
        except (EOFError, pickle.UnpicklingError):
            return crashed
        return outcome

    def close(self) -> None:
        os.kill(self._pid, signal.SIGKILL)
        os.waitpid(self._pid, 0)
        os.close(self.pipe)


def _guarded(task: Callable[[], Outcome]) -> Outcome | Exception:
    try:
        return task()
    except Exception as error:
        return error


def in_order(
    tasks: Sequence[Callable[[], Outcome]], cores: int, crashed: Outcome
) -> Generator[Outcome, None, None]:
    """Yield each task's outcome, or `crashed` if its process died. Closing stops the rest."""
    running: dict[int, _Child[Outcome]] = {}
    finished: dict[int, Outcome | Exception] = {}
    started = 0
    try:
        for wanted in range(len(tasks)):
            while wanted not in finished:
                while started < len(tasks) and len(running) < cores:
                    running[started] = _Child(tasks[started])
                    started += 1
                ready, _, _ = select.select([child.pipe for child in running.values()], [], [])
                for number, child in list(running.items()):
                    if child.pipe in ready and child.read():
                        finished[number] = child.outcome(crashed)
                        running.pop(number).close()
            outcome = finished.pop(wanted)
            if isinstance(outcome, Exception):
                raise outcome
            yield outcome
    finally:
        for child in running.values():
            child.close()
