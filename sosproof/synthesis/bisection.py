"""One number multiplies other unknowns or multipliers. Each value leaves a convex problem."""

from collections.abc import Callable, Iterator

from flint import fmpq

from sosproof.algebra.numbers import (
    magnitude,
    rational,
    shortest_decimal_between,
    simplest_between,
)
from sosproof.options import Options
from sosproof.sos.solve.solvers import PRECISIONS
from sosproof.synthesis.conditions import coefficients_of
from sosproof.synthesis.convex import Convex, Proposal, UnboundedError, is_affine, proposals_in
from sosproof.synthesis.judge import Judge
from sosproof.synthesis.method import Method, Templated
from sosproof.synthesis.solving import Inside
from sosproof.synthesis.templates import coefficients_in
from sosverify.polynomial import Polynomial

_GENERIC = fmpq(37, 41)  # a value at which no term vanishes by chance


class Tuning:
    exponents = (0, -1, -2, 1, -3, 2, -5, 3, 5)  # of ten: the first values that are tried
    simple = 64  # a denominator up to which a fraction is likely to be the very optimum
    patience = 4  # probes that fall on one side, before the other end is taken for the optimum
    resolution = 1e-8  # of the number, in doubles
    endless = 10**15  # a value that works is then as good as a sign that all do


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
        self._number = number
        self.typical = self._at(_GENERIC)
        slope = problem.objective.terms.get(((number, 1),), 0)
        self._direction = (slope < 0) - (slope > 0)  # in which the objective improves
        self._reached: fmpq | None = None

    def _at(self, value: fmpq) -> Convex:
        conditions = [c.given({self._number: value}) for c in self.problem.conditions]
        return Convex(conditions, Polynomial(), self.options)

    def _starts(self) -> Iterator[fmpq]:
        """Powers of ten, and the bounds that the user gives the number."""
        yield from (fmpq(10) ** exponent for exponent in Tuning.exponents)
        own = ((self._number, 1),)
        bounds = [
            rational(-claim.constant_term() / claim.terms[own])
            for claim in (condition.claim for condition in self.problem.conditions)
            if own in claim.terms and claim.terms.keys() <= {own, ()}
        ]
        yield from [sum(bounds, fmpq(0)) / len(bounds), *bounds] if bounds else ()
        yield from (fmpq(0), *(-(fmpq(10) ** exponent) for exponent in Tuning.exponents[:6]))

    def run(self, level: int, bits: int) -> bool:
        found: dict[fmpq, Inside] = {}
        if self._direction and self.options.tolerance < Tuning.resolution:
            bits = max(bits, PRECISIONS[1])

        def works(value: fmpq) -> bool:
            self.judge.announce(f"trying {float(value):.7g}")
            if isinstance(answer := self._at(value).inside(level, bits), Inside):
                found[value] = answer
            return value in found

        def proposals(value: fmpq) -> Iterator[Proposal]:
            for proposal in proposals_in(found[value]):
                yield proposal._replace(numbers={**proposal.numbers, self._number: value})

        if self._reached is None:
            starts = dict.fromkeys(self._starts())
        else:
            starts = {self._reached + 2 * self._direction * self._allowance(self._reached): None}
        for start in filter(works, starts):
            if self._direction:
                exact = self._narrow(start, works)
                if exact not in found and coefficients_of(self.problem.conditions) == [
                    self._number
                ]:
                    self.offer([Proposal({self._number: exact})], level)
            for value in sorted(found, key=lambda value: -self._direction * value)[:4]:
                if self.offer(proposals(value), level):
                    self._reached = value
                    return True
            found.clear()
        return self.judge.best is not None

    def _allowance(self, value: fmpq) -> fmpq:
        slope = rational(abs(self.problem.objective.terms[(self._number, 1),]))
        objective = (
            rational(self.problem.objective.constant_term()) - self._direction * slope * value
        )
        return rational(self.options.tolerance) * magnitude(objective) / slope

    def _narrow(self, good: fmpq, works: Callable[[fmpq], bool]) -> fmpq:
        """Close in on the last value that works. Returns the simplest that it may be."""
        step = abs(good) or fmpq(1)
        while works(bad := good + self._direction * step):
            good, step = bad, 4 * max(step, step**2 / 4)
            if abs(good) > Tuning.endless:
                raise UnboundedError("seems to have")
        streak = 0  # positive for probes that worked
        while (width := bad - good) and abs(width) > (allowance := self._allowance(good)):
            ends = [good + width * 3 / 8, good + width * 5 / 8]
            if abs(streak) == Tuning.patience and (bad if streak > 0 else good).q <= Tuning.simple:
                end, inwards = (bad, -self._direction) if streak > 0 else (good, self._direction)
                ends = [end + inwards * allowance / 4, end + inwards * allowance / 2]
            probe = simplest_between(*sorted(ends))
            probe = probe if probe.q <= Tuning.simple else shortest_decimal_between(*sorted(ends))
            if works(probe):
                good, streak = probe, max(streak, 0) + 1
            else:
                bad, streak = probe, min(streak, 0) - 1
        simplest = simplest_between(*sorted([good, bad]))
        return simplest if simplest.q**2 * abs(bad - good) < fmpq(1, 50) else good
