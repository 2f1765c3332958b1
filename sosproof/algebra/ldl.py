"""Lagrange's reduction of a quadratic form to squares, which is an exact LDL^T decomposition."""

from collections.abc import Iterable
from typing import Any

Vector = list[Any]  # of FLINT's rationals, of GMP's, or of floats


def decompose(matrix: Iterable[Iterable[Any]]) -> tuple[list[tuple[Any, Vector]], Vector | None]:
    """Positive weights w and vectors v with matrix = sum of w v v^T, and None.

    If there are none such: the first few, and a vector at which the form is negative.
    """
    rest, squares = [list(row) for row in matrix], {}
    for i, row in enumerate(rest):
        row[:i] = [row[i] * 0] * i  # as they are already, but for rounding
        if (pivot := row[i]) > 0:
            squares[i] = pivot, (vector := [entry / pivot for entry in row])
            for j in (j for j in range(i + 1, len(row)) if row[j]):
                rest[j][i:] = [a - row[j] * b for a, b in zip(rest[j][i:], vector[i:], strict=True)]
        elif any(row):
            j = next(j for j, entry in enumerate(row) if entry)
            negative = [pivot * 0 + (k == j) for k in range(len(row))]
            if not pivot:
                negative[i] = -(abs(rest[j][j]) + 1) / row[j]
            for k, (_, vector) in reversed(squares.items()):  # make each square vanish
                negative[k] -= sum(a * b for a, b in zip(vector, negative, strict=True))
            return list(squares.values()), negative
    return list(squares.values()), None
