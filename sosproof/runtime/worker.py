"""What the searching process does: run a task, and tell how it ended."""

import signal
from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING

from sosproof.options import Options
from sosproof.runtime.exhaustion import is_lack_of_memory
from sosproof.runtime.messages import (
    Casualty,
    Caveat,
    Failure,
    Finished,
    Improvement,
    Message,
    on_warning,
)
from sosproof.runtime.parallel import on_crash
from sosverify.errors import InputError
from sosverify.problem import Problem

if TYPE_CHECKING:
    from sosverify.synthesis import Synthesis

_GRACE_SECONDS = 2.0  # a parent that lives stops the search first, and can say why


def work(
    request: tuple[str, "Problem | Synthesis", Options], send: Callable[[Message], None]
) -> None:
    task, problem, options = request
    if hasattr(signal, "setitimer"):
        # If the parent dies while native code runs, only a signal can end this process.
        signal.setitimer(signal.ITIMER_REAL, options.seconds + _GRACE_SECONDS)
    on_crash.set(lambda: send(Casualty()))
    on_warning.set(lambda text: send(Caveat(text)))
    certificate: str | None = None

    def tell(message: Message) -> None:
        nonlocal certificate
        if isinstance(message, Improvement):
            message, certificate = message.abridged(certificate), message.result.certificate
        send(message)

    try:
        if options.scheduler is not None:  # what is wrong with it shows now, and not in mid-search
            from sosproof.runtime.cluster import Cluster

            Cluster(options.scheduler, None, options.seconds / 2).close()
        import_module(task).settle(problem, options, tell)
        send(Finished())
    except InputError as error:
        send(Failure(str(error), is_bad_input=True))
    except Exception as error:
        if not is_lack_of_memory(error):  # to the parent, that is the same as being killed for it
            send(Failure(f"{type(error).__name__}: {error}", is_bad_input=False))
