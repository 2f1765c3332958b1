"""Call a function in a fresh interpreter that can be killed, and read what it sends.

It is not a `multiprocessing` child, so that calling from a thread, a notebook or a script with no
`__main__` guard is safe. It leads a process group, which holds whatever it starts in turn.
"""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from importlib import import_module
from typing import Generic, TypeVar

from sosproof.runtime.lifeline import Lifeline

Request = TypeVar("Request")
Message = TypeVar("Message")

_START = "import sys; sys.path[:] = sys.argv[2:]; from sosproof.runtime.child import serve; serve()"
# One thread each: the cores go to separate attempts, and sums are always taken in the same order.
_ENVIRONMENT = {
    **dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    "VECLIB_MAXIMUM_THREADS": "1",
    "PYTHONHASHSEED": "0",
    "PYTHONINTMAXSTRDIGITS": "0",
}
_TICK_SECONDS = 0.1


class _Process:
    """An interpreter and its process group."""

    def __init__(self, module: str) -> None:
        self._lifeline = Lifeline()
        try:
            self.popen = subprocess.Popen(
                [sys.executable, "-c", _START, module, *map(str, sys.path)],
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
        self._lifeline.tie(-self.popen.pid)

    def kill(self) -> None:
        if self.popen.returncode is None:  # or else its number may be another's by now
            with contextlib.suppress(ProcessLookupError, PermissionError):
                if hasattr(os, "killpg"):
                    os.killpg(self.popen.pid, signal.SIGKILL)
                else:
                    self.popen.kill()
            self.popen.wait()

    def close(self) -> None:
        self.kill()
        self._lifeline.close()
        for stream in filter(None, (self.popen.stdin, self.popen.stdout)):
            with contextlib.suppress(OSError):
                stream.close()


_spare: list[_Process] = []


@contextlib.contextmanager
def warming_up(module: str) -> Iterator[None]:
    """Let the next child import a module while this process is still reading its input."""
    with contextlib.suppress(Exception):  # the child that is really needed will report it
        _spare.append(_Process(module))
    try:
        yield
    finally:
        while _spare:
            _spare.pop().close()


class Child(Generic[Message]):
    """Runs `function(request, send)`. It ends when closed, or when this process does."""

    def __init__(
        self, function: Callable[[Request, Callable[[Message], None]], None], request: Request
    ) -> None:
        pickled = pickle.dumps(dict(os.environ) | _ENVIRONMENT) + pickle.dumps((function, request))
        self._process = _spare.pop() if _spare else _Process(__name__)
        self.pid = self._process.popen.pid
        self._inbox: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
        self._courier = threading.Thread(target=self._exchange, args=(pickled,), daemon=True)
        try:
            self._courier.start()
        except RuntimeError:
            self._process.close()
            raise RuntimeError("no memory, or no process, is left for a new thread") from None

    def _exchange(self, request: bytes) -> None:
        writing, reading = self._process.popen.stdin, self._process.popen.stdout
        assert writing is not None
        assert reading is not None
        with contextlib.suppress(Exception):  # a message that was cut off can raise anything
            writing.write(request)
            writing.flush()
            while True:
                self._inbox.put(pickle.load(reading))
        self._inbox.put(None)

    def messages(self) -> Iterator[Message | None]:
        """Until the child ends. While it is silent, None comes several times a second."""
        while True:
            try:
                message = self._inbox.get(timeout=_TICK_SECONDS)
            except queue.Empty:
                yield None
                continue
            if message is None:
                return
            yield message

    def close(self) -> None:
        self._process.kill()
        self._courier.join(1)
        self._process.close()


def _end_with_parent() -> None:
    """The parent keeps our standard input open for as long as it lives."""
    while os.read(0, 1):
        pass
    if hasattr(os, "killpg"):
        os.killpg(0, signal.SIGKILL)
    os._exit(1)


def serve() -> None:
    # Native solvers write to standard output whatever they are told, so messages get their own.
    channel = open(os.dup(1), "wb")  # noqa: SIM115
    os.dup2(2, 1)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if hasattr(os, "fork"):
        for number in (signal.SIGCHLD, signal.SIGALRM):  # the caller may have them ignored
            signal.signal(number, signal.SIG_DFL)
        # A fork that kept the channel open would hide our death from the parent.
        os.register_at_fork(after_in_child=lambda: os.dup2(2, channel.fileno()))

    def send(message: object) -> None:
        pickle.dump(message, channel)
        channel.flush()

    try:
        with contextlib.suppress(ImportError):  # the function's own import will report it
            import_module(sys.argv[1])
        os.environ.update(pickle.load(sys.stdin.buffer))
        function, request = pickle.load(sys.stdin.buffer)
        threading.Thread(target=_end_with_parent, daemon=True).start()
        function(request, send)
    finally:
        os._exit(0)
