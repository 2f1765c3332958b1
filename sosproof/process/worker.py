"""The process that searches. It reads one request, and writes messages until it ends."""

import os
import pickle
import signal
import sys
import threading
from importlib import import_module

from sosproof.process.messages import Failure, Finished, Message
from sosverify.errors import InputError

_GRACE_SECONDS = 2.0


def _end_with_parent() -> None:
    """The parent keeps our standard input open for as long as it lives."""
    while os.read(0, 1):
        pass
    if hasattr(os, "killpg"):
        os.killpg(0, signal.SIGKILL)
    os._exit(1)


def main() -> None:
    # Native solvers write to standard output whatever they are told, so messages get their own.
    channel = open(os.dup(1), "wb")  # noqa: SIM115
    os.dup2(2, 1)

    def send(message: Message) -> None:
        pickle.dump(message, channel)
        channel.flush()

    try:
        task, problem, options = pickle.load(sys.stdin.buffer)
        threading.Thread(target=_end_with_parent, daemon=True).start()
        if hasattr(signal, "setitimer"):
            # Native code may never let that thread run; the timer's signal needs no help.
            signal.setitimer(signal.ITIMER_REAL, options.seconds + _GRACE_SECONDS)
        import_module(task).settle(problem, options, send)
        send(Finished())
    except InputError as error:
        send(Failure(str(error), is_bad_input=True))
    except MemoryError:
        pass  # to the parent this is the same as being killed for it
    except Exception as error:
        send(Failure(f"{type(error).__name__}: {error}", is_bad_input=False))
    os._exit(0)
