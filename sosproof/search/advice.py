"""Why an answer falls short, and what might help with this very problem."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property

from sosproof.options import Options
from sosproof.presolve.ranges import variable_ranges
from sosproof.result import Result
from sosproof.search.task import Task
from sosverify.problem import Objective, Problem, Relation
from sosverify.scope import Scope

_NAMED_VARIABLES = 4  # so that the advice fits a line
_SWEEPS = 3  # a variable may be defined by others that later constraints define


class Adviser:
    def __init__(self, problem: Problem, task: Task) -> None:
        self._problem, self._task, self._options = problem, task, task.context.options

    def reason(self, result: Result) -> str | None:
        """None for a complete answer."""
        if (shortfall := self._shortfall(result)) is None:
            return None
        statistics, tried = self._task.context.statistics, ["a search for points"]
        if (degree := statistics.highest_degree) is not None:
            tried += [f"identities up to degree {degree}", *statistics.techniques]
        hints = ["a longer --time-limit"] * (not self._task.is_settled) + self._remedies
        hints += ["a larger --tolerance"] * (None not in (result.lower, result.upper))
        advice = " or ".join(filter(None, (", ".join(hints[:-1]), *hints[-1:])))
        return f"{shortfall}. Tried: {', '.join(tried)}" + f". Try {advice}" * bool(hints)

    def _shortfall(self, result: Result) -> str | None:
        task, options = self._task, self._options
        if result.status == "unknown":
            goals = [task.objective] if task.objective else [goal.left for goal in task.goals]
            needed = max([(p.degree() + 1) // 2 for p in goals if options.order], default=0)
            if needed > (options.order or 0):
                return f"order {options.order} is too low for this problem's degree: try {needed}"
            return (
                "there is a feasible point, but no bound"
                if task.primal
                else "nothing was certified"
            )
        if result.status == "conditional" and not options.assume:
            return "no witness was found that would prove the assumption"
        if result.status != "bounded":
            return None
        if result.lower is None or result.upper is None:
            return "no exactly feasible point was found, so the bound may be far from the optimum"
        allowed = options.tolerance * max(Fraction(1), abs(result.lower), abs(result.upper))
        is_wide = result.upper - result.lower > allowed
        return "the bound may be further from the optimum than the tolerance" if is_wide else None

    @cached_property
    def _remedies(self) -> list[str]:
        return list(remedies(self._problem, self._options))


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
