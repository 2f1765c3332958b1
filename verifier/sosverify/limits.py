"""Sizes past which input is refused, so that a short text cannot ask for an endless expansion.

One factor multiplies them all. It is kept in the environment, so that child processes have it too.
"""

import os
import re

from sosverify.errors import InputError

FILE_SIZE = 500_000_000
JSON_DEPTH = 3_000  # a level of a proof takes two or three
NESTING = 150  # of brackets, and of a certificate's formulas
VARIABLES = 200_000
EXPONENT = 10_000
DIGITS = 1_000_000
TERM_PRODUCTS = 50_000_000  # in one product or power of polynomials
ELIMINATION = 5_000_000  # steps on long numbers that a test of semidefiniteness has ahead of it
MINOR_SIDE = 16
AUXILIARIES = 20_000  # variables that a reader defines
DIVISIONS = 300  # of SMT-LIB's kind: each pair of them adds a constraint
CONGRUENCES = 50_000  # constraints on pairs of applications of an SMT-LIB function
EXPANSION = 1_000_000  # the terms of SMT-LIB formulas, with what they share written out
SORT_LENGTH = 1_000  # in characters, with what `define-sort` abbreviates written out
ALTERNATIONS = 80  # of 'and' and 'or' in SMT-LIB text
STEPS = 1_500_000  # of work, for any text
STEPS_PER_CHARACTER = 20  # and these more, since a long text is no surprise

FACTOR_VARIABLE = "SOSVERIFY_LIMIT_FACTOR"


class LimitError(InputError):
    """The input is past one of the limits."""


def _checked(text: str, what: str) -> int:
    if not re.fullmatch("[1-9][0-9]{0,8}", text):
        raise InputError(f"{what} must be a whole number from 1 to 999999999")
    return int(text)


def factor() -> int:
    return _checked(os.environ.get(FACTOR_VARIABLE) or "1", FACTOR_VARIABLE)


def set_limit_factor(multiple: int | str) -> None:
    """Multiply every limit, in this process and in those that it starts. 1 restores them."""
    os.environ[FACTOR_VARIABLE] = str(_checked(str(multiple), "the limit factor"))


def require(size: int, limit: int, what: str) -> None:
    if size > limit and size > (raised := limit * factor()):
        raise LimitError(f"{what} is past the limit of {raised:,} (--limit-factor raises it)")
