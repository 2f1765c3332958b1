"""Interval arithmetic with proofs: on a box, p less its bound is a sum of products of the sides.

The terms x and x^2 of each variable are bounded together, and exactly. Any other monomial is taken
apart one factor at a time.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from gmpy2 import isqrt, mpq

from sosproof.proof.farkas import Summand, product, scaled
from sosverify.polynomial import Monomial, Polynomial, monomial_product

Side = tuple[str, int]  # (x, 1) stands for a lower bound on x, and (x, -1) for one on -x
_ZERO, _ONE = mpq(0), mpq(1)
_MOST_DOUBLINGS = 4  # of a monomial's proof, one by each odd factor that has no bound at zero


class Bound(NamedTuple):
    """Of a polynomial from below: it is the value plus the summands."""

    value: mpq
    summands: Sequence[Summand] = ()

    def times(self, factor: mpq) -> "Bound":
        return Bound(self.value * factor, scaled(self.summands, factor))

    def whole(self) -> list[Summand]:
        """The polynomial itself, if the value is not negative."""
        return [*self.summands, *([Summand(self.value, ())] if self.value else [])]


def total(bounds: Iterable[Bound | None]) -> Bound | None:
    value, summands = _ZERO, list[Summand]()
    for bound in bounds:
        if bound is None:
            return None
        value += bound.value
        summands += bound.summands
    return Bound(value, summands)


def square(monomial: Monomial, shift: mpq = _ZERO, weight: mpq = _ONE) -> list[Summand]:
    return [Summand(weight, (), Polynomial([(monomial, _ONE), ((), shift)]))]


class Intervals:
    """Where a bound is None, there is none."""

    def __init__(self) -> None:
        self.sides: dict[Side, Bound] = {}
        self._monomials: dict[tuple[bool, Monomial], Bound | None] = {}  # until a side changes

    def range(self, monomial: Monomial) -> tuple[mpq | None, mpq | None]:
        low, high = self.term(_ONE, monomial), self.term(-_ONE, monomial)
        return low and low.value, high and -high.value

    def bound(self, polynomial: Polynomial) -> Bound | None:
        return total(bound for _, bound in self.pieces(polynomial))

    def pieces(self, polynomial: Polynomial) -> Iterator[tuple[Monomial, Bound | None]]:
        """Bounds that add up to the polynomial's, each with a monomial in the same variables."""
        terms = polynomial.terms
        for monomial, c in terms.items():
            if len(monomial) != 1 or monomial[0][1] > 2:
                yield monomial, self.term(c, monomial)
            elif monomial[0][1] == 2:
                x = monomial[0][0]
                yield monomial, self._parabola(x, c, terms.get(((x, 1),), _ZERO))
            elif ((monomial[0][0], 2),) not in terms:
                yield monomial, self._line(monomial[0][0], c)

    def _line(self, x: str, slope: mpq) -> Bound | None:
        side = self.sides.get((x, 1 if slope > 0 else -1)) if slope else Bound(_ZERO)
        return side and side.times(abs(slope))

    def _parabola(self, x: str, bend: mpq, slope: mpq) -> Bound | None:
        """It lies above its tangent at the lowest point, or above its secant."""
        low, high = self.sides.get((x, 1)), self.sides.get((x, -1))
        if bend > 0:
            at = -slope / (2 * bend)
            at = low.value if low and at < low.value else min(at, -high.value) if high else at
            gap = Bound(-bend * at**2, square(((x, 1),), -at, bend))
            return total([gap, self._line(x, slope + 2 * bend * at)])
        if not (low and high):
            return None
        gap = Bound(-low.value * high.value, product(low.summands, high.summands)).times(-bend)
        return total([gap, self._line(x, slope + bend * (low.value - high.value))])

    def term(self, c: mpq, monomial: Monomial) -> Bound | None:
        if not monomial or not c:
            return Bound(c)
        if (key := (c > 0, monomial)) not in self._monomials:
            self._monomials[key] = self._term(c / abs(c), monomial)
        return (bound := self._monomials[key]) and bound.times(abs(c))

    def _term(self, c: mpq, monomial: Monomial) -> Bound | None:
        x, k = max(monomial, key=lambda power: (power[1], self._sign(power[0]) != 0))
        rest = tuple(power for power in monomial if power[0] != x)
        if not rest and k <= 2:
            return self._line(x, c) if k == 1 else self._parabola(x, c, _ZERO)
        if k > 1:
            half = k // 2 if rest or k % 2 else k // 4
            inner = self.term(c, monomial_product(rest, ((x, k - 2 * half),) * (k > 2 * half)))
            gap = inner and Bound(_ZERO, product(square(((x, half),)), inner.summands))
            return inner and total([gap, self.term(inner.value, ((x, 2 * half),))])
        if len(rest) >= _MOST_DOUBLINGS and self._doublings(monomial) > _MOST_DOUBLINGS:
            return self._by_magnitude(c, monomial)
        if sign := self._sign(x):
            inner = self.term(c * sign, rest)
            gap = inner and Bound(_ZERO, product(self.sides[x, sign].whole(), inner.summands))
            return inner and total([gap, self._line(x, inner.value * sign)])
        low, high = self.sides.get((x, 1)), self.sides.get((x, -1))
        if not (low and high and (up := self.term(c, rest)) and (down := self.term(-c, rest))):
            return None
        # On [a, b], x = b (x - a)/(b - a) + a (b - x)/(b - a), and each part has a sign.
        a, b = low.value, -high.value
        up, down = up.times(b / (b - a)), down.times(a / (a - b))
        gaps = product(low.summands, up.summands) + product(high.summands, down.summands)
        gap = Bound(down.value * b - up.value * a, gaps)
        return total([gap, self._line(x, up.value - down.value)])

    def _sign(self, x: str) -> int:
        return next((s for s in (1, -1) if (b := self.sides.get((x, s))) and b.value >= 0), 0)

    def _doublings(self, monomial: Monomial) -> int:
        return sum(0 not in self.range((power,)) for power in monomial)

    def _by_magnitude(self, c: mpq, monomial: Monomial) -> Bound | None:
        """From 2 r m = (m + r)^2 - r^2 - m^2, where r is about the largest |m|."""
        if (top := self.term(-_ONE, monomial_product(monomial, monomial))) is None:
            return None
        r = mpq(isqrt(-top.value.numerator) or 1, isqrt(top.value.denominator))
        summands = [*top.summands, *square(monomial, r if c > 0 else -r)]
        return Bound(top.value - r**2, summands).times(abs(c) / (2 * r))
