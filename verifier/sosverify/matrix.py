"""Exact tests on rational matrices. A symmetric matrix is given by its lower triangle."""

from collections.abc import Sequence
from itertools import chain
from operator import mul

from gmpy2 import lcm, mpq, mpz

from sosverify import limits, work

Matrix = Sequence[Sequence[mpq]]


def _integer_multiple(rows: Matrix) -> tuple[list[list[mpz]], mpz]:
    scale = mpz(1)
    for denominator in {entry.denominator for row in rows for entry in row}:
        work.spend(work.arithmetic(scale.bit_length(), denominator.bit_length()))
        scale = lcm(scale, denominator)
    for row in rows if scale.bit_length() > work.LONG_BITS else ():
        work.spend(work.arithmetic(scale.bit_length(), work.bits(row) // len(row), len(row)))
    return [[(entry * scale).numerator for entry in row] for row in rows], scale


def _longest(rows: Sequence[Sequence[mpz]]) -> int:
    return max(map(mpz.bit_length, chain.from_iterable(rows)), default=0)


def is_positive_semidefinite(triangle: Matrix) -> bool:
    """Fraction-free symmetric elimination, from the last row up.

    With a positive pivot the matrix is semidefinite exactly when the Schur complement is; with a
    zero pivot, exactly when the pivot's row is zero and the rest is semidefinite.
    """
    rows, _ = _integer_multiple(triangle)
    previous = mpz(1)
    while rows:
        size = _longest(rows)
        *border, pivot = rows.pop()
        if pivot < 0 or (pivot == 0 and any(border)):
            return False
        if pivot > 0:
            count = len(rows) * (len(rows) + 1) // 2
            long = work.arithmetic(size, size, count)
            ahead = long * len(rows) // 3
            limits.require(ahead, limits.ELIMINATION, "the work of elimination without a 'factor'")
            work.spend(count // 2 + long, ahead)
            # Bareiss: each result is a minor of the matrix, so the division is exact.
            rows = [
                [(pivot * entry - a * b) // previous for entry, b in zip(row, border, strict=False)]
                for row, a in zip(rows, border, strict=True)
            ]
            previous = pivot
    return True


def dominates_factor(triangle: Matrix, factor: Matrix) -> bool:
    """Whether Q - L L^T is diagonally dominant, which makes it and Q positive semidefinite."""
    rows, scale = _integer_multiple(factor)
    square = scale * scale
    count, size = len(rows) * (len(rows) + 1) // 2, max(_longest(rows), scale.bit_length())
    products = count * len(rows) // 3
    work.spend(products // 10 + work.arithmetic(size, size, products // 16 + 3 * count))
    slack = [mpq(0)] * len(rows)
    for i, row in enumerate(rows):
        for j in range(i + 1):
            rest = triangle[i][j] - mpq(sum(map(mul, row, rows[j])), square)
            if i == j:
                slack[i] += rest
            else:
                slack[i] -= abs(rest)
                slack[j] -= abs(rest)
    return all(value >= 0 for value in slack)


def inverse(matrix: Matrix) -> list[list[mpq]] | None:
    """Gauss-Jordan elimination; None for a singular matrix."""
    side = len(matrix)
    rows = [[*row, *(mpq(int(i == j)) for j in range(side))] for i, row in enumerate(matrix)]
    for column in range(side):
        found = next((i for i in range(column, side) if rows[i][column]), None)
        if found is None:
            return None
        rows[column], rows[found] = rows[found], rows[column]
        size = max(work.bits([entry]) for entry in rows[column])
        work.spend(3 * side + work.arithmetic(size, size, side))
        pivot = rows[column] = [entry / rows[column][column] for entry in rows[column]]
        for i, row in enumerate(rows):
            if i != column and row[column]:
                longest = max(size, work.bits(row) // len(row), work.bits([row[column]]))
                work.spend(2 * side + work.arithmetic(longest, longest, 2 * side))
                rows[i] = [a - row[column] * b for a, b in zip(row, pivot, strict=True)]
    return [row[side:] for row in rows]
