"""The search along one unknown number, for any test of whether a value of it works."""

from collections.abc import Callable

from flint import fmpq

from sosproof.algebra.numbers import rational, shortest_decimal_between, simplest_between
from sosproof.options import Options
from sosproof.synthesis.method import Templated

Test = Callable[[fmpq], bool]


class Tuning:
    exponents = (0, -1, -2, 1, -3, 2, -5, 3, 5)  # of ten: the first values that are tried
    simple = 64  # a denominator up to which a fraction is likely to be the very optimum
    patience = 4  # probes that fall on one side, before the other end is taken for the optimum
    endless = 10**30  # a value that works is then as good as a sign that all do
    least_scale = fmpq(1, 10**4)  # of the tolerance: a small level set is still better than none
    coincidence = fmpq(1, 50)  # the chance that a fraction lies in the last interval by accident


class NumberLine:
    """The objective is affine in the number. The values that work are taken for an interval."""

    def __init__(self, problem: Templated, number: str, options: Options) -> None:
        self._problem, self._term = problem, ((number, 1),)
        self._slope = rational(problem.objective.derivative(number).constant_term())
        self._tolerance = rational(options.tolerance)
        self.direction = (self._slope < 0) - (self._slope > 0)  # in which the objective improves

    def starts(self) -> list[fmpq]:
        """Powers of ten, the bounds that the user gives the number, and small integers."""
        claims = (condition.claim.terms for condition in self._problem.conditions)
        linear = [c for c in claims if self._term in c and c.keys() <= {self._term, ()}]
        bounds = [-rational(c[()] / c[self._term]) if () in c else fmpq(0) for c in linear]
        bounds = [sum(bounds, fmpq(0)) / len(bounds), *bounds] if bounds else []
        powers = [fmpq(10) ** exponent for exponent in Tuning.exponents]
        small = map(fmpq, (2, 3, 5, 7, -2, -3, -5))
        return list(dict.fromkeys([*powers, *bounds, fmpq(0), *(-x for x in powers[:6]), *small]))

    def allowance(self, value: fmpq) -> fmpq:
        objective = rational(self._problem.objective.constant_term()) + self._slope * value
        return self._tolerance * max(abs(objective), Tuning.least_scale) / abs(self._slope)

    def narrowed(self, good: fmpq, works: Test) -> tuple[fmpq, fmpq | None]:
        """From a value that works: the last that does, and the simplest that the limit may be.

        The second is None if no value was found that does not work.
        """
        step = abs(good) or fmpq(1)
        while works(bad := good + self.direction * step):
            good, step = bad, 4 * max(step, step**2 / 4)
            if abs(good) > Tuning.endless:
                return good, None
        streak = 0  # positive for probes that worked
        while abs(width := bad - good) > (allowance := self.allowance(good)):
            ends = [good + width * 3 / 8, good + width * 5 / 8]
            end, inwards = (bad, -self.direction) if streak > 0 else (good, self.direction)
            if abs(streak) == Tuning.patience and end.q <= Tuning.simple:
                ends = [end + inwards * allowance / 4, end + inwards * allowance / 2]
            probe = simplest_between(*sorted(ends))
            probe = probe if probe.q <= Tuning.simple else shortest_decimal_between(*sorted(ends))
            if works(probe):
                good, streak = probe, max(streak, 0) + 1
            else:
                bad, streak = probe, min(streak, 0) - 1
        simplest = simplest_between(*sorted([good, bad]))
        return good, simplest if simplest.q**2 * abs(width) < Tuning.coincidence else good
