"""Rational numbers: conversions, sizes, and the simplest one in an interval."""

import math
import sys
from fractions import Fraction

from flint import arb, fmpq
from gmpy2 import mpq


def rational(value: float | Fraction | mpq) -> fmpq:
    """The exact value of a float, or of another library's fraction."""
    if isinstance(value, float):
        return fmpq(*value.as_integer_ratio())
    return fmpq(int(value.numerator), int(value.denominator))


def midpoint(ball: arb) -> fmpq:
    mantissa, exponent = ball.mid().man_exp()
    return mantissa * fmpq(2) ** int(exponent)


def ends(ball: arb) -> tuple[fmpq, fmpq]:
    centre, radius = midpoint(ball), midpoint(ball.rad())
    return centre - radius, centre + radius


def nearest_float(value: fmpq) -> float:
    """Finite, even past the range of floats."""
    return float(value) if log2(value) < 1023 else sign(value) * sys.float_info.max


def to_gmp(value: fmpq) -> mpq:
    return mpq(int(value.p), int(value.q))


def sign(value: fmpq) -> int:
    return (value > 0) - (value < 0)


def magnitude(value: fmpq) -> fmpq:
    """What a tolerance is relative to."""
    return max(fmpq(1), abs(value))


def log2(value: fmpq) -> float:
    """Of the absolute value, even outside the range of floats; minus infinity for zero."""
    return math.log2(abs(int(value.p))) - math.log2(int(value.q)) if value else -math.inf


def on_grid(value: fmpq, bits: int) -> fmpq:
    """The nearest multiple of 2^-bits."""
    scale = fmpq(2) ** bits
    return (value * scale + fmpq(1, 2)).floor() / scale


def simplest_between(low: fmpq, high: fmpq) -> fmpq:
    """The fraction in [low, high] with the least denominator, by continued fractions."""
    if low <= 0 <= high:
        return fmpq(0)
    if high < 0:
        return -simplest_between(-high, -low)
    quotients = []
    while low.ceil() > high:
        whole = low.floor()
        quotients.append(whole)
        low, high = 1 / (high - whole), 1 / (low - whole)
    value = fmpq(low.ceil())
    for whole in reversed(quotients):
        value = whole + 1 / value
    return value


def simplest_near(value: fmpq, distance: fmpq) -> fmpq:
    return simplest_between(value - distance, value + distance)


def shortest_decimal_between(low: fmpq, high: fmpq) -> fmpq:
    """The number in [low, high], with low < high, that has the fewest decimal places."""
    scale = fmpq(1)
    while (high * scale).floor() < low * scale:
        scale *= 10
    return (high * scale).floor() / scale
