"""Real algebraic numbers: enclosures, order, minimal polynomials and closed forms."""

from collections.abc import Iterable
from math import isqrt

from flint import arb, arb_poly, ctx, fmpq, fmpq_mat, fmpq_poly, fmpz

from sosproof.algebra.numbers import midpoint
from sosproof.algebra.roots import Root, real_roots

_TRIAL_DIVISORS = 1000
_LONGEST_CLOSED_FORM = 120


def ends(ball: arb) -> tuple[fmpq, fmpq]:
    centre, radius = midpoint(ball), midpoint(ball.rad())
    return centre - radius, centre + radius


def refined(root: Root, bits: int) -> Root:
    """At most 2^-bits wide. Newton's method guesses, and a change of sign confirms."""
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


def integer_coefficients(polynomial: fmpq_poly) -> tuple[int, ...]:
    """Coprime, constant term first, and the last one positive."""
    return tuple(map(int, (polynomial / polynomial.leading_coefficient()).numer().coeffs()))


def annihilator(numerator: fmpq_poly, denominator: fmpq_poly, modulus: fmpq_poly) -> fmpq_poly:
    """A polynomial whose roots are the values of the quotient at the roots of the modulus."""
    size = modulus.degree()
    common, inverse, _ = denominator.xgcd(modulus)
    row, rows = numerator * inverse // common % modulus, []
    for _ in range(size):
        rows.append([row[k] for k in range(size)])
        row = row.left_shift(1) % modulus
    return fmpq_mat(rows).charpoly()


def root_among(polynomial: fmpq_poly, enclosures: Iterable[arb]) -> Root:
    """The root that lies in each of a sequence of shrinking balls."""
    roots = real_roots([polynomial])
    for low, high in map(ends, enclosures):
        roots = [root for root in roots if root.low <= high and low <= root.high]
        if len(roots) < 2:
            break
    (only,) = roots
    return only


def _quadratic(constant: int, linear: int, leading: int, is_larger: bool) -> str:
    radicand, factor = linear**2 - 4 * leading * constant, 1
    for divisor in range(2, min(_TRIAL_DIVISORS, isqrt(radicand) + 1)):
        while radicand % divisor**2 == 0:
            radicand, factor = radicand // divisor**2, factor * divisor
    common = int(fmpz(linear).gcd(fmpz(factor).gcd(2 * leading)))
    whole, factor, below = -linear // common, factor // common, 2 * leading // common
    surd = f"{f'{factor}*' if factor > 1 else ''}sqrt({radicand})"
    if not whole:
        return f"{'' if is_larger else '-'}{surd}{f'/{below}' if below > 1 else ''}"
    above = f"{whole} {'+' if is_larger else '-'} {surd}"
    return above if below == 1 else f"({above})/{below}"


def closed_form(root: Root) -> str | None:
    """For a rational or quadratic number, or a k-th root of one."""
    coefficients = integer_coefficients(root.polynomial)
    if len(coefficients) == 2:
        return str(root.low)
    powers, total = [k for k, c in enumerate(coefficients) if c], len(coefficients) - 1
    if max(map(abs, coefficients)) > 10**_LONGEST_CLOSED_FORM:
        return None
    narrow = refined(root, 16 * _LONGEST_CLOSED_FORM).low
    if total == 2 or (len(powers) == 3 and 2 * powers[1] == total):
        order = total // 2
        constant, linear, leading = coefficients[::order]
        flip = -1 if order > 1 and narrow**order < 0 else 1
        is_larger = flip * (2 * leading * narrow**order + linear) > 0
        text = _quadratic(constant, flip * linear, leading, is_larger)
    elif len(powers) == 2:
        order, text = total, str(abs(fmpq(coefficients[0], coefficients[-1])))
    else:
        return None
    if order > 1:
        text = "-" * (narrow < 0) + (f"sqrt({text})" if order == 2 else f"({text})^(1/{order})")
    return text if len(text) <= _LONGEST_CLOSED_FORM else None
