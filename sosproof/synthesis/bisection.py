"""One number multiplies other unknowns or multipliers. Each value leaves a convex problem."""

from collections.abc import Iterator

from flint import fmpq

from sosproof.algebra.numbers import nearest_float
from sosproof.options import Options
from sosproof.synthesis.conditions import Condition, coefficients_of
from sosproof.synthesis.convex import (
    ENDLESS,
    Convex,
    Proposal,
    is_affine,
    proposals_in,
)
from sosproof.synthesis.judge import Judge
from sosproof.synthesis.line import NumberLine
from sosproof.synthesis.method import Method, Templated
from sosproof.synthesis.solving import Inside
from sosproof.synthesis.templates import coefficients_in
from sosverify.polynomial import Polynomial

_GENERIC = fmpq(37, 41)  # a value at which no term vanishes by chance
_FALLBACKS = 4  # values that worked, which are offered if the best cannot be proved


def bisected(problem: Templated) -> str | None:
    """The coefficient, if there is one that is all of the objective and of the nonlinearity."""
    conditions, objective = problem.conditions, problem.objective
    names = coefficients_in([objective])
    if len(names) > 1 or objective.degree() > 1:
        return None
    numbers = [c for form in problem.forms.values() if len(form.terms) == 1 for c in form.names()]
    for name in names or [c for c in coefficients_of(conditions) if c in numbers]:
        if is_affine([c.given({name: _GENERIC}) for c in conditions], Polynomial()):
            return name
    return None


class Bisection(Method):
    name, solves = "bisection", 8

    def __init__(self, problem: Templated, judge: Judge, options: Options, number: str) -> None:
        super().__init__(problem, judge, options)
        self._number, self._line = number, NumberLine(problem, number, options)
        self.typical = self._at(_GENERIC)

    def _at(self, value: fmpq) -> Convex:
        conditions = [c.given({self._number: value}) for c in self.problem.conditions]
        return Convex(conditions, Polynomial(), self.options)

    def run(self, level: int, bits: int) -> bool:
        found: dict[fmpq, Inside] = {}
        line, numbers = self._line, self.judge.numbers
        reached = None if numbers is None else numbers[self._number]

        def works(value: fmpq) -> bool:
            self.judge.announce(f"trying {nearest_float(value):.7g}")
            if answer := self._at(value).decided(level, bits):
                found[value] = answer
            return value in found

        def proposals(value: fmpq, caveat: str | None) -> Iterator[Proposal]:
            for proposal in proposals_in(found[value]):
                every = {**proposal.numbers, self._number: value}
                yield proposal._replace(numbers=every, caveat=caveat)

        if reached is None:
            starts = line.starts()
        else:
            starts = [reached + 2 * line.direction * line.allowance(reached)]
        for start in filter(works, starts):
            caveat = None
            if line.direction and line.narrowed(start, works)[1] is None:
                self._require_bounded(level, bits)
                caveat = ENDLESS
            for value in sorted(found, key=lambda value: -line.direction * value)[:_FALLBACKS]:
                if self.offer(proposals(value, caveat), level):
                    return True
            found.clear()
        return self.judge.best is not None

    def _require_bounded(self, level: int, bits: int) -> None:
        """Every value works if the conditions hold without the hypotheses that have the number."""
        conditions: list[Condition] = []
        for condition in self.problem.conditions:
            having = [i for i, h in condition.hypotheses.items() if self._number in h.names()]
            conditions.append(condition.without(having))
        if is_affine(conditions, self.problem.objective):
            program = Convex(conditions, self.problem.objective, self.options)
            if found := program.decided(level, bits):
                program.optimum(found, bits, fmpq(1))  # it raises the error
