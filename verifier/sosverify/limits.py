"""Sizes past which input is refused, so that a short text cannot ask for an endless expansion."""

from sosverify.errors import InputError

EXPONENT = 10_000
DIGITS = 1_000_000
NESTING = 150  # each level of brackets takes five of Python's thousand stack frames
TERM_PRODUCTS = 50_000_000  # in one product or power of polynomials
MINOR_SIDE = 16
AUXILIARIES = 20_000  # variables that a reader defines
DIVISIONS = 300  # of SMT-LIB's kind: each pair of them adds a constraint
EXPANSION = 1_000_000  # the terms and steps of SMT-LIB text, with what it shares written out
ALTERNATIONS = 80  # of 'and' and 'or' in SMT-LIB text


class LimitError(InputError):
    """The input is past one of the limits."""


def require(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise LimitError(f"{what} is past the limit of {limit:,}")
