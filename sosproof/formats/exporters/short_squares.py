"""Squares with short numbers, for a checker whose arithmetic is slow.

The numbers of an exact LDL^T grow with each pivot. A definite matrix is also L L^T + D, with L a
rounded Cholesky factor and D diagonally dominant: more squares, but with numbers of a fixed length.
"""

import math
from dataclasses import replace

from gmpy2 import mpq

from sosproof.proof.certificate import Term
from sosverify.matrix import dominates_factor
from sosverify.polynomial import Polynomial

# Bits of the factor's entries, tried in turn.
_PRECISIONS = (8, 12, 16, 24, 32, 48, 64, 96, 128)


def _length(number: mpq) -> int:
    return max(number.numerator.bit_length(), number.denominator.bit_length())


def _rounded_factor(gram: list[list[mpq]], bits: int) -> list[list[mpq]] | None:
    """Fixed-point Cholesky, with the diagonal lowered by a bound on a row's rounding errors."""
    largest = max(row[-1] for row in gram)
    exponent = (largest.numerator.bit_length() - largest.denominator.bit_length()) // 2 + 1
    unit, shift = mpq(2) ** (exponent - bits), (len(gram) + 1) << (bits + 1)
    rows: list[list[int]] = []
    for entries in gram:
        *others, diagonal = (
            int(q.numerator // q.denominator) for q in (e / unit**2 for e in entries)
        )
        row: list[int] = []
        for entry, earlier in zip(others, rows, strict=True):
            row.append(
                (entry - sum(a * b for a, b in zip(row, earlier, strict=False))) // earlier[-1]
            )
        pivot = diagonal - shift - sum(a * a for a in row)
        if pivot <= 0:
            return None
        rows.append([*row, math.isqrt(pivot)])
    factor = [[unit * entry for entry in row] for row in rows]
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
