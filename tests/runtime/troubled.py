"""A search that finds a real certificate, and then meets the trouble that $TROUBLE names."""

import os
import signal
from dataclasses import replace
from pathlib import Path

from sosproof.runtime.messages import Improvement
from sosproof.runtime.parallel import in_order
from sosproof.search import settle as real


def stall():
    """As native code does: without letting another thread run."""
    Path(f"{os.getpid()}.pid").touch()
    sum(range(1 << 60))


def stall_in_forks():
    for _ in range(2):
        if os.fork() == 0:
            stall()
    stall()


def crash():
    os.kill(os.getpid(), signal.SIGKILL)


def give_up():
    os._exit(1)  # as OpenBLAS does when it gets no memory


def lose_an_attempt():
    list(in_order([crash], 2, None))


def exhaust_memory():
    bytes(1 << 60)


def fail_to_load():
    raise ImportError("bad install?") from ImportError("failed to map segment from shared object")


def fail_to_allocate():
    raise SystemError("error return without exception set")


def fail():
    raise ZeroDivisionError("in a solver")


def settle(problem, options, send):
    messages = []
    real.settle(problem, options, messages.append)
    best = [message for message in messages if isinstance(message, Improvement)][-1].result
    send(Improvement(replace(best, reason="it is not over")))
    globals()[os.environ["TROUBLE"]]()
