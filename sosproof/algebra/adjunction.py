"""Points whose coordinates are polynomials in one real algebraic number, and one more coordinate.

For f(t) = 0 and g(t, y) = 0, the resultant R(u, s) of f(t) and g(t, u - s t) in t is a product of
factors u - s t - y. So u = s t + y is a root of it for each number s, and at a simple root
t = -R_s / R_u gives the old and the new coordinates in terms of u (Kronecker's parametrization).
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_poly

from sosproof.algebra.numbers import sign
from sosproof.algebra.ring import space, to_univariate
from sosproof.algebra.roots import Root, real_roots

_SHIFTS = (1, 3)  # one seldom makes two solutions coincide, and none helps a multiple solution
_U = fmpq_poly([0, 1])


class Partial(NamedTuple):
    """Some coordinates, by their numbers. Each is reduced by the root's polynomial."""

    root: Root
    values: dict[int, fmpq_poly]

    def with_number(self, x: int, value: fmpq) -> "Partial":
        return Partial(self.root, self.values | {x: fmpq_poly([value])})


def coefficients_at(polynomial: fmpq_mpoly, x: int | None, point: Partial) -> list[fmpq_poly]:
    """Of the powers of the only variable without a value, up to the last that is not zero."""
    found: dict[int, fmpq_poly] = {}
    known = [(y, point.values[y]) for y, k in enumerate(polynomial.degrees()) if k > 0 and y != x]
    for powers, coefficient in polynomial.terms():
        term, k = fmpq_poly([coefficient]), 0 if x is None else int(powers[x])
        for y, value in known:
            term = term * value ** int(powers[y]) % point.root.polynomial
        found[k] = found.get(k, 0) + term
    top = max((k for k, c in found.items() if not c.is_zero()), default=-1)
    return [found.get(k, fmpq_poly()) for k in range(top + 1)]


def sign_at(polynomial: fmpq_mpoly, point: Partial) -> int:
    if polynomial.is_constant():
        return 0 if polynomial.is_zero() else sign(polynomial.leading_coefficient())
    return sum(map(point.root.sign_of, coefficients_at(polynomial, None, point)))


def solved(point: Partial, x: int, coefficients: Sequence[fmpq_poly]) -> Iterator[Partial]:
    """With each real zero of `coefficients_at` for x. Multiple irrational ones may be missed."""
    if len(coefficients) == 2:
        value = _divided(-coefficients[0], coefficients[1], point.root)
        yield Partial(point.root, point.values | {x: value})
    elif point.root.low == point.root.high:
        for root in real_roots([fmpq_poly([c[0] for c in coefficients])]):
            yield Partial(root, point.values | {x: _U % root.polynomial})
    elif len(coefficients) > 2:
        for root, old, new in _adjoined(point.root, coefficients):
            values = {y: value(old) for y, value in point.values.items()} | {x: new}
            yield Partial(root, {y: value % root.polynomial for y, value in values.items()})


def _divided(numerator: fmpq_poly, denominator: fmpq_poly, root: Root) -> fmpq_poly:
    return numerator * denominator.xgcd(root.polynomial)[1] % root.polynomial


def _adjoined(
    root: Root, coefficients: Sequence[fmpq_poly]
) -> Iterator[tuple[Root, fmpq_poly, fmpq_poly]]:
    """Each root u, with t and y."""
    t, u, s = space(3).gens()
    modulus, *lifted = (
        space(3).from_dict({(k, 0, 0): c for k, c in enumerate(p.coeffs())})
        for p in (root.polynomial, *coefficients)
    )
    norm = modulus.resultant(sum((c * (u - s * t) ** k for k, c in enumerate(lifted)), 0 * t), 0)
    for shift in _SHIFTS:
        eliminant, slope = (to_univariate(p.subs({2: shift})) for p in (norm, norm.derivative(2)))
        if eliminant.gcd(derivative := eliminant.derivative()).degree() == 0:
            for new in real_roots([eliminant]):
                old = _divided(-slope, derivative, new)
                if new.sign_of(old - root.low) > 0 > new.sign_of(old - root.high):
                    yield new, old, _U - shift * old
            return
