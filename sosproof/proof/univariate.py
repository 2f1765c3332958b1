"""A proof, with no SDP, for every system in one variable that has no solution.

A polynomial that is never negative is split into its square part and a positive rest, which is
written as squares. Otherwise the line is cut into intervals that hold one root each; on such an
interval a hypothesis fails because some polynomial has positive Bernstein coefficients.
"""

from collections.abc import Callable, Mapping
from math import comb, isqrt
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from sosproof.algebra.ldl import decompose
from sosproof.algebra.numbers import log2, on_grid, sign, simplest_between, simplest_near
from sosproof.algebra.ring import from_univariate
from sosproof.algebra.roots import Root, rational_root, real_roots, separators, upper_roots
from sosproof.proof.nodes import ONE, identity_node, split_node, squares_term
from sosproof.proof.values import Json
from sosverify.polynomial import Polynomial
from sosverify.problem import SIGNS

Hypotheses = Mapping[int, tuple[fmpq_poly, str]]
Squares = list[tuple[fmpq, fmpq_poly]]
_X = fmpq_poly([0, 1])


def univariate_proof(hypotheses: Hypotheses, name: str, count: int) -> Json | None:
    """None if the system has a solution. `count` is the number of hypotheses in scope."""
    for index, (polynomial, symbol) in hypotheses.items():
        if symbol == ">" and (squares := sum_of_squares(-polynomial)) is not None:
            listed = [(weight, from_univariate(root, name)) for weight, root in squares]
            return identity_node([index], [squares_term([], listed)])
    roots = real_roots(polynomial for polynomial, _ in hypotheses.values())
    try:
        return _Line(hypotheses, name).refute(
            _Interval(None, None, count), roots, separators(roots)
        )
    except _SolvableError:
        return None


