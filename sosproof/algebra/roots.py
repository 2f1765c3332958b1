"""The roots of univariate polynomials: real ones isolated exactly, complex ones approximated."""

from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple, cast

from flint import acb, arb, ctx, fmpq, fmpq_poly

from sosproof.algebra.numbers import ends, midpoint, sign, simplest_between


class Root(NamedTuple):
    """The only root of an irreducible polynomial in [low, high]; low == high if it is rational."""

    polynomial: fmpq_poly
    low: fmpq
    high: fmpq

    def narrowed(self, width: fmpq) -> "Root":
        """By bisection; then each end moves out to a simple fraction."""
        low, high, spare = self.low, self.high, width / 4
        if high - low <= width:
            return self
        rises = self.polynomial(high) > 0
        while high - low > 2 * spare:
            middle = (low + high) / 2
            low, high = (low, middle) if (self.polynomial(middle) > 0) == rises else (middle, high)
        low = simplest_between(max(self.low, low - spare), low)
        high = simplest_between(high, min(self.high, high + spare))
        return Root(self.polynomial, low, high)

    def settled(self, polynomial: fmpq_poly) -> "Root":
        """Narrow enough for the interval alone to show the polynomial's sign at the root."""
        rest, root = polynomial % self.polynomial, self
        while not rest.is_zero() and not keeps_sign(rest, root.low, root.high, 4):
            root = root.narrowed((root.high - root.low) / 2**16)
        return root

    def sign_of(self, polynomial: fmpq_poly) -> int:
        return sign((polynomial % self.polynomial)(self.settled(polynomial).low))


class AlgebraicPoint(NamedTuple):
    """Each coordinate is a polynomial in the root; one that is not named is zero."""

    root: Root
    coordinates: Mapping[str, fmpq_poly]


def keeps_sign(polynomial: fmpq_poly, low: fmpq, high: fmpq, margin: int = 1) -> bool:
    """Whether its value at `low` outweighs, so many times, all that it can change up to `high`."""
    value, *others = polynomial(fmpq_poly([low, high - low])).coeffs()
    return bool(abs(value) > margin * sum(map(abs, others)))


def rational_root(value: fmpq) -> Root:
    return Root(fmpq_poly([-value, 1]), value, value)


def refined(root: Root, bits: int) -> Root:
    """At most 2^-bits wide. Newton's method guesses, and a change of sign confirms."""
    from flint import arb_poly

    width, precision = fmpq(1, 2**bits), 2 * bits + 64
    while root.high - root.low > width:
        with ctx.workprec(precision):
            function = arb_poly(root.polynomial.numer().coeffs())
            slope, guess = function.derivative(), arb((root.low + root.high) / 2)
            for _ in range(bits.bit_length()):
                guess = (guess - function(guess) / slope(guess)).mid()
            if guess.is_finite():
                low = ((midpoint(guess) / width * 4).floor() - 1) * width / 4
                low, high = max(root.low, low), min(root.high, low + width)
                if low < high and function(arb(low)) * function(arb(high)) < 0:
                    return Root(root.polynomial, low, high)
        root, precision = root.narrowed((root.high - root.low) / 16), precision * 3 // 2
    return root


def compare(first: Root, second: Root) -> int:
    bits, same = 64, first.polynomial.gcd(second.polynomial).degree() > 0
    while (low := max(first.low, second.low)) <= (high := min(first.high, second.high)):
        if same and first.polynomial(low) * first.polynomial(high) <= 0:
            return 0
        first, second, bits = refined(first, bits), refined(second, bits), 2 * bits
    return -1 if first.high < second.low else 1


def negated(root: Root) -> Root:
    return Root(root.polynomial(fmpq_poly([0, -1])), -root.high, -root.low)


def _complex_roots(polynomial: fmpq_poly) -> list[tuple[acb, int]]:
    return cast(list[tuple[acb, int]], polynomial.complex_roots())  # the published type is wrong


def real_roots(polynomials: Iterable[fmpq_poly]) -> list[Root]:
    """Of all the polynomials that are not zero, in rising order and with disjoint intervals."""
    factors: list[fmpq_poly] = []
    for polynomial in polynomials:
        factors += [q for q, _ in polynomial.factor()[1] if q not in factors]
    bits = 53
    while True:
        roots = sorted((r for q in factors for r in _isolated(q, bits)), key=lambda root: root.low)
        if all(first.high < second.low for first, second in pairwise(roots)):
            return roots
        bits *= 2


def _isolated(irreducible: fmpq_poly, bits: int) -> list[Root]:
    if irreducible.degree() == 1:
        root = -irreducible[0] / irreducible[1]
        return [Root(irreducible, root, root)]
    with ctx.workprec(bits):
        balls = [z.real for z, _ in _complex_roots(irreducible) if z.imag.is_zero()]
    return [Root(irreducible, *ends(ball)) for ball in balls]


def root_among(polynomial: fmpq_poly, enclosures: Iterable[arb]) -> Root:
    """The root that lies in each of a sequence of shrinking balls."""
    roots = real_roots([polynomial])
    for low, high in map(ends, enclosures):
        roots = [root for root in roots if root.low <= high and low <= root.high]
        if len(roots) < 2:
            break
    (only,) = roots
    return only


def separators(roots: list[Root]) -> list[fmpq]:
    """Simple rationals below, between and above the roots."""
    if not roots:
        return [fmpq(0)]
    gaps = ((a.high, b.low, (b.low - a.high) / 4) for a, b in pairwise(roots))
    between = [simplest_between(low + margin, high - margin) for low, high, margin in gaps]
    return [fmpq(roots[0].low.ceil() - 1), *between, fmpq(roots[-1].high.floor() + 1)]


def upper_roots(polynomial: fmpq_poly, bits: int) -> list[tuple[fmpq, fmpq]]:
    """The real and imaginary parts of the roots above the real axis, repeated by multiplicity."""
    with ctx.workprec(bits):
        roots = [z for z, multiplicity in _complex_roots(polynomial) for _ in range(multiplicity)]
        return [(midpoint(z.real), midpoint(z.imag)) for z in roots if z.imag > 0]
