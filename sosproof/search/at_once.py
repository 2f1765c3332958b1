"""A command's search: first without a worker, whose start outlasts a small proof.

One linear program is solved in the command's own process. Then a fork, which can be killed inside
native code, runs the worker's search for as long as that is exact and quick. The exact engines do
not depend on the hash seed, so the answer is the one that the worker would give.
"""

import signal
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from itertools import accumulate, count
from typing import TYPE_CHECKING

from sosproof.options import Options
from sosproof.presolve.linear import is_small_and_linear
from sosproof.result import Result
from sosproof.runtime.messages import STOPPED, Improvement, Message, Watch
from sosproof.runtime.signals import Overdue, within
from sosverify.limits import LimitError
from sosverify.problem import Formula, Junction, Objective, Problem

if TYPE_CHECKING:
    from sosverify.synthesis import Synthesis

# What uses these needs the worker's hash seed and its single thread, and is seldom quick.
_HEAVY = ("numpy", "scipy", "highspy")
_forks = count()


class Tuning:
    patience = 0.2  # seconds of the processor: what a worker takes to start
    most_load = 8  # seconds by the clock, for each of those
    most_forks = 2  # each loads the engines anew, and a longer dialogue is better off with a worker
    most_terms = 5000  # more are seldom settled in that time


class _Refusal:
    """On `sys.meta_path`, it ends the search that needs a worker."""

    @staticmethod
    def find_spec(name: str, path: object, target: object = None) -> None:
        if name in _HEAVY:
            raise Overdue


def answer(
    problem: "Problem | Synthesis",
    options: Options,
    started: float,
    watch: Watch = lambda *_: None,
    needs_statistics: bool = False,
) -> tuple[Result, bool]:
    """As `supervisor.search`: the best answer in time, and whether the user interrupted it."""
    result = None
    try:
        if isinstance(problem, Problem) and not needs_statistics:
            result = answer_at_once(problem, options)
    except KeyboardInterrupt:
        seconds = time.monotonic() - started
        return Result("unknown", options.method, reason=STOPPED, seconds=seconds), True
    if result is not None:
        return replace(result, seconds=time.monotonic() - started), False
    from sosproof.runtime.supervisor import search

    return search(problem, options, started, watch)


def answer_at_once(problem: Problem, options: Options) -> Result | None:
    """None unless the exact engines soon settle it."""
    is_free = options.is_free and options.solver == "auto" and options.scheduler is None
    if isinstance(problem.goal, Objective) or not is_free:
        return None
    given = (*problem.constraints, problem.goal.negation())
    is_whole = not (problem.definitions or (problem.weakening and problem.weakening.script))
    if is_whole and is_small_and_linear(problem.variables, given):
        with suppress(Overdue, LimitError, OverflowError), within(Tuning.patience):
            if result := _by_simplex(problem, options, given):
                return result
    # Once there has been a worker, it is warm, and its thread makes a fork unsafe.
    is_fresh = sys.modules.keys().isdisjoint({*_HEAVY, "sosproof.runtime.child"})
    is_small = is_fresh and all(size <= Tuning.most_terms for size in accumulate(_sizes(given)))
    return _in_fork(problem, options) if is_small and next(_forks) < Tuning.most_forks else None


def _sizes(formulas: Sequence[Formula]) -> Iterator[int]:
    for formula in formulas:
        if isinstance(formula, Junction):
            yield 1
            yield from _sizes(formula.parts)
        else:
            yield 1 + len(formula.left.terms) + len(formula.right.terms)


def _by_simplex(problem: Problem, options: Options, given: Sequence[Formula]) -> Result | None:
    """The schedule's first step on a linear claim, without the schedule or FLINT."""
    from sosproof.proof.linear import LinearArithmetic
    from sosproof.proof.literals import Literals
    from sosproof.proof.nodes import Proof
    from sosproof.search.verification import verified, without_false_points

    literals = Literals(names := problem.variables)
    root, linear = literals.of(*given), LinearArithmetic(literals)
    if conflict := linear.refute(root):
        return verified(problem, options, {"status": "proved"}, {}, Proof(conflict.write(root)))
    values = linear.point()
    if not all(map(linear.holds, root)) or any(values[x].denominator > 1 for x in problem.integers):
        return None
    point = {"kind": "rational", "coordinates": {x: str(values[x]) for x in names}}
    result = verified(problem, options, {"status": "refuted"}, {"point": point}, None)
    shown = {x: float(values[x]) for x in names}
    return without_false_points(problem, replace(result, counterexample=shown))


def _in_fork(problem: Problem, options: Options) -> Result | None:
    """The worker will meet any failure too, and report it."""
    from sosproof.runtime.parallel import Fork

    def search() -> object:
        signal.setitimer(signal.ITIMER_PROF, Tuning.patience)  # its signal kills
        from sosproof.search.settle import settle

        sent: list[Message] = []
        sys.meta_path.insert(0, _Refusal)
        settle(problem, options, sent.append)
        return [message.result for message in sent if isinstance(message, Improvement)][-1]

    try:
        child = Fork(search)
    except (AttributeError, OSError):  # there is no fork, here or now
        return None
    with closing(child):
        seconds = min(Tuning.most_load * Tuning.patience, options.seconds)
        outcome = child.wait(time.monotonic() + seconds)
    return outcome if isinstance(outcome, Result) else None
