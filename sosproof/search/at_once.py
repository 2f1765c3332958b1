"""A command's search: first in its own process, as a worker's start outlasts a small proof.

It is the worker's search, so the answer is the same. It is given up, and the worker starts afresh,
when it takes long or asks for a library that is slow to load and that only a kill can interrupt.
"""

import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate

from sosproof.options import Options
from sosproof.presolve.linear import is_small_and_linear
from sosproof.result import Result
from sosproof.runtime.messages import STOPPED, Improvement, Message, Watch
from sosproof.runtime.signals import Overdue, within
from sosverify.problem import Formula, Junction, Objective, Problem

# The last starts forks. It is loaded with the first worker, which then is warm and the better way.
_HEAVY = ("numpy", "scipy", "highspy", "pysat", "sosproof.runtime.parallel")


class Tuning:
    patience = 0.2  # seconds: what a worker takes to start
    # No timer ends a call of FLINT, so its polynomials start small. Others would take too long.
    most_terms, highest_degree, most_bits = 1000, 40, 500


class _Refusal:
    """On `sys.meta_path`, it ends the search that needs a worker."""

    @staticmethod
    def find_spec(name: str, path: object, target: object = None) -> None:
        if name in _HEAVY:
            raise Overdue


def answer(
    problem: Problem,
    options: Options,
    started: float,
    watch: Watch = lambda *_: None,
    needs_statistics: bool = False,
) -> tuple[Result, bool]:
    """As `supervisor.search`: the best answer in time, and whether the user interrupted it."""
    try:
        result = None if needs_statistics else answer_at_once(problem, options)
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
    given, patience = (*problem.constraints, problem.goal.negation()), Tuning.patience
    with suppress(Overdue, Exception):  # the worker will meet a failure too, and report it
        is_whole = not (problem.definitions or (problem.weakening and problem.weakening.script))
        if is_whole and is_small_and_linear(problem.variables, given):
            with within(patience):
                if result := _by_simplex(problem, options, given):
                    return result
        is_small = all(size <= Tuning.most_terms for size in accumulate(_sizes(given)))
        if is_small and sys.modules.keys().isdisjoint(_HEAVY):
            return _by_schedule(problem, options, min(patience, options.seconds))
    return None


def _sizes(formulas: Sequence[Formula]) -> Iterator[int]:
    """One for each formula and term, or too much."""
    for formula in formulas:
        yield 1
        if isinstance(formula, Junction):
            yield from _sizes(formula.parts)
            continue
        for side in (formula.left, formula.right):
            bits = ((c.numerator * c.denominator).bit_length() for c in side.terms.values())
            is_wild = side.degree() > Tuning.highest_degree
            is_wild = is_wild or max(bits, default=0) > Tuning.most_bits
            yield Tuning.most_terms if is_wild else len(side.terms)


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


def _by_schedule(problem: Problem, options: Options, seconds: float) -> Result | None:
    # FLINT is loaded before the timer starts, since half of a native module cannot be loaded again.
    from sosproof.search.settle import settle

    results, deadline = [], time.monotonic() + seconds

    def receive(message: Message) -> None:
        if time.monotonic() > deadline:  # the timer's exception is lost if it meets a finalizer
            raise Overdue
        if isinstance(message, Improvement) and isinstance(message.result, Result):
            results.append(message.result)

    sys.meta_path.insert(0, _Refusal)
    try:
        with within(seconds) as is_timed:
            if is_timed:
                settle(problem, options, receive)
    finally:
        sys.meta_path.remove(_Refusal)
    return results[-1] if results else None
