"""The interior-point method on a program's own structure, for blocks too large for Clarabel.

Entries of a Gram matrix matter only through the products of monomials that they give, so the Schur
complement is assembled over products, at a cost of side^4 rather than side^6.
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse

from sosproof.algebra.arrays import Floats
from sosproof.solve import interior
from sosproof.solve.interior import Iterate, Scaled
from sosproof.solve.standard import Answer, Cone, Standard

_MOST_STEPS = 70
_ACCURACY = 1e-10
_INFEASIBLE_START = 10.0  # the multiple of I to start from
KRONECKER_SIDE = 16  # up to here one outer product beats a loop over the products
_RIDGE = 1e-14


class _Block:
    def __init__(self, cone: Cone) -> None:
        self.cone, flat = cone, cone.pattern.ravel()
        self.rows = np.flatnonzero(np.diff(cone.table.indptr))
        table = cone.table[self.rows]
        self.table = table.toarray() if table.nnz * 30 > np.prod(table.shape) else table
        self._sums = sparse.csr_array((np.ones(len(flat)), (flat, np.arange(len(flat)))))
        left, right = np.triu_indices(len(cone.pattern))
        order = np.argsort(cone.pattern[left, right], kind="stable")
        ends = np.cumsum(np.bincount(cone.pattern[left, right]))[:-1]
        self._pairs = [np.split(a[order], ends) for a in (left, right, 2.0 - (left == right))]

    def apply(self, gram: Floats) -> Floats:
        return np.asarray(self.table @ (self._sums @ gram.ravel()))

    def adjoint(self, multipliers: Floats) -> Floats:
        return np.asarray(self.table.T @ multipliers[self.rows])[self.cone.pattern]

    def schur(self, metric: Floats) -> Floats:
        if len(metric) <= KRONECKER_SIDE:
            products = self._sums @ (self._sums @ np.kron(metric, metric)).T
        else:
            products = np.array(
                [
                    self._sums @ (metric[left].T * counts @ metric[right]).ravel()
                    for left, right, counts in zip(*self._pairs, strict=True)
                ]
            )
        return np.asarray(self.table @ (self.table @ products).T)


class _Structure:
    """The rows are the constraints, then the trace if it is fixed."""

    def __init__(self, standard: Standard) -> None:
        self.groups = interior.group_by_side([cone.side for cone in standard.cones])
        self._blocks = [[_Block(standard.cones[b]) for b in group] for group in self.groups]
        self._size, self._traced = len(standard.rhs), standard.trace is not None

    def scaled(self, iterate: Iterate) -> Scaled:
        size, shapes = self._size, [spectrum.shape for spectrum in iterate.spectra]
        factors = [
            [(block, block.cone.expand(g)) for block, g in zip(blocks, stack, strict=True)]
            for blocks, stack in zip(self._blocks, iterate.scalings, strict=True)
        ]
        trace = interior.pack([g.mT @ g for g in iterate.scalings])

        def apply(vector: Floats) -> Floats:
            total = np.zeros(size + 1)
            for group, stack in zip(factors, interior.unpack(vector, shapes), strict=True):
                for (block, g), x in zip(group, stack, strict=True):
                    total[block.rows] += block.apply(g @ x @ g.T)
            total[size] = trace @ vector
            return total[: size + self._traced]

        def combine(weights: Floats) -> Floats:
            stacks = [
                np.array([g.T @ b.adjoint(weights) @ g for b, g in group]) for group in factors
            ]
            return interior.pack(stacks)

        def adjoint(multipliers: Floats) -> Floats:
            return (
                combine(np.append(multipliers[:size], 0)) + float(multipliers[size:].sum()) * trace
            )

        schur = np.zeros((size + 1, size + 1))
        for block, g in (pair for group in factors for pair in group):
            schur[np.ix_(block.rows, block.rows)] += block.schur(g @ g.T)
        if self._traced:
            schur[size] = schur[:, size] = apply(trace)
        schur[np.diag_indices(size + 1)] *= 1 + _RIDGE
        kept = size + self._traced
        return Scaled(apply, adjoint, schur[:kept, :kept], combine(np.eye(1, size + 1, size)[0]))


def _iterates(standard: Standard, structure: _Structure) -> Iterator[tuple[Iterate, float, float]]:
    """Each iterate with its primal and dual value."""
    traced = standard.trace is not None
    rhs = np.append(standard.rhs, [standard.trace] * traced)
    shapes = [(len(group), standard.cones[group[0]].side) for group in structure.groups]
    iterate = Iterate(
        [np.tile(np.eye(side), (count, 1, 1)) for count, side in shapes],
        [np.full(shape, 1.0 if traced else _INFEASIBLE_START) for shape in shapes],
        -np.eye(1, len(rhs), len(rhs) - 1)[0] * traced,
        1.0,
    )
    for _ in range(_MOST_STEPS):
        scaled = structure.scaled(iterate)
        yield iterate, float(scaled.cost @ iterate.packed()), float(iterate.multipliers @ rhs)
        try:
            iterate = interior.step(scaled, rhs, iterate)
        except np.linalg.LinAlgError:
            return


def solve(standard: Standard, is_enough: Callable[[float, float], bool]) -> Answer:
    """`is_enough` sees the primal and the dual value of each iterate that is about feasible."""
    structure = _Structure(standard)
    for iterate, primal, dual in _iterates(standard, structure):
        is_feasible = iterate.infeasibility < _ACCURACY
        if is_feasible and (iterate.gap < _ACCURACY * (1 + abs(primal)) or is_enough(primal, dual)):
            break
        if not iterate.gap < 1 / _ACCURACY:
            break
    blocks = {
        int(number): factor @ factor.T
        for group, stack in zip(structure.groups, iterate.factors(), strict=True)
        for number, factor in zip(group, stack, strict=True)
    }
    return Answer([blocks[number] for number in sorted(blocks)], iterate.multipliers)
