"""Points of a system in many variables: from moments, and by a descent that costs by the terms."""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np
from flint import fmpq

from sosproof.algebra.arrays import Floats, scaled_floats
from sosproof.algebra.numbers import log2, on_grid, rational, simplest_near
from sosproof.heuristics.evaluator import Evaluator
from sosproof.presolve.ranges import Range
from sosproof.sos.relax.sparsity import SparsityPattern
from sosproof.sos.sparse_system import SparseSystem

_ITERATIONS = 500
_GRID_BITS = 34
_SIMPLE_DISTANCE = fmpq(1, 10**5)
_COARSE_DISTANCE = fmpq(1, 100)  # a flat minimum is located no better than this
_SIMPLE_BITS = 8


def point_from_moments(
    system: SparseSystem, sparsity: SparsityPattern, moments: Mapping[int, float]
) -> Floats:
    """The mean; or, where symmetry cancels that, the spread with signs that fit the covariances."""

    def moment(*word: int) -> float:
        return moments.get(int(system.codes([word])[0]), 0.0)

    point, placed = np.zeros(len(system.names)), set[int]()
    for clique, _ in sorted(sparsity.cliques, key=lambda pair: pair[1]):
        for i in sorted(set(clique) - placed, key=lambda i: -moment(i, i)):
            mean, square = moment(i), moment(i, i)
            lean = sum(moment(i, j) * point[j] for j in clique if j in placed)
            spread = math.copysign(
                math.sqrt(max(square, 0)), mean if mean**2 > square / 100 else lean
            )
            point[i] = mean if mean**2 > square / 2 else spread
            placed.add(i)
    return point * float(system.scale)


class Ascent:
    """Maximizes the target within the variables' ranges. It knows no other constraint."""

    def __init__(self, system: SparseSystem, ranges: Mapping[str, Range]) -> None:
        self._system = system
        self._bounds = np.array([ranges.get(name, (-math.inf, math.inf)) for name in system.names])

    @cached_property
    def _evaluator(self) -> Evaluator:
        terms, width = self._system.target, max(1, self._system.target.degree)
        variables = np.array([word + (0,) * (width - len(word)) for word in terms.words])
        powers = (np.arange(width) < np.array(list(map(len, terms.words)))[:, None]).astype(
            np.int64
        )
        shift = np.array(-round(max(map(log2, terms.coefficients))))
        coefficients = -scaled_floats(terms.coefficients, shift) * powers[:, 0]
        return Evaluator(variables, powers, coefficients, [len(powers)], len(self._bounds))

    def depth(self, point: Floats) -> float:
        return float(self._evaluator.values(point)[0])

    def from_start(self, start: Floats) -> Floats:
        from scipy.optimize import minimize

        start = np.clip(start, *self._bounds.T)
        found = minimize(  # type: ignore[call-overload]
            self.depth,
            start,
            jac=lambda x: self._evaluator.jacobian(x)[0],
            method="L-BFGS-B",
            bounds=self._bounds.tolist() if np.isfinite(self._bounds).any() else None,
            options={"maxiter": _ITERATIONS, "ftol": 1e-15, "gtol": 1e-10},
        )
        return np.asarray(found.x) if np.isfinite(found.x).all() else start


def roundings(point: Floats) -> list[list[fmpq]]:
    """To simple fractions where they are near, and to a grid."""
    exact = [rational(x) for x in point.tolist()]
    gridded = [on_grid(x, _GRID_BITS) for x in exact]
    simple = [simplest_near(x, _SIMPLE_DISTANCE) for x in exact]
    mixed = [
        s if s.q.bit_length() <= _SIMPLE_BITS else g for s, g in zip(simple, gridded, strict=True)
    ]
    ends = [
        e if (e := simplest_near(x, fmpq(1, 2**45))).q < 2**18 else g
        for x, g in zip(exact, gridded, strict=True)
    ]
    coarse = [simplest_near(x, _COARSE_DISTANCE) for x in exact]
    is_coarse = all(x.q.bit_length() <= _SIMPLE_BITS // 2 for x in coarse)
    return [coarse] * is_coarse + ([ends] if mixed == ends else [mixed, ends])
