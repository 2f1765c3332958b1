"""A real algebraic number for people: its minimal polynomial, and a closed form if it has one."""

from math import gcd, isqrt

from flint import fmpq, fmpq_poly

from sosproof.algebra.roots import Root, refined

_TRIAL_DIVISORS = 1000  # a larger square may stay under the root: factoring could take for ever
_LONGEST_CLOSED_FORM = 120  # characters; a longer one says no more than the polynomial


def integer_coefficients(polynomial: fmpq_poly) -> tuple[int, ...]:
    """Coprime, constant term first, and the last one positive."""
    return tuple(map(int, (polynomial / polynomial.leading_coefficient()).numer().coeffs()))


def _quadratic(constant: int, linear: int, leading: int, is_larger: bool) -> str:
    radicand, factor = linear**2 - 4 * leading * constant, 1
    for divisor in range(2, min(_TRIAL_DIVISORS, isqrt(radicand) + 1)):
        while radicand % divisor**2 == 0:
            radicand, factor = radicand // divisor**2, factor * divisor
    common = gcd(linear, factor, 2 * leading)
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
