"""Evidence that a rational matrix is positive definite: exact squares, or a rounded factor."""

import math

import numpy as np
from flint import fmpq

from sosproof.algebra.arrays import Exact, exact_array, from_floats, to_floats
from sosproof.algebra.ldl import decompose
from sosproof.algebra.numbers import rational

_FLOAT_RESOLUTION = 1e-15  # a few rounding errors; a smaller margin takes integer arithmetic


def exact_squares(gram: Exact) -> list[tuple[fmpq, Exact]] | None:
    """Positive weights w and vectors v with gram = sum of w v v^T; None if there are none."""
    squares, negative = decompose(gram.tolist())
    return None if negative else [(weight, exact_array(vector)) for weight, vector in squares]


def has_margin(gram: Exact, floor: float) -> bool:
    """Whether `rounded_factor` will succeed."""
    approximate = to_floats(gram)
    if floor < _FLOAT_RESOLUTION * len(gram) * float(approximate.diagonal().max()):
        return rounded_factor(gram, floor) is not None
    return bool(np.linalg.eigvalsh(approximate)[0] > floor * 1.5)


def rounded_factor(gram: Exact, floor: float) -> Exact | None:
    """A short lower triangular L with gram - L L^T diagonally dominant.

    It is the rounded Cholesky factor of gram - floor * I, and None if that is not definite.
    """
    side, approximate = len(gram), to_floats(gram)
    largest = max(float(approximate.diagonal().max()), floor)
    bits = math.ceil(math.log2(4 * side * math.sqrt(largest) / floor))
    if floor < _FLOAT_RESOLUTION * side * largest:
        return fixed_point_factor(gram, rational(floor), bits)
    try:
        factor = np.linalg.cholesky(approximate - floor * np.eye(side))
    except np.linalg.LinAlgError:
        return None
    return from_floats(np.ldexp(np.rint(np.ldexp(factor, bits)), -bits))


def fixed_point_factor(gram: Exact, floor: fmpq, bits: int) -> Exact | None:
    """Cholesky's factor of gram - floor * I, in multiples of 2^-bits."""
    side, unit = len(gram), fmpq(2) ** bits
    shifted = gram - floor * np.eye(side, dtype=np.int64).astype(object)
    integers = exact_array((int((x * unit * unit).floor()) for x in shifted.ravel()), side, side)
    factor = np.zeros((side, side), dtype=object)
    for j in range(side):
        column = integers[j:, j] - factor[j:, :j] @ factor[j, :j]
        if column[0] <= 0:
            return None
        root = math.isqrt(column[0])
        factor[j:, j] = column // root
        factor[j, j] = root
    return np.asarray(factor / unit)
