"""Start the worker, keep the best answer that it sends, and kill it when the time is up."""

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar, cast

from sosproof.options import Options
from sosproof.process.child import Child
from sosproof.process.messages import (
    Activity,
    Answer,
    Casualty,
    Failure,
    Finding,
    Finished,
    Message,
)
from sosproof.process.worker import work
from sosproof.result import Result
from sosverify.errors import InputError
from sosverify.problem import Problem

# How the reason starts when the search broke down.
CRASHED = "the search crashed or ran out of memory"
FAILED = "the search failed"

Best = TypeVar("Best", bound=Answer)


@dataclass(frozen=True)
class Ending(Generic[Best]):
    best: Best
    cut_short: str | None  # why the search did not end by itself
    interrupted: bool = False
    casualties: int = 0  # attempts that crashed, while the search went on


def supervise(
    problem: Problem, options: Options, deadline: float, watch: Callable[[str, Result], None]
) -> Ending[Result]:
    """`watch` is called several times a second with the current activity and the best answer."""
    first = Result("unknown", options.method)
    return supervise_task("sosproof.strategy.settle", problem, options, deadline, first, watch)


def supervise_task(
    task: str,
    problem: Problem,
    options: Options,
    deadline: float,
    first: Best,
    watch: Callable[[str, Best], None],
) -> Ending[Best]:
    """`task` names a module whose `settle(problem, options, send)` finds answers like `first`."""
    worker: Child[Message] = Child(work, (task, problem, options))
    best, activity, casualties = first, "starting", 0
    try:
        for message in worker.messages():
            match message:
                case Activity(text):
                    activity = text
                case Finding(result):
                    best = cast(Best, result)
                case Casualty():
                    casualties += 1
                case Finished():
                    cut_short = None
                    break
                case Failure(text, is_bad_input=True):
                    raise InputError(text)
                case Failure(text) if best.status == "unknown":
                    raise RuntimeError(text)
                case Failure(text):
                    cut_short = f"{FAILED} ({text})"
                    break
            if time.monotonic() >= deadline:
                cut_short = f"the time limit of {options.time_limit:g} s was reached"
                break
            watch(activity, best)
        else:
            cut_short = f"{CRASHED} ({activity})"
    except KeyboardInterrupt:
        return Ending(best, "the search was interrupted", True, casualties)
    finally:
        worker.close()
    return Ending(best, cut_short and cut_short + _memory_cap(), False, casualties)


def _memory_cap() -> str:
    """Short of address space, native libraries crash or wait for ever, and do not say why."""
    if sys.platform == "win32":
        return ""
    import resource

    cap = resource.getrlimit(resource.RLIMIT_AS)[0]
    is_capped = cap != resource.RLIM_INFINITY
    return f", with memory limited to {cap >> 20} MiB by ulimit -v" if is_capped else ""
