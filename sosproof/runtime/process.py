"""A process that serves calls, as its parent sees it. It leads a group, of whatever it starts.

It is not a `multiprocessing` child, so that calling from a thread, a notebook or a script with no
`__main__` guard is safe.
"""

import contextlib
import os
import signal
import sys
import threading
from typing import TYPE_CHECKING

from sosproof.runtime.lifeline import Lifeline
from sosproof.runtime.server import serve

if TYPE_CHECKING:
    from subprocess import Popen

_START = "import sys; sys.path[:] = sys.argv[1:]; from sosproof.runtime.server import *; serve()"
# One thread each: the cores go to separate attempts, and sums are always taken in the same order.
_ENVIRONMENT = {
    **dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    "VECLIB_MAXIMUM_THREADS": "1",
    "PYTHONHASHSEED": "0",
    "PYTHONINTMAXSTRDIGITS": "0",
}

_lock = threading.RLock()  # so that no fork of the caller gets pipes that are not listed yet
_living: set["Process"] = set()


def _inheritance() -> object:
    """What a process that started now would get from this one."""
    with contextlib.suppress(OSError):  # the folder may have been removed
        return dict(os.environ), list(sys.path), os.getcwd()
    return None


def _can_fork() -> bool:
    """NumPy has chosen its threads once it is loaded, and a fork needs the standard streams."""
    streams = sys.__stdin__, sys.__stdout__, sys.__stderr__
    return hasattr(os, "fork") and "numpy" not in sys.modules and None not in streams


class Process:
    def __init__(self, may_fork: bool) -> None:
        self._inherited, self.pid = _inheritance(), 0
        self._popen: Popen[bytes] | None = None
        with _lock, contextlib.ExitStack() as far_ends:
            self._lifeline, (reading, requests), (replies, writing) = (
                Lifeline(),
                os.pipe(),
                os.pipe(),
            )
            far_ends.callback(os.close, reading)
            far_ends.callback(os.close, writing)
            self.requests, self.replies = open(requests, "wb"), open(replies, "rb")  # noqa: SIM115
            _living.add(self)
            try:
                (self._fork if may_fork and _can_fork() else self._spawn)(reading, writing)
            except BaseException:
                self.close()
                raise
            self._lifeline.tie(-self.pid)

    def _spawn(self, reading: int, writing: int) -> None:
        import subprocess

        self._popen = subprocess.Popen(
            [sys.executable, "-c", _START, *map(str, sys.path)],
            stdin=reading,
            stdout=writing,
            stderr=subprocess.DEVNULL,
            pass_fds=self._lifeline.reading,
            env=os.environ | _ENVIRONMENT,
            start_new_session=True,
        )
        self.pid = self._popen.pid

    def _fork(self, reading: int, writing: int) -> None:
        self.pid = os.fork()
        with contextlib.suppress(OSError):  # on both sides, since either may run first
            os.setpgid(self.pid, self.pid)
        if self.pid == 0:
            try:
                for number, end in enumerate((reading, writing, os.open(os.devnull, os.O_RDWR))):
                    os.dup2(end, number)
                    os.close(end)
                os.environ.update(_ENVIRONMENT)
                sys.set_int_max_str_digits(0)
                serve()
            finally:
                os._exit(1)

    @property
    def is_as_new(self) -> bool:
        """Whether it is a living interpreter of ours, and a new one would be the same."""
        is_alive = self in _living and self._popen is not None and self._popen.poll() is None
        return is_alive and self._inherited == _inheritance()

    def kill(self) -> None:
        pid, popen, self.pid = self.pid, self._popen, 0
        if pid and not (popen and popen.returncode is not None):  # else the number may be another's
            with contextlib.suppress(ProcessLookupError, PermissionError, ChildProcessError):
                if sys.platform == "win32":
                    os.kill(pid, signal.SIGTERM)
                else:
                    os.killpg(pid, signal.SIGKILL)
                popen.wait() if popen else os.waitpid(pid, 0)

    def close(self) -> None:
        self.kill()
        with _lock:
            _living.discard(self)
            self._lifeline.close()
            for stream in (self.requests, self.replies):
                with contextlib.suppress(OSError):
                    stream.close()

    def disown(self) -> None:
        """In a fork of the parent, which must neither talk to the process nor keep it alive."""
        self._lifeline.let_go()
        self.pid = 0
        if self._popen:
            self._popen.returncode = 0
        with open(os.devnull, "r+b") as nowhere:  # closing a stream could flush it, or block
            for stream in (self.requests, self.replies):
                os.dup2(nowhere.fileno(), stream.fileno(), inheritable=False)


def _disown_all() -> None:
    _lock.release()
    while _living:
        _living.pop().disown()


if hasattr(os, "fork"):
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_disown_all
    )
