"""Call a function in a fresh interpreter that can be killed, and read what it sends."""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Generic, TypeVar

Request = TypeVar("Request")
Message = TypeVar("Message")

_START = "import sys; sys.path[:] = sys.argv[1:]; from sosproof.batch.child import serve; serve()"
_ENVIRONMENT = {
    **dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    "PYTHONHASHSEED": "0",
    "PYTHONINTMAXSTRDIGITS": "0",
}
_TICK_SECONDS = 0.1


class Child(Generic[Message]):
    """Runs `function(request, send)`. It ends when closed, or when this process does."""

    def __init__(
        self, function: Callable[[Request, Callable[[Message], None]], None], request: Request
    ) -> None:
        pickled = pickle.dumps((function, request))
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ENVIRONMENT,
            start_new_session=True,
        )
        self.pid = self._process.pid
        self._inbox: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
        self._courier = threading.Thread(target=self._exchange, args=(pickled,), daemon=True)
        self._courier.start()

    def _exchange(self, request: bytes) -> None:
        assert self._process.stdin is not None
        assert self._process.stdout is not None
        with contextlib.suppress(EOFError, OSError, ValueError, pickle.UnpicklingError):
            self._process.stdin.write(request)
            self._process.stdin.flush()
            while True:
                self._inbox.put(pickle.load(self._process.stdout))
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
        self._process.wait()
        self._courier.join(1)
        for stream in filter(None, (self._process.stdin, self._process.stdout)):
            with contextlib.suppress(OSError):
                stream.close()


def _end_with_parent() -> None:
    while os.read(0, 1):
        pass
    os._exit(1)


def serve() -> None:
    channel = open(os.dup(1), "wb")  # noqa: SIM115
    os.dup2(2, 1)  # native code may print
    signal.signal(signal.SIGINT, signal.SIG_DFL)

    def send(message: object) -> None:
        pickle.dump(message, channel)
        channel.flush()

    try:
        function, request = pickle.load(sys.stdin.buffer)
        threading.Thread(target=_end_with_parent, daemon=True).start()
        function(request, send)
    finally:
        os._exit(0)
