"""A process that serves calls, as its parent sees it. It leads a group, of whatever it starts.

It is not a `multiprocessing` child, so that calling from a thread, a notebook or a script with no
`__main__` guard is safe.
"""

import contextlib
import os
import signal
import subprocess
import sys
import threading

from sosproof.runtime.lifeline import Lifeline

_START = "import sys; sys.path[:]=sys.argv[1:]; from sosproof.runtime.server import serve; serve()"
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
    return object()


class Process:
    def __init__(self) -> None:
        self._inherited = _inheritance()
        with _lock:
            self._lifeline = Lifeline()
            try:
                self._popen = subprocess.Popen(
                    [sys.executable, "-c", _START, *map(str, sys.path)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    pass_fds=self._lifeline.reading,
                    env=os.environ | _ENVIRONMENT,
                    start_new_session=True,
                )
            except BaseException:
                self._lifeline.close()
                raise
            self.pid = self._popen.pid
            self.requests, self.replies = filter(None, (self._popen.stdin, self._popen.stdout))
            self._lifeline.tie(-self.pid)
            _living.add(self)

    @property
    def is_as_new(self) -> bool:
        """Whether it is alive, and one that started now would be no different."""
        return self._popen.poll() is None and self._inherited == _inheritance()

    def kill(self) -> None:
        if self._popen.returncode is None:  # or else its number may be another's by now
            with contextlib.suppress(ProcessLookupError, PermissionError):
                if hasattr(os, "killpg"):
                    os.killpg(self.pid, signal.SIGKILL)
                else:
                    self._popen.kill()
            self._popen.wait()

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
