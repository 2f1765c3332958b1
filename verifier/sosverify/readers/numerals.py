"""Decimal text as an exact number."""

from gmpy2 import mpq, mpz

from sosverify import limits


def decimal(text: str) -> mpq:
    """Of text that a reader has matched: digits with an optional minus, point and exponent."""
    mantissa, _, exponent = text.lower().partition("e")
    whole, _, decimals = mantissa.partition(".")
    shift = mpz(exponent.lstrip("+") or "0", 10) - len(decimals)
    limits.require(len(whole) + int(abs(shift)), limits.DIGITS, "the number of digits")
    return mpz(whole + decimals, 10) * mpq(10) ** int(shift)
