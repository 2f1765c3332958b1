"""Squares with short numbers, for a checker whose arithmetic is slow.

The numbers of an exact LDL^T grow with each pivot. A definite matrix is also L L^T + D, with L a
rounded Cholesky factor and D diagonally dominant: more squares, but with numbers of a fixed length.
"""

from dataclasses import replace

from flint import fmpq
from gmpy2 import mpq

from sosproof.algebra.numbers import rational, to_gmp
from sosproof.proof.certificate import Term
from sosverify.matrix import dominates_factor
from sosverify.polynomial import Polynomial

# Bits of the factor's entries. The fewest that work give the shortest numbers.
_PRECISIONS = (8, 12, 16, 24, 32, 48, 64, 96, 128)


def _length(number: mpq) -> int:
    return max(number.numerator.bit_length(), number.denominator.bit_length())


def _rounded_factor(gram: list[list[mpq]], bits: int) -> list[list[mpq]] | None:
    """With the diagonal lowered by a bound on a row's rounding errors."""
    from sosproof.algebra.arrays import exact_array
    from sosproof.algebra.definite import fixed_point_factor

    side, largest = len(gram), max(row[-1] for row in gram)
    exponent = (largest.numerator.bit_length() - largest.denominator.bit_length()) // 2 + 1
    entries = (rational(gram[max(i, j)][min(i, j)]) for i in range(side) for j in range(side))
    errors = (side + 1) * fmpq(2) ** (2 * exponent - bits + 1)
    lower = fixed_point_factor(exact_array(entries, side, side), errors, bits - exponent)
    if lower is None:
        return None
    factor = [list(map(to_gmp, row[: i + 1])) for i, row in enumerate(lower)]
    return factor if dominates_factor(gram, factor) else None


def short_squares(term: Term) -> list[tuple[mpq, Polynomial]]:
    """Like `Term.squares`, without squares of zero."""
    squares = list(term.squares())
    if term.factor is None and any(any(row[:-1]) for row in term.gram):
        exact = max(_length(weight) for weight, _ in squares)
        for bits in (bits for bits in _PRECISIONS if 3 * bits < exact):
            if factor := _rounded_factor(term.gram, bits):
                squares = list(replace(term, factor=factor).squares())
                break
    return [(weight, root) for weight, root in squares if root]
