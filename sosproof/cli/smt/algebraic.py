"""The irrational values of a model. Only they need FLINT."""

from __future__ import annotations

from collections.abc import Mapping

from flint import fmpq_mat, fmpq_poly
from gmpy2 import mpq

from sosproof.algebra.numbers import rational, to_gmp
from sosproof.algebra.printing import prefix_polynomial
from sosproof.algebra.ring import Ring, from_univariate, to_univariate
from sosproof.algebra.roots import Root, rational_root, real_roots
from sosproof.proof.values import polynomial_json
from sosverify.document import Node
from sosverify.errors import InputError
from sosverify.points import ROOT

_X = fmpq_poly([0, 1])


class Irrational:
    """A polynomial in a real algebraic number. A result that is rational is an `mpq`."""

    def __init__(self, polynomial: fmpq_poly, root: Root) -> None:
        self._polynomial, self._root = polynomial, root

    def _lifted(self, other: mpq | Irrational) -> fmpq_poly:
        if not isinstance(other, Irrational):
            return fmpq_poly([rational(other)])
        if other._root != self._root:
            raise InputError("the term mixes a new square root with another irrational value")
        return other._polynomial

    def __add__(self, other: mpq | Irrational) -> mpq | Irrational:
        return _reduced(self._polynomial + self._lifted(other), self._root)

    def __mul__(self, other: mpq | Irrational) -> mpq | Irrational:
        return _reduced(self._polynomial * self._lifted(other), self._root)

    __radd__, __rmul__ = __add__, __mul__

    def __pow__(self, exponent: int) -> mpq | Irrational:
        base = self._polynomial if exponent > 0 else self._polynomial.xgcd(self._root.polynomial)[1]
        return _reduced(base ** abs(exponent), self._root)

    def sign(self) -> int:
        return self._root.sign_of(self._polynomial)

    def __floor__(self) -> int:
        root = self.isolated()
        while root.low.floor() != root.high.floor():
            root = root.narrowed((root.high - root.low) / 2**16)
        return int(root.low.floor())

    def isolated(self) -> Root:
        modulus, side = self._root.polynomial, self._root.polynomial.degree()
        rows = (self._polynomial * _X**k % modulus for k in range(side))
        roots = real_roots([fmpq_mat([[row[j] for j in range(side)] for row in rows]).charpoly()])
        return next(r for r in roots if self._root.sign_of(self._polynomial - r.high) <= 0)

    def coordinate(self) -> dict[str, str]:
        """As a point with the same root spells it."""
        return polynomial_json(from_univariate(self._polynomial, ROOT))

    def __str__(self) -> str:
        """Z3's notation: a polynomial, and which of its real roots, counting from the lowest."""
        root = self.isolated()
        polynomial = from_univariate(fmpq_poly(root.polynomial.numer()), "x")
        text = prefix_polynomial(polynomial, lambda x, k: [f"(^ {x} {k})" if k > 1 else x])
        return f"(root-obj {text} {1 + real_roots([root.polynomial]).index(root)})"


def _reduced(polynomial: fmpq_poly, root: Root) -> mpq | Irrational:
    rest = polynomial % root.polynomial
    return Irrational(rest, root) if rest.degree() > 0 else to_gmp(rest[0])


def square_root(value: mpq | Irrational) -> mpq | Irrational:
    """Of a value that is not negative."""
    own = value.isolated() if isinstance(value, Irrational) else rational_root(rational(value))
    # The roots come in pairs, in the order of their squares.
    above = sum(other.low > own.high for other in real_roots([own.polynomial]))
    return _reduced(_X, real_roots([own.polynomial(_X * _X)])[-1 - above])


def coordinates(point: Node) -> Mapping[str, mpq | Irrational]:
    """Of a point of the kind `algebraic`."""
    low, high = sorted(rational(end.number()) for end in point["root"]["interval"].items())
    factors = (factor for factor, _ in _univariate(point["root"]["polynomial"]).factor()[1])
    root = Root(next(factor for factor in factors if factor(low) * factor(high) < 0), low, high)
    given = point["coordinates"]
    return {name: _reduced(_univariate(given[name]), root) for name in given.fields()}


def _univariate(node: Node) -> fmpq_poly:
    return to_univariate(Ring((ROOT,)).lift(node.polynomial({ROOT})))
