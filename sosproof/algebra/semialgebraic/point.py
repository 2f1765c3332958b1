"""Real algebraic points. Balls decide what they can, and exact arithmetic the rest."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import count
from math import prod

from flint import arb, arb_poly, ctx, fmpq_mat, fmpq_mpoly, fmpq_poly

from sosproof.algebra.numbers import ends
from sosproof.algebra.ring import degree, monomials
from sosproof.algebra.roots import Root, real_roots, refined, root_among
from sosproof.algebra.semialgebraic.engine import Solutions
from sosproof.algebra.semialgebraic.polynomials import UndecidedError

_FIRST_BITS = 128  # twice the accuracy that makes a ball useful
_LOW_DEGREE = 8  # above it, inverting the denominator costs more than asking the engine again


@dataclass(frozen=True, eq=False)
class RealPoint:
    """The coordinates are numerators(root) / denominator(root).

    `values` gives, for a polynomial, a univariate one that has its value here among its roots.
    """

    root: Root
    numerators: tuple[fmpq_poly, ...]
    denominator: fmpq_poly
    values: Callable[[fmpq_mpoly], fmpq_poly] | None = None
    _balls: dict[int, list[arb]] = field(default_factory=dict, repr=False)

    def _coordinates(self, bits: int) -> list[arb]:
        if bits not in self._balls:
            root = refined(self.root, bits)
            ball = arb(root.low).union(arb(root.high))
            below, *above = (
                arb_poly(p.numer().coeffs())(ball) / p.denom()
                for p in (self.denominator, *self.numerators)
            )
            self._balls[bits] = [value / below for value in above]
        return self._balls[bits]

    def enclosures(self, polynomial: fmpq_mpoly) -> Iterator[arb]:
        """Ever smaller balls around the polynomial's value, without end."""
        for bits in (_FIRST_BITS << step for step in count()):
            with ctx.workprec(bits):
                coordinates, total = self._coordinates(bits), arb(0)
                for powers, factor in zip(monomials(polynomial), polynomial.coeffs(), strict=True):
                    pairs = zip(coordinates, powers, strict=True)
                    total += prod((x for x, k in pairs for _ in range(k)), start=arb(factor))
                is_useful = total.is_finite() and total.rad() < (1 + abs(total.mid())) / 2**64
            if is_useful:
                yield total

    def enclosure(self, polynomial: fmpq_mpoly) -> arb:
        return next(self.enclosures(polynomial))

    def _cleared(self, polynomial: fmpq_mpoly, total: int) -> fmpq_poly:
        """The polynomial's value times denominator^total, as a polynomial in the root."""
        factors = (*self.numerators, self.denominator)

        @cache
        def power(index: int, exponent: int) -> fmpq_poly:
            return factors[index] ** exponent

        result = fmpq_poly()
        for powers, factor in zip(monomials(polynomial), polynomial.coeffs(), strict=True):
            exponents = enumerate((*powers, total - sum(powers)))
            result += prod((power(i, k) for i, k in exponents if k), start=fmpq_poly([factor]))
        return result

    def sign(self, polynomial: fmpq_mpoly) -> int:
        for step, (low, high) in enumerate(map(ends, self.enclosures(polynomial))):
            if low > 0 or high < 0:
                return 1 if low > 0 else -1
            if step == 0:
                cleared = self._cleared(polynomial, degree(polynomial))
                if (cleared % self.root.polynomial).is_zero():
                    break
        return 0

    def value(self, polynomial: fmpq_mpoly) -> Root:
        if self.values and self.root.polynomial.degree() > _LOW_DEGREE:
            return root_among(self.values(polynomial), self.enclosures(polynomial))
        # The value is an eigenvalue of multiplication by it, modulo the root's polynomial.
        (row,), modulus = self.mapped([polynomial]).polynomial_coordinates(), self.root.polynomial
        rows = []
        for _ in range(size := modulus.degree()):
            rows.append([row[k] for k in range(size)])
            row = row.left_shift(1) % modulus
        return root_among(fmpq_mat(rows).charpoly(), self.enclosures(polynomial))

    def mapped(
        self,
        functions: Sequence[fmpq_mpoly],
        values: Callable[[fmpq_mpoly], fmpq_poly] | None = None,
    ) -> "RealPoint":
        total = max(map(degree, functions), default=0)
        numerators = tuple(self._cleared(function, total) for function in functions)
        return RealPoint(self.root, numerators, self.denominator**total, values)

    def polynomial_coordinates(self) -> list[fmpq_poly]:
        """With no denominator, at the price of longer coefficients."""
        modulus = self.root.polynomial
        common, inverse, _ = self.denominator.xgcd(modulus)
        return [numerator * inverse // common % modulus for numerator in self.numerators]


def real_points(solutions: Solutions) -> Iterator[RealPoint]:
    for root in real_roots([solutions.eliminant]):
        parts = [solutions.denominator, *solutions.numerators]
        if root.polynomial.degree() < solutions.eliminant.degree():
            parts = [part % root.polynomial for part in parts]
        if parts[0].is_zero():
            raise UndecidedError("the Groebner engine gave a parametrization with a pole")
        if parts[0].degree() == 0:
            parts = [part // parts[0] for part in parts]
        yield RealPoint(root, tuple(parts[1:]), parts[0])
