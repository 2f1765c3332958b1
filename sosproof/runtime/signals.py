"""What stops a command's own process: a request from whatever source, or a timer."""

import contextlib
import signal
import time
from collections.abc import Iterator

_REQUESTS = [s for s in signal.Signals if s.name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGXCPU")]
# Requests often come in pairs (`timeout` signals a process and then its group), and the second
# must not cut short the saving that the first one began.
_SAVING_SECONDS = 2.0


@contextlib.contextmanager
def interruptible() -> Iterator[list[int]]:
    """Gives the signals that have raised KeyboardInterrupt. An ignored one (nohup) stays so."""
    received: list[int] = []
    deaf_until = 0.0

    def interrupt(number: int, frame: object) -> None:
        nonlocal deaf_until
        if time.monotonic() >= deaf_until:
            deaf_until = time.monotonic() + _SAVING_SECONDS
            received.append(number)
            raise KeyboardInterrupt

    with contextlib.ExitStack() as handlers:
        with contextlib.suppress(ValueError):  # only the main thread may set a handler
            for number in _REQUESTS:
                if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
                    handlers.callback(signal.signal, number, signal.signal(number, interrupt))
        yield received


class Overdue(BaseException):
    """Like KeyboardInterrupt, it must pass through the handlers of ordinary errors."""


@contextlib.contextmanager
def within(seconds: float) -> Iterator[None]:
    """Raise `Overdue` in Python code that takes longer, where a timer is to be had."""

    def expire(number: int, frame: object) -> None:
        raise Overdue

    with contextlib.ExitStack() as timer:
        if hasattr(signal, "setitimer") and not signal.getitimer(signal.ITIMER_REAL)[0]:
            with contextlib.suppress(ValueError):  # only the main thread may set a handler
                timer.callback(signal.signal, signal.SIGALRM, signal.signal(signal.SIGALRM, expire))
                timer.callback(signal.setitimer, signal.ITIMER_REAL, 0)
                signal.setitimer(signal.ITIMER_REAL, seconds)
        yield
