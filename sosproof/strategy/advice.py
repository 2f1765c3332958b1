"""Why an answer falls short, and what might help with this very problem."""

import math
from collections.abc import Iterator
from fractions import Fraction

from sosproof.options import Options
from sosproof.reduce.ranges import variable_ranges
from sosproof.result import Result
from sosverify.problem import Objective, Problem, Relation
from sosverify.scope import Scope

_NAMED_VARIABLES = 4
_SWEEPS = 3  # a variable may be defined by others that later constraints define


def open_gap(result: Result, options: Options) -> str | None:
    """What keeps a bound from being within the tolerance of the optimum, for all that is known."""
    if result.status != "bounded":
        return None
    if result.lower is None or result.upper is None:
        return "no exactly feasible point was found, so the bound may be far from the optimum"
    allowed = options.tolerance * max(Fraction(1), abs(result.lower), abs(result.upper))
    if result.upper - result.lower > allowed:
        return "the bound may be further from the optimum than the tolerance"
    return None


def remedies(problem: Problem, options: Options) -> Iterator[str]:
    """Other than more time."""
    given = {
        "--order": options.order,
        "--method": options.method != "auto",
        "--solver": options.solver != "auto",
    }
    yield from (f"leaving out {flag}" for flag, is_given in given.items() if is_given)
    goal = problem.goal
    if isinstance(goal, Relation) and goal.symbol[0] in "<>":
        yield "a claim with some margin"
    if free := _unbounded(problem):
        others = len(free) - _NAMED_VARIABLES
        names = ", ".join(free[:_NAMED_VARIABLES]) + f" and {others} more" * (others > 0)
        yield f"bounds on {names}"


def _unbounded(problem: Problem) -> list[str]:
    """The variables that occur, and that the constraints neither confine nor define."""
    goal, scope = problem.goal, Scope(problem.variables).assuming(*problem.constraints)
    used = (goal.polynomial if isinstance(goal, Objective) else goal).names()
    used = used.union(*(hypothesis.names() for hypothesis in scope.hypotheses))
    ranges = variable_ranges(scope.hypotheses)
    free = used - {name for name, (low, high) in ranges.items() if math.isfinite(high - low)}
    free -= {definition.name for definition in problem.definitions}
    for hypothesis in scope.hypotheses * _SWEEPS:
        if isinstance(hypothesis, Relation) and len(left := free & hypothesis.names()) == 1:
            powers = hypothesis.left.coefficients(*left)
            top = powers[degree := max(powers)]
            is_falling = hypothesis.symbol != "!=" and degree % 2 == 0 and top.constant_term() < 0
            if not top.degree() and (hypothesis.symbol == "=" or is_falling):
                free -= left
    return [name for name in problem.variables if name in free]
