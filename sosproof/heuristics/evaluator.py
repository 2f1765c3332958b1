"""Values and gradients of several polynomials in doubles, at a cost of their terms."""

import math
from collections.abc import Sequence

import numpy as np
from flint import fmpq_mpoly

from sosproof.algebra.arrays import Floats, Indices
from sosproof.algebra.ring import monomials


class Evaluator:
    def __init__(
        self,
        variables: Indices,
        powers: Indices,
        coefficients: Floats,
        lengths: Sequence[int],
        size: int,
    ) -> None:
        """Each term is a row of variables and their powers; `lengths` counts each polynomial's."""
        self._exponents = np.arange(powers.max(initial=0) + 1)
        self._cells = np.ascontiguousarray((variables * len(self._exponents) + powers).T)
        self._coefficients, self._slopes = (
            coefficients,
            np.ascontiguousarray(powers.T * coefficients),
        )
        self._lowered = self._cells - (powers.T > 0)
        self._owners = np.repeat(np.arange(len(lengths)), lengths)
        self._targets = (self._owners * size + variables.T).ravel()
        self._shape = len(lengths), size

    @staticmethod
    def of(polynomials: Sequence[fmpq_mpoly], size: int) -> "Evaluator":
        terms = [m for polynomial in polynomials for m in monomials(polynomial)]
        powers = np.array(terms, dtype=np.int64).reshape(len(terms), size)
        width = int(np.count_nonzero(powers, axis=1).max(initial=1))
        variables = np.argsort(powers == 0, axis=1, kind="stable")[:, :width]
        coefficients = np.array([float(c) for p in polynomials for c in p.coeffs()])
        used = np.take_along_axis(powers, variables, axis=1)
        return Evaluator(variables, used, coefficients, list(map(len, polynomials)), size)

    def _power_table(self, point: Floats) -> Floats:
        return (point[:, None] ** self._exponents).ravel()

    def values(self, point: Floats) -> Floats:
        terms = self._coefficients * self._power_table(point).take(self._cells).prod(axis=0)
        return np.bincount(self._owners, terms, self._shape[0]).astype(np.float64)

    def jacobian(self, point: Floats) -> Floats:
        table = self._power_table(point)
        slopes = self._slopes * table.take(self._lowered)
        for k, factor in enumerate(table.take(self._cells)):
            slopes[:k] *= factor
            slopes[k + 1 :] *= factor
        sums = np.bincount(self._targets, slopes.ravel(), math.prod(self._shape))
        return sums.astype(np.float64).reshape(self._shape)
