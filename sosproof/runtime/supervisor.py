"""Start the worker, keep the best answer that it sends, and kill it when the time is up."""

import sys
import time
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from sosproof.options import Options
from sosproof.result import Result
from sosproof.runtime.child import Child
from sosproof.runtime.messages import (
    CRASHED,
    FAILED,
    STOPPED,
    Activity,
    Answer,
    Casualty,
    Caveat,
    Failure,
    Finished,
    Improvement,
    Message,
    Watch,
)
from sosproof.runtime.worker import work
from sosverify.errors import InputError
from sosverify.problem import Problem

if TYPE_CHECKING:
    from sosverify.synthesis import Synthesis

Best = TypeVar("Best", bound=Answer)


class Ending(NamedTuple, Generic[Best]):
    best: Best
    cut_short: str  # why the search did not end by itself, if it did not
    interrupted: bool
    casualties: int  # attempts that crashed, while the search went on
    statistics: dict[str, dict[str, float]]
    warnings: tuple[str, ...]


def search(
    problem: "Problem | Synthesis", options: Options, started: float, watch: Watch
) -> tuple[Result, bool]:
    """The best answer within the time limit, and whether the user interrupted the search.

    `watch` is called several times a second with the current activity and the best answer.
    """
    first, deadline = Result("unknown", options.method), started + options.seconds
    ending = supervise(_task(problem, options), problem, options, deadline, first, watch)
    result = ending.best
    lost = ending.casualties
    causes = (
        ending.cut_short,
        f"{lost} of the attempts crashed or ran out of memory" if lost else "",
    )
    if any(causes) and (result.reason or result.status == "unknown" or result.value is not None):
        result = replace(result, reason="; ".join(filter(None, (*causes, result.reason))))
    seconds = time.monotonic() - started
    result = replace(result, warnings=result.warnings + ending.warnings)
    return replace(result, seconds=seconds, statistics=ending.statistics), ending.interrupted


def _task(problem: "Problem | Synthesis", options: Options) -> str:
    if isinstance(problem, Problem):
        return "sosproof.search.settle"
    if options.assume:
        raise InputError("nothing can be assumed with 'find': each requirement is proved in full")
    if options.method not in ("auto", "direct"):
        raise InputError(f"'find' takes the method auto or direct, not {options.method}")
    return "sosproof.synthesis.settle"


def supervise(
    task: str,
    problem: "Problem | Synthesis",
    options: Options,
    deadline: float,
    first: Best,
    watch: Callable[[Activity, Best], None],
) -> Ending[Best]:
    """`task` names a module whose `settle(problem, options, send)` finds answers like `first`."""
    worker: Child[Message] = Child(work, (task, problem, options), may_be_warm=True)
    best, activity, casualties = first, Activity("starting"), 0
    counted, since, is_interrupted = activity, 0.0, False
    is_finished, cut_short = False, ""
    warnings: dict[str, None] = {}
    try:
        for message in worker.messages():
            match message:
                case Activity(statistics=statistics):
                    activity = message
                    counted, since = (message, time.monotonic()) if statistics else (counted, since)
                case Improvement():
                    best = message.after(best)
                case Caveat(text):
                    warnings[text] = None
                case Casualty():
                    casualties += 1
                case Finished():
                    is_finished = True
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
            cut_short = f"{CRASHED} ({activity.text})"
    except KeyboardInterrupt:
        cut_short, is_interrupted = STOPPED, True
    finally:
        worker.close(keep_warm=is_finished and not casualties)
    for message in worker.unread():  # they may have come while an earlier answer was being saved
        best = message.after(best) if isinstance(message, Improvement) else best
    table = counted.statistics or {}
    if counted.engine is not None:  # it was stopped before it could count itself
        table[counted.engine]["seconds"] += time.monotonic() - since
    if not is_interrupted:
        cut_short = "" if is_finished else cut_short + _memory_cap()
    return Ending(best, cut_short, is_interrupted, casualties, table, tuple(warnings))


def _memory_cap() -> str:
    """Short of address space, native libraries crash or wait for ever, and do not say why."""
    if sys.platform == "win32":
        return ""
    import resource

    cap = resource.getrlimit(resource.RLIMIT_AS)[0]
    is_capped = cap != resource.RLIM_INFINITY
    return f", with memory limited to {cap >> 20} MiB by ulimit -v" if is_capped else ""
