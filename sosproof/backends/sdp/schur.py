"""The interior-point method on a program's own structure: large blocks, or very many small ones.

Entries of a Gram matrix matter only through the products of monomials that they give, so a large
block's part of the Schur complement is assembled over products, at a cost of side^4 rather than
side^6. Small blocks are handled a stack at a time, and a sparse complement is factored as such.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse
from scipy.linalg import cho_factor, cho_solve

from sosproof.algebra.arrays import Floats, Indices
from sosproof.backends.sdp import interior
from sosproof.backends.sdp.interior import Iterate, Scaled
from sosproof.backends.sdp.standard import Cone, SdpAnswer, Standard

_KRONECKER_SIDE = 16  # up to here one outer product beats a loop over the products
_MOST_STEPS = 90
_ACCURACY = 1e-10
_INFEASIBLE_START = 10.0  # the multiple of I to start from
_NOISE = 1e-15
_RIDGE = 1e-15
_SPARSE_SHARE = 0.03  # of entries in the complement, below which sparse factoring is faster


class _LargeBlock:
    def __init__(self, cone: Cone, size: int) -> None:
        self.cone, flat = cone, cone.pattern.ravel()
        self.rows = np.unique(cone.table.indices[cone.table.indices < size]).astype(np.int64)
        table = cone.table.tocsr()[self.rows]
        self._table = table.toarray() if table.nnz * 30 > np.prod(table.shape) else table
        self._sums = sparse.csr_array((np.ones(len(flat)), (flat, np.arange(len(flat)))))
        left, right = np.triu_indices(len(cone.pattern))
        order = np.argsort(cone.pattern[left, right], kind="stable")
        ends = np.cumsum(np.bincount(cone.pattern[left, right]))[:-1]
        self._pairs = [np.split(a[order], ends) for a in (left, right, 2.0 - (left == right))]

    def schur(self, scaling: Floats) -> Floats:
        factor = self.cone.expand(scaling)
        metric, products = factor @ factor.T, np.empty((self._sums.shape[0],) * 2)
        for row, left, right, counts in zip(products, *self._pairs, strict=True):
            row[:] = self._sums @ (metric[left].T * counts @ metric[right]).ravel()
        return np.asarray(self._table @ (self._table @ products).T)


def _symmetric_kronecker(scalings: Floats) -> sparse.bsr_array:
    """X -> W X W on packed triangles, for each W = G G^T of a stack."""
    metrics, count = scalings @ scalings.mT, len(scalings)
    left, right = np.triu_indices(metrics.shape[-1])
    lefts, rights, weights = (
        metrics[:, left],
        metrics[:, right],
        np.where(left == right, 0.5**0.5, 1),
    )
    blocks = lefts[:, :, left] * rights[:, :, right] + lefts[:, :, right] * rights[:, :, left]
    blocks *= np.outer(weights, weights)
    return sparse.bsr_array((blocks, np.arange(count), np.arange(count + 1)))


@dataclass(frozen=True)
class SchurIterate:
    """An iterate, with its primal and dual value and its greatest primal residual."""

    iterate: Iterate
    groups: list[Indices]
    primal: float
    dual: float
    residual: float

    @property
    def is_feasible(self) -> bool:
        """On both sides. The primal side alone may be so many steps earlier."""
        return self.iterate.infeasibility < _ACCURACY

    def factors(self) -> list[Floats]:
        """For each block, L with X = L L^T."""
        return interior.ungroup(self.groups, self.iterate.factors())

    def answer(self) -> SdpAnswer:
        return SdpAnswer([factor @ factor.T for factor in self.factors()], self.iterate.multipliers)


class _Structure:
    def __init__(self, standard: Standard) -> None:
        self.groups = interior.group_by_side([cone.side for cone in standard.cones])
        stacks = [[standard.cones[b] for b in group] for group in self.groups]
        ordered = Standard(
            [cone for stack in stacks for cone in stack], standard.rhs, standard.trace
        )
        self.rows, self.rhs, self.cost = ordered.matrices()
        self._steering = self.cost + interior.pack(
            [
                np.multiply.outer([c.penalty for c in stack], np.eye(stack[0].side))
                for stack in stacks
            ]
        )
        self.shapes = [(len(stack), stack[0].side) for stack in stacks]
        self._size, self._traced = len(standard.rhs), standard.trace is not None
        self._small: dict[int, sparse.csr_array] = {}
        self._large: list[tuple[int, int, _LargeBlock]] = []
        start = 0
        for number, (count, side) in enumerate(self.shapes):
            end = start + count * side * (side + 1) // 2
            if side <= _KRONECKER_SIDE:
                self._small[number] = self.rows[: self._size, start:end].tocsr()
            else:
                blocks = (_LargeBlock(cone, self._size) for cone in stacks[number])
                self._large += [(number, k, block) for k, block in enumerate(blocks)]
            start = end

    def _moved(self, vector: Floats, changes: list[Floats]) -> Floats:
        pairs = zip(changes, interior.unpack(vector, self.shapes), strict=True)
        return interior.pack([change @ stack @ change.mT for change, stack in pairs])

    def scaled(self, iterate: Iterate) -> Scaled:
        scalings, transposes = iterate.scalings, [g.mT for g in iterate.scalings]

        def apply(vector: Floats) -> Floats:
            return np.asarray(self.rows @ self._moved(vector, scalings))

        def adjoint(multipliers: Floats) -> Floats:
            return self._moved(multipliers @ self.rows, transposes)

        trace = apply(interior.pack([g.mT @ g for g in scalings])) if self._traced else None
        return Scaled(
            apply,
            adjoint,
            self._factored(scalings, trace),
            self._moved(self._steering, transposes),
            max(_NOISE, iterate.least_eigenvalue() / 100),
        )

    def _factored(self, scalings: list[Floats], trace: Floats | None) -> Callable[[Floats], Floats]:
        size = self._size
        small = sum(
            (
                rows @ _symmetric_kronecker(scalings[k]).tocsr() @ rows.T
                for k, rows in self._small.items()
            ),
            sparse.csr_array((size, size)),
        )
        filled = small.nnz + sum(len(block.rows) ** 2 for _, _, block in self._large)
        parts = ((block.rows, block.schur(scalings[k][i])) for k, i, block in self._large)
        if trace is None and filled < _SPARSE_SHARE * size**2:
            return _sparse_solver(small, parts)
        whole = np.zeros((len(self.rhs),) * 2)
        whole[:size, :size] = small.toarray()
        for rows, part in parts:
            whole[(slice(size),) * 2 if len(rows) == size else np.ix_(rows, rows)] += part
        if trace is not None:
            whole[size] = whole[:, size] = trace
        whole[np.diag_indices(len(whole))] *= 1 + 10 * _RIDGE
        factor = cho_factor(whole.T, check_finite=False, overwrite_a=True)
        return partial(cho_solve, factor, check_finite=False)


def _sparse_solver(
    small: sparse.csr_array, parts: Iterator[tuple[Indices, Floats]]
) -> Callable[[Floats], Floats]:
    from scipy.sparse.linalg import splu

    entries = small.tocoo()
    triples = [(entries.data, entries.row, entries.col)]
    triples += [
        (part.ravel(), np.repeat(rows, len(rows)), np.tile(rows, len(rows))) for rows, part in parts
    ]
    data, rows, columns = map(np.concatenate, zip(*triples, strict=True))
    data[rows == columns] *= 1 + _RIDGE
    whole = sparse.csc_array((data, (rows, columns)), small.shape)
    try:
        return splu(whole, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True}).solve
    except RuntimeError as error:
        raise np.linalg.LinAlgError(str(error)) from None


def visits(standard: Standard) -> Iterator[SchurIterate]:
    """The iterates, until doubles give out. With a fixed trace, X = I should be feasible."""
    structure, traced = _Structure(standard), standard.trace is not None
    rhs = structure.rhs
    iterate = Iterate(
        [np.tile(np.eye(side), (count, 1, 1)) for count, side in structure.shapes],
        [np.full(shape, 1.0 if traced else _INFEASIBLE_START) for shape in structure.shapes],
        -np.eye(1, len(rhs), len(rhs) - 1)[0] * traced,
        1.0,
    )
    for _ in range(_MOST_STEPS):
        point = interior.pack([factor @ factor.mT for factor in iterate.factors()])
        residual = float(np.abs(structure.rows @ point - rhs).max(initial=0))
        values = float(structure.cost @ point), float(iterate.multipliers @ rhs)
        yield SchurIterate(iterate, structure.groups, *values, residual)
        try:
            iterate = interior.step(structure.scaled(iterate), rhs, iterate)
        except np.linalg.LinAlgError:
            return
        if not iterate.gap < 1 / _ACCURACY**1.5:
            return


def solve(standard: Standard, is_enough: Callable[[SchurIterate], bool]) -> SdpAnswer:
    for visit in visits(standard):
        is_solved = visit.iterate.gap < _ACCURACY * (1 + abs(visit.primal))
        if (visit.is_feasible and is_solved) or is_enough(visit):
            break
    return visit.answer()
