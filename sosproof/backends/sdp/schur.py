"""The interior-point method on a program's own structure: large blocks, or very many small ones.

Entries of a Gram matrix matter only through the products of monomials that they give, so a large
block's part of the Schur complement is assembled over products, at a cost of side^4 rather than
side^6. Small blocks are handled a stack at a time, and a sparse complement is factored as such.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import cho_factor, cho_solve

from sosproof.algebra.arrays import Floats, Indices
from sosproof.backends.sdp import interior
from sosproof.backends.sdp.interior import Iterate, Scaled
from sosproof.backends.sdp.standard import Cone, SdpAnswer, Standard

_KRONECKER_SIDE = 16  # up to here one outer product beats a loop over the products
_BAND = 24  # monomials; narrower bands save little more, and each needs its own table of sums
_CACHED_ROWS = 64  # of a complement: so many are transposed within the cache
_SPARSE_SHARE = 0.03  # of entries that are not zero, below which sparse arithmetic is faster
_MOST_STEPS = 90  # a path that converges at all takes a third of this
_ACCURACY = 1e-10  # of the gap and the residuals: about all that doubles give
_DIVERGED_GAP = 1e15  # beside it, no digit of the data is left
_INFEASIBLE_START = 10.0  # times I: an infeasible start should lie beyond the solution
_ROUNDOFF = 1e-15  # no residual gets lower, and a ridge of this size keeps the pivots positive


def _dense_if_faster(matrix: sparse.csr_array) -> sparse.csr_array | Floats:
    return matrix.toarray() if matrix.nnz > _SPARSE_SHARE * np.prod(matrix.shape) else matrix


class _LargeBlock:
    """Between products p and q, the complement sums W_ik W_jl over the pairs ij of p and kl of q.

    The products are ordered by the first monomial that any of their pairs uses. By symmetry p need
    only meet the products from its own band on, and those lie in a trailing submatrix of W.
    """

    def __init__(self, cone: Cone, size: int) -> None:
        self._cone, side = cone, len(cone.pattern)
        firsts = np.unique(cone.pattern, return_index=True)[1] // side // _BAND * _BAND
        order = np.argsort(firsts, kind="stable")
        pattern = np.argsort(order)[cone.pattern]
        self.rows = np.unique(cone.table.indices[cone.table.indices < size]).astype(np.int64)
        self._table = _dense_if_faster(cone.table[:, order].tocsr()[self.rows])
        self._bands = []
        bands = np.unique(firsts[order], return_index=True, return_counts=True)
        for first, start, count in zip(*bands, strict=True):
            flat = pattern[first:, first:].ravel()
            sums = sparse.csr_array((np.ones(len(flat)), (flat, np.arange(len(flat)))))
            self._bands.append((first, start, start + count, sums[start:]))
        left, right = np.triu_indices(side)
        by_product = np.argsort(pattern[left, right], kind="stable")
        ends = np.cumsum(np.bincount(pattern[left, right]))[:-1]
        parts = (np.split(a[by_product], ends) for a in (left, right, 2.0 - (left == right)))
        self._pairs = list(zip(*parts, strict=True))

    def schur(self, scaling: Floats) -> Floats:
        factor = self._cone.expand(scaling)
        metric, products = factor @ factor.T, np.empty((len(self._pairs),) * 2)
        for first, start, end, sums in self._bands:
            tail = metric[:, first:]
            for p, (left, right, counts) in enumerate(self._pairs[start:end], start):
                products[p, start:] = sums @ (tail[left].T * counts @ tail[right]).ravel()
            products[end:, start:end] = products[start:end, end:].T
        half, part = self._table @ products, np.empty((len(self.rows),) * 2)
        for start in range(0, len(part), _CACHED_ROWS):
            rows = slice(start, start + _CACHED_ROWS)
            part[:, rows] = self._table @ half[rows].T
        return part


def _symmetric_kronecker(scalings: Floats) -> sparse.csr_array:
    """X -> W X W on packed triangles, for each W = G G^T of a stack."""
    metrics, count = scalings @ scalings.mT, len(scalings)
    left, right = np.triu_indices(metrics.shape[-1])
    lefts, rights = metrics[:, left], metrics[:, right]
    blocks = lefts[:, :, left] * rights[:, :, right] + lefts[:, :, right] * rights[:, :, left]
    weights = np.where(left == right, 0.5**0.5, 1)
    blocks *= np.outer(weights, weights)
    return sparse.bsr_array((blocks, np.arange(count), np.arange(count + 1))).tocsr()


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

    @property
    def is_optimal(self) -> bool:
        return self.is_feasible and self.iterate.gap < _ACCURACY * (1 + abs(self.primal))

    def factors(self) -> list[Floats]:
        """For each block, L with X = L L^T."""
        return interior.ungroup(self.groups, self.iterate.factors())

    def answer(self) -> SdpAnswer:
        return SdpAnswer([factor @ factor.T for factor in self.factors()], self.iterate.multipliers)


class _Structure:
    """The program with its blocks stacked by rising side, so that the small ones come first."""

    def __init__(self, standard: Standard) -> None:
        self.groups = interior.group_by_side([cone.side for cone in standard.cones])
        stacks = [[standard.cones[b] for b in group] for group in self.groups]
        ordered = replace(standard, cones=[cone for stack in stacks for cone in stack])
        self.rows, self.rhs, self.cost = ordered.matrices
        penalties = (np.multiply.outer([c.penalty for c in s], np.eye(s[0].side)) for s in stacks)
        self._steering = self.cost + interior.pack(list(penalties))
        self.shapes = [(len(stack), stack[0].side) for stack in stacks]
        self._size, self._traced = len(standard.rhs), standard.trace is not None
        small = [c.side * (c.side + 1) // 2 for c in ordered.cones if c.side <= _KRONECKER_SIDE]
        table = self.rows[:, : sum(small)].tocsr()
        # With a fixed trace the complement is dense in any case.
        self._small: Any = _dense_if_faster(table) if self._traced else table
        self._large = [_LargeBlock(cone, self._size) for cone in ordered.cones[len(small) :]]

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
            max(_ROUNDOFF, iterate.least_eigenvalue / 100),
        )

    def _factored(self, scalings: list[Floats], trace: Floats | None) -> Callable[[Floats], Floats]:
        size = self._size
        metrics = [_symmetric_kronecker(g) for g in scalings if g.shape[-1] <= _KRONECKER_SIDE]
        metric = sparse.block_diag(metrics or [sparse.csr_array((0, 0))], "csr")
        small = self._small @ metric @ self._small.T
        large = (g for stack in scalings if stack.shape[-1] > _KRONECKER_SIDE for g in stack)
        parts = ((block.rows, block.schur(g)) for block, g in zip(self._large, large, strict=True))
        filled = small.size + sum(len(block.rows) ** 2 for block in self._large)
        if trace is None and filled < _SPARSE_SHARE * size**2:
            return _sparse_solver(small.tocoo(), parts)
        whole = small if isinstance(small, np.ndarray) else small.toarray()
        for rows, part in parts:
            whole[(slice(size),) * 2 if len(rows) == size else np.ix_(rows, rows)] += part
        if trace is not None:
            whole[size] = whole[:, size] = trace
        whole[np.diag_indices(len(whole))] *= 1 + 10 * _ROUNDOFF
        factor = cho_factor(whole.T, check_finite=False, overwrite_a=True)
        return partial(cho_solve, factor, check_finite=False)


def _sparse_solver(
    small: sparse.coo_array, parts: Iterable[tuple[Indices, Floats]]
) -> Callable[[Floats], Floats]:
    from scipy.sparse.linalg import splu

    triples = [(small.data, small.row, small.col)]
    triples += [
        (part.ravel(), np.repeat(rows, len(rows)), np.tile(rows, len(rows))) for rows, part in parts
    ]
    data, rows, columns = map(np.concatenate, zip(*triples, strict=True))
    data[rows == columns] *= 1 + _ROUNDOFF
    whole = sparse.csc_array((data, (rows, columns)), small.shape)
    try:
        return splu(whole, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True}).solve
    except RuntimeError as error:
        raise np.linalg.LinAlgError(str(error)) from None


def iterates(standard: Standard) -> Iterator[SchurIterate]:
    """Until doubles give out. With a fixed trace, X = I should be feasible."""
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
        if not iterate.gap < _DIVERGED_GAP:
            return
