"""Values and gradients of several polynomials in doubles, at a cost of their terms."""

import math
from collections.abc import Sequence
from functools import cached_property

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
        owners: Indices,
        shape: tuple[int, int],
    ) -> None:
        """Each term is a row of variables and their powers. `shape` is the Jacobian's."""
        self._variables, self._powers, self._coefficients = variables, powers, coefficients
        self._owners, self.shape, self.factors = owners, shape, powers.size
        self._exponents = np.arange(powers.max(initial=0) + 1)
        self._cells = np.ascontiguousarray((variables * len(self._exponents) + powers).T)
        self._slopes = np.ascontiguousarray(powers.T * coefficients)
        self._lowered = self._cells - (powers.T > 0)
        self._targets = (owners * shape[1] + variables.T).ravel()

    @staticmethod
    def of(polynomials: Sequence[fmpq_mpoly], size: int) -> "Evaluator":
        terms = [m for polynomial in polynomials for m in monomials(polynomial)]
        powers = np.array(terms, dtype=np.int64).reshape(len(terms), size)
        width = int(np.count_nonzero(powers, axis=1).max(initial=1))
        variables = np.argsort(powers == 0, axis=1, kind="stable")[:, :width]
        coefficients = np.array([float(c) for p in polynomials for c in p.coeffs()])
        used = np.take_along_axis(powers, variables, axis=1)
        owners = np.repeat(np.arange(len(polynomials)), list(map(len, polynomials)))
        return Evaluator(variables, used, coefficients, owners, (len(polynomials), size))

    @cached_property
    def gradient(self) -> "Evaluator":
        """Of the partial derivatives of a single polynomial. Its Jacobian is the Hessian."""
        terms, places = np.nonzero(self._powers)
        powers = self._powers[terms] - np.eye(self._powers.shape[1], dtype=np.int64)[places]
        slopes, owners = self._slopes[places, terms], self._variables[terms, places]
        return Evaluator(self._variables[terms], powers, slopes, owners, (self.shape[1],) * 2)

    def _power_table(self, point: Floats) -> Floats:
        return (point[:, None] ** self._exponents).ravel()

    def values(self, point: Floats) -> Floats:
        terms = self._coefficients * self._power_table(point).take(self._cells).prod(axis=0)
        return np.bincount(self._owners, terms, self.shape[0]).astype(np.float64)

    def jacobian(self, point: Floats) -> Floats:
        table = self._power_table(point)
        slopes = self._slopes * table.take(self._lowered)
        for k, factor in enumerate(table.take(self._cells)):
            slopes[:k] *= factor
            slopes[k + 1 :] *= factor
        sums = np.bincount(self._targets, slopes.ravel(), math.prod(self.shape))
        return sums.astype(np.float64).reshape(self.shape)