def sum_of_squares(polynomial: fmpq_poly) -> Squares | None:
    """Weights and roots of squares that add up to the polynomial; None if it is ever negative."""
    if polynomial.is_zero():
        return []
    square = fmpq_poly([1])
    for factor, multiplicity in polynomial.factor_squarefree()[1]:
        square *= factor ** (multiplicity // 2)
    positive = polynomial // square**2
    if not _is_positive(positive):
        return None
    return [(weight, root * square) for weight, root in _positive_as_squares(positive)]


def _is_positive(polynomial: fmpq_poly) -> bool:
    return polynomial[0] > 0 and not real_roots([polynomial])


def _banded_squares(polynomial: fmpq_poly) -> Squares | None:
    """Try the Gram matrix that is tridiagonal."""
    powers = range(polynomial.degree() // 2, -1, -1)
    squares, negative = decompose(
        [polynomial[i + j] / (1 + (i != j)) * (abs(i - j) <= 1) for j in powers] for i in powers
    )
    return None if negative else [(weight, fmpq_poly(v[::-1])) for weight, v in squares] or None


def _positive_as_squares(positive: fmpq_poly) -> Squares:
    """Take out a margin, write the rest as |A + iB|^2 from its roots, and let the margin absorb
    the rounding error."""
    if squares := _banded_squares(positive):
        return squares
    even_powers = fmpq_poly([1, 0] * (positive.degree() // 2) + [1])
    margin = fmpq(2) ** int(min(log2(positive[0]), log2(positive.leading_coefficient())) - 2)
    while not _is_positive(positive - margin * even_powers):
        margin = margin / 2 if margin > fmpq(1, 2**16) else margin**2
    inner, bits = positive - margin / 2 * even_powers, 4
    while True:
        real, imaginary = fmpq_poly([1]), fmpq_poly([0])
        for a, b in upper_roots(inner, bits + 53):
            real, imaginary = real * (_X - a) + imaginary * b, imaginary * (_X - a) - real * b
        parts = [fmpq_poly([on_grid(c, bits) for c in p.coeffs()]) for p in (real, imaginary)]
        weight = inner.leading_coefficient()
        if rest := _banded_squares(positive - weight * (parts[0] ** 2 + parts[1] ** 2)):
            return [(weight, part) for part in parts] + rest
        bits += 4 + isqrt(bits) + bits // 4


class _SolvableError(Exception):
    """Somewhere every hypothesis holds."""


class _Interval(NamedTuple):
    """Each finite end comes with the number of the hypothesis that states it."""

    low: tuple[fmpq, int] | None
    high: tuple[fmpq, int] | None
    known: int  # the number of hypotheses in scope

    def inner_point(self) -> fmpq:
        if self.low and self.high:
            quarter = (self.high[0] - self.low[0]) / 4
            return simplest_between(self.low[0] + quarter, self.high[0] - quarter)
        end, direction = (self.low, 1) if self.low else (self.high, -1)
        return end[0] + direction * (1 + abs(end[0])) if end else fmpq(0)

    def contains(self, point: fmpq) -> bool:
        return (not self.low or self.low[0] < point) and (not self.high or point < self.high[0])

    def cut(self, point: fmpq) -> tuple["_Interval", "_Interval"]:
        end, count = (point, self.known), self.known + 1
        return _Interval(self.low, end, count), _Interval(end, self.high, count)

    def expansion(self, polynomial: fmpq_poly) -> tuple[fmpq, list[tuple[fmpq, list[int]]]]:
        """The polynomial as a constant plus weighted products of the ends' hypotheses."""
        degree = polynomial.degree()
        if self.low and self.high:
            (low, above), (high, below) = self.low, self.high
            unit = polynomial(fmpq_poly([low, high - low]))
            mirrored = fmpq_poly([unit[degree - k] for k in range(degree + 1)])(_X + 1)
            weights = [mirrored[degree - k] for k in range(degree + 1)]
            least = min(weight / comb(degree, k) for k, weight in enumerate(weights))
            return least, [
                (
                    (w - least * comb(degree, k)) / (high - low) ** degree,
                    [above] * k + [below] * (degree - k),
                )
                for k, w in enumerate(weights)
            ]
        if end := self.low or self.high:
            shifted = polynomial(fmpq_poly([end[0], 1 if self.low else -1]))
            return shifted[0], [(shifted[k], [end[1]] * k) for k in range(1, degree + 1)]
        return polynomial[0] * (degree == 0), []


class _Line(NamedTuple):
    hypotheses: Hypotheses
    name: str

    def _lower(self, polynomial: fmpq_poly) -> Polynomial:
        return from_univariate(polynomial, self.name)

    def _cut(self, point: fmpq, below: Json, above: Json) -> Json:
        return split_node(self._lower(_X - point), {"<=": below, ">=": above})

    def refute(self, interval: _Interval, roots: list[Root], cuts: list[fmpq]) -> Json:
        """`cuts` lie around and between the roots, which are those in the interval."""
        for index, (polynomial, symbol) in self.hypotheses.items():
            is_steady = all(not (polynomial % root.polynomial).is_zero() for root in roots)
            if is_steady and sign(polynomial(cuts[0])) not in SIGNS[symbol]:
                return self._violation(interval, index, polynomial, [])
        if not roots:
            raise _SolvableError
        if len(roots) == 1:
            return self._around(interval, roots[0], cuts)
        half = len(roots) // 2
        left, right = interval.cut(cuts[half])
        below = self.refute(left, roots[:half], cuts[: half + 1])
        return self._cut(cuts[half], below, self.refute(right, roots[half:], cuts[half:]))

    def _around(self, interval: _Interval, root: Root, cuts: list[fmpq]) -> Json:
        """Split on the sign of the root's polynomial, which is constant on each side of it."""
        factor, number = root.polynomial, interval.known
        inside = _Interval(interval.low, interval.high, number + 1)
        cases = {"=": self._at(inside, root)}
        for point in cuts:
            signed = factor * sign(factor(point))
            index = self._failing(rational_root(point).sign_of)
            rest, powers = self.hypotheses[index][0], list[int]()
            while not rest.is_zero() and (rest % signed).is_zero():
                rest, powers = rest // signed, [*powers, number]
            cases[">" if factor(point) > 0 else "<"] = self._violation(inside, index, rest, powers)
        return split_node(self._lower(factor), cases)

    def _failing(self, sign_of: Callable[[fmpq_poly], int]) -> int:
        for index, (polynomial, symbol) in self.hypotheses.items():
            if sign_of(polynomial) not in SIGNS[symbol]:
                return index
        raise _SolvableError

    def _at(self, inside: _Interval, root: Root) -> Json:
        index = self._failing(root.sign_of)
        polynomial, symbol = self.hypotheses[index]
        if root.sign_of(polynomial):
            return self._violation(inside, index, polynomial, [])
        multiple = polynomial ** (2 if symbol == "!=" else 1) // root.polynomial
        return identity_node([index], [], {inside.known - 1: self._lower(-multiple)})

    def _violation(
        self, interval: _Interval, index: int, rest: fmpq_poly, powers: list[int]
    ) -> Json:
        """The hypothesis is the strict `powers` times `rest`, which keeps the wrong sign."""
        if rest.is_zero():
            return identity_node([index])
        wrong = sign(rest(interval.inner_point()))
        constant, products = interval.expansion(rest * wrong)
        if constant <= 0 or any(weight < 0 for weight, _ in products):
            point = _cut_point(interval, rest)
            below, above = (
                self._violation(half, index, rest, powers) for half in interval.cut(point)
            )
            return self._cut(point, below, above)
        terms = [squares_term(powers + factors, [(weight, ONE)]) for weight, factors in products]
        if self.hypotheses[index][1] == "=":
            return identity_node(powers, terms, {index: ONE.scaled(-wrong)}, constant)
        return identity_node(powers, [*terms, squares_term([index], [(1, ONE)])], None, constant)


def _cut_point(interval: _Interval, polynomial: fmpq_poly) -> fmpq:
    """Under the complex root nearest to the axis: bisection would take a step for each bit."""
    bits = 64 + 4 * max(c.height_bits() for c in polynomial.coeffs())
    for real, imaginary in sorted(upper_roots(polynomial, bits), key=lambda root: root[1]):
        point = simplest_near(real, min(imaginary, imaginary**2 / (1 + abs(real))) / 16)
        if interval.contains(point):
            return point
    return interval.inner_point()
