"""Arrays of any precision whose products run in BLAS.

A `Multiprecision` array is a fixed-point number cut into limbs of 20 bits, each a float array of
integers. Products of limbs, summed over a few thousand terms, are exact in doubles. An array of
`DOUBLE` precision is one limb of ordinary floats. Both carry an estimate of their absolute error.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from flint import fmpq

from sosproof.algebra.arrays import Exact, Floats, exact_array, from_floats
from sosproof.algebra.numbers import log2

DOUBLE = 53  # the bits of a float
_LIMB = 20  # bits; 2^13 products of two limbs still add up exactly
_BASE = float(2**_LIMB)
_GUARD_BITS = 6  # kept below the error


@dataclass(frozen=True)
class Multiprecision:
    """The sum of limbs[i] * 2^(exponent - 20 i), give or take 2^error."""

    limbs: Floats
    exponent: int
    error: float
    plain: bool = False

    @staticmethod
    def of(values: Exact, bits: int) -> "Multiprecision":
        """Exact numbers, to this many bits of the largest."""
        sizes = (log2(value) for value in values.ravel() if value)
        top = math.floor(max(sizes, default=0)) + 2
        if bits <= DOUBLE:
            return Multiprecision(values.astype(np.float64)[None], 0, top - 2 - DOUBLE, plain=True)
        count = -(-bits // _LIMB)
        scale = fmpq(2) ** (count * _LIMB - top)
        rest = exact_array(
            (int((value * scale).floor()) for value in values.ravel()), *values.shape
        )
        limbs = np.empty((count, *values.shape))
        for i in range(count - 1, 0, -1):
            limbs[i], rest = rest & (2**_LIMB - 1), rest >> _LIMB
        limbs[0] = rest
        return _carried(limbs, top - _LIMB, top - count * _LIMB)

    @staticmethod
    def snapped(values: Floats, count: int = 2) -> "Multiprecision":
        """The nearest array with this few limbs, from now on taken as exact."""
        exponent = math.frexp(float(np.abs(values).max(initial=0)))[1] + 1 - _LIMB
        rest, limbs = np.ldexp(values, -exponent), np.empty((count, *values.shape))
        for i in range(count):
            limbs[i] = np.rint(rest)
            rest = (rest - limbs[i]) * _BASE
        return Multiprecision(limbs, exponent, -math.inf)

    def floats(self) -> Floats:
        if self.plain:
            return np.asarray(self.limbs[0])
        total = np.zeros(self.limbs.shape[1:])
        for limb in self.limbs[::-1]:
            total = total / _BASE + limb
        return np.ldexp(total, self.exponent)

    def integers(self) -> tuple[Exact, int]:
        """Integers, and the power of two that they count."""
        total = np.zeros(self.limbs.shape[1:], dtype=object)
        for limb in self.limbs:
            total = (total << _LIMB) + limb.astype(np.int64).astype(object)
        return total, self.exponent - _LIMB * (len(self.limbs) - 1)

    def exact(self) -> Exact:
        if self.plain:
            return from_floats(self.floats())
        integers, exponent = self.integers()
        return np.asarray(integers * fmpq(2) ** exponent)

    def rearranged(self, move: Callable[[Floats], Floats]) -> "Multiprecision":
        """Index, reshape or pad the array."""
        if len(self.limbs) == 1:
            return replace(self, limbs=move(self.limbs[0])[None])
        return replace(self, limbs=np.stack([move(limb) for limb in self.limbs]))

    def combined(
        self, product: Callable[[Floats, Floats], Floats], other: "Multiprecision"
    ) -> "Multiprecision":
        """A bilinear product with an array that is known at least as well as this one."""
        factor = other.floats()
        error = self.error + math.log2(float(np.abs(factor).max(initial=0)) or 1)
        if self.plain:
            return Multiprecision(product(self.floats(), factor)[None], 0, error, plain=True)
        exponent = self.exponent + other.exponent
        count = min(len(self.limbs) + len(other.limbs) - 1, _limbs_above(exponent + _LIMB, error))
        sums = [
            sum(
                product(self.limbs[k - j], other.limbs[j])
                for j in range(max(0, k + 1 - len(self.limbs)), min(k + 1, len(other.limbs)))
            )
            for k in range(count)
        ]
        return _carried(np.array(sums), exponent, error)


def _limbs_above(exponent: int, error: float) -> int:
    return max(1, math.ceil(min(1e6, exponent - error + _GUARD_BITS) / _LIMB) + 1)


def _carried(sums: Floats, exponent: int, error: float) -> Multiprecision:
    """Bring every limb back to 20 bits, and drop those that are zero or lost in the error."""
    limbs = np.concatenate([np.zeros((2, *sums.shape[1:])), sums])
    for i in range(len(limbs) - 1, 0, -1):
        carry = np.rint(limbs[i] * (1 / _BASE))
        limbs[i] -= carry * _BASE
        limbs[i - 1] += carry
    first = next((i for i, limb in enumerate(limbs) if limb.any()), len(limbs) - 1)
    exponent += _LIMB * (2 - first)
    return Multiprecision(limbs[first : first + _limbs_above(exponent, error)], exponent, error)


def concatenate(arrays: Sequence[Multiprecision], axis: int) -> Multiprecision:
    """Join arrays, at the precision of the first."""
    error = max(array.error for array in arrays)
    if arrays[0].plain:
        return Multiprecision(
            np.concatenate([a.floats() for a in arrays], axis)[None], 0, error, plain=True
        )
    top = max(array.exponent for array in arrays)
    steps = [-(-(top - array.exponent) // _LIMB) for array in arrays]
    count = max(step + len(array.limbs) for step, array in zip(steps, arrays, strict=True))
    aligned = []
    for step, array in zip(steps, arrays, strict=True):
        limbs = np.zeros((count, *array.limbs.shape[1:]))
        shift = array.exponent - top + step * _LIMB
        limbs[step : step + len(array.limbs)] = np.ldexp(array.limbs, shift)
        aligned.append(limbs)
    return _carried(np.concatenate(aligned, axis + 1), top, error)


def congruence(matrices: Multiprecision, change: Multiprecision) -> Multiprecision:
    """change^T matrices change, over the last two axes."""
    half = matrices.combined(np.matmul, change)
    return half.combined(lambda matrix, factor: factor.mT @ matrix, change)
