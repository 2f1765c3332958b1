"""Decimal text as an exact number."""

from gmpy2 import mpq, mpz

from sosverify import limits, work


def decimal(text: str) -> mpq:
    """Of text that a reader has matched: digits with an optional minus, point and exponent."""
    mantissa, _, exponent = text.lower().partition("e")
    whole, _, decimals = mantissa.partition(".")
    shift = mpz(exponent.lstrip("+") or "0", 10) - len(decimals)
    digits = len(whole) + max(len(decimals), int(abs(shift)))
    limits.require(digits, limits.DIGITS, "the number of digits")
    work.spend(work.arithmetic(4 * digits, 4 * digits) // 16)
    return mpz(whole + decimals, 10) * mpq(10) ** int(shift)
