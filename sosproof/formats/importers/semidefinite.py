"""Exact evidence that a symmetric matrix is positive semidefinite, or that it is not."""

from collections.abc import Iterator

import numpy as np
from flint import fmpq, fmpq_mat

from sosproof.algebra.arrays import Exact, Floats, from_matrix, to_floats
from sosproof.algebra.definite import rounded_factor
from sosproof.algebra.ldl import decompose
from sosproof.algebra.numbers import log2

_SMALL_SIDE = 12  # up to here, exact elimination is cheap for the verifier too
_CLEAR_MARGIN = 1e-13  # of the largest entry: an eigenvalue that rounding errors cannot explain
_FLOAT_BITS = 400  # the factor is computed in floats, which must hold the entries' squares


def scaled_floats(gram: fmpq_mat) -> tuple[Floats, fmpq]:
    """The matrix as floats of size at most one, and the factor that was taken out."""
    scale = max(map(abs, gram.entries())) or fmpq(1)
    return to_floats(from_matrix(gram / scale)), scale


def definite_factor(gram: fmpq_mat) -> Exact | None:
    """For a large definite matrix, the factor that spares the verifier an elimination."""
    if gram.nrows() <= _SMALL_SIDE:
        return None
    floats, scale = scaled_floats(gram)
    least = float(np.linalg.eigvalsh(floats)[0])
    if least < _CLEAR_MARGIN * gram.nrows() or abs(log2(scale)) > _FLOAT_BITS:
        return None
    return rounded_factor(from_matrix(gram), least * float(scale) / 2)


def form(gram: fmpq_mat, vector: list[fmpq]) -> fmpq:
    column = fmpq_mat(len(vector), 1, vector)
    return (column.transpose() * gram * column)[0, 0]


def negative_vector(gram: fmpq_mat) -> list[fmpq] | None:
    """Integers v with v^T gram v < 0, short ones if that is easy; None if there are none."""
    if gram.nrows() == 1:
        return [fmpq(1)] if gram[0, 0] < 0 else None
    if definite_factor(gram) is not None:
        return None
    return next((v for v in _candidates(gram) if form(gram, v) < 0), None)


def _candidates(gram: fmpq_mat) -> Iterator[list[fmpq]]:
    lowest = np.linalg.eigh(scaled_floats(gram)[0])[1][:, 0]
    lowest = lowest / lowest[np.abs(lowest).argmax()]
    for size in (1, 2, 3, 4, *(10**k for k in range(1, 13))):
        yield [fmpq(round(float(entry) * size)) for entry in lowest]
    if (vector := decompose(gram.tolist())[1]) is not None:
        yield list(map(fmpq, fmpq_mat([vector]).numer_denom()[0].entries()))


def solve(matrix: fmpq_mat, right: list[fmpq]) -> list[fmpq] | None:
    """Some solution of a linear system that may be singular."""
    width = matrix.ncols()
    rows = [[*row, value] for row, value in zip(matrix.tolist(), right, strict=True)]
    echelon, rank = fmpq_mat(rows).rref()
    solution = [fmpq(0)] * width
    for row in echelon.tolist()[:rank]:
        column = next(j for j, entry in enumerate(row) if entry)
        if column == width:
            return None
        solution[column] = row[-1]
    return solution
