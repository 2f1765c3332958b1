"""The joint program of all conditions, over a family of values: an affine space of coefficients.

A claim has to lie in the span of its Gram matrices. So whenever those shrink to a face, linear
equations on the coefficients follow, and the family shrinks too. Those equations are exact.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from flint import fmpq, fmpq_mat

from sosproof.algebra.arrays import Exact, from_matrix, rational_matrix
from sosproof.algebra.numbers import log2, rational
from sosproof.sos.rationalize.faces import on_faces
from sosproof.sos.rationalize.projection import effects
from sosproof.sos.relax.pivots import choose_pivots
from sosproof.sos.relax.pruning import prune
from sosproof.sos.relax.sparse import with_target
from sosproof.synthesis.relaxation import Part
from sosproof.synthesis.templates import Numbers, affine_parts
from sosverify.polynomial import Polynomial

_SWEEPS = 3  # of equilibration; it need not be right to more than a few bits


@dataclass(frozen=True)
class Family:
    """(1, coefficients) = chart . (1, parameters). Each parameter is one of the coefficients."""

    names: Sequence[str]
    chart: fmpq_mat
    parts: tuple[Part, ...]

    @staticmethod
    def of(names: Sequence[str], parts: Sequence[Part]) -> "Family":
        chart = rational_matrix(np.eye(len(names) + 1, dtype=np.int64))
        weighted = zip(parts, _weights(parts), strict=True)
        return Family(names, chart, tuple(replace(part, weight=w) for part, w in weighted))

    def with_part(self, part: Part) -> "Family":
        """Its parameters are still all the coefficients."""
        return replace(self, parts=(*self.parts, replace(part, columns=part.columns * self.chart)))

    def form(self, linear: Polynomial) -> fmpq_mat:
        """A function of the coefficients, as a row on (1, parameters)."""
        parts = affine_parts(linear)
        row = [rational(parts.get(x, Polynomial()).constant_term()) for x in ("", *self.names)]
        return fmpq_mat([row]) * self.chart

    def numbers(self, parameters: Iterable[fmpq]) -> Numbers:
        values = self.chart * fmpq_mat([[fmpq(1), *parameters]]).transpose()
        return dict(zip(self.names, values.entries()[1:], strict=True))

    def changed(self, change: fmpq_mat) -> "Family":
        parts = tuple(replace(part, columns=part.columns * change) for part in self.parts)
        return Family(self.names, self.chart * change, parts)

    def solving(self, equations: Exact) -> "Family | None":
        """Each row vanishes on (1, parameters). None if they contradict each other."""
        equations = equations[equations.astype(bool).any(axis=1)]
        if not len(equations):
            return self
        # To solve for a parameter is to divide by its factor, so those with short ones go first.
        integers = [
            from_matrix(rational_matrix(row[None]).numer_denom()[0])[0] for row in equations
        ]
        heights = np.abs(np.array(integers)).max(axis=0)
        order = [*sorted(range(len(heights) - 1, 0, -1), key=heights.__getitem__), 0]
        echelon, rank = rational_matrix(equations[:, order]).rref()
        solved = from_matrix(echelon)[:rank]
        pivots = [order[k] for k in leading_columns(solved)]
        if 0 in pivots:
            return None
        change = np.eye(len(order), dtype=np.int64).astype(object)
        change[pivots] = -solved[:, np.argsort(order)]
        return self.changed(rational_matrix(np.delete(change, pivots, axis=1)))

    def without(self, names: Collection[str]) -> "Family | None":
        rows = [k for k, name in enumerate(self.names, start=1) if name in names]
        return self.solving(from_matrix(self.chart)[rows])

    def directions(self) -> "Family":
        """Those in which a solution can move without end."""
        linear = np.diag(np.arange(self.chart.ncols()) > 0).astype(np.int64)
        rays = self.changed(rational_matrix(linear))
        rays.chart[0, 0] = 1
        return rays

    def on_faces(self, kernels: Sequence[Exact]) -> "Family":
        """One kernel for each block, in the order of the parts."""
        rest, parts = iter(kernels), []
        for part in self.parts:
            own = [next(rest) for _ in part.program.blocks]
            parts.append(replace(part, program=on_faces(part.program, own)))
        return replace(self, parts=tuple(parts))


def leading_columns(echelon: Exact) -> list[int]:
    return [int(row.argmax()) for row in echelon.astype(bool) if row.any()]


def presolved(family: Family) -> Family | None:
    """Prune monomials and solve the equations that follow, until neither finds more."""
    while True:
        parts = [_pruned(part) for part in family.parts]
        if None in parts:
            return None
        family = replace(family, parts=tuple(filter(None, parts)))
        equations = [np.zeros((0, family.chart.ncols()), object), *map(_equations, family.parts)]
        smaller = family.solving(np.vstack(equations))
        if smaller is None or smaller is family:
            return smaller
        family = smaller


def _pruned(part: Part) -> Part | None:
    if any(block.face is not None for block in part.program.blocks):
        return part
    columns = from_matrix(part.columns)
    free = np.flatnonzero(columns[:, 1:].astype(bool).any(axis=1)).tolist()
    whole = with_target(part.program, -columns[:, 0])
    *blocks, last = prune(whole, free).blocks or (None,)
    if last is not whole.blocks[-1]:
        return None
    return replace(part, program=replace(whole, blocks=tuple(blocks)))


def _equations(part: Part) -> Exact:
    """A row that depends on others in the Gram matrices must do the same in the claim."""
    pivots, columns = choose_pivots(part.program), from_matrix(part.columns)
    dependent = np.setdiff1d(np.arange(len(columns)), pivots.rows)
    reached = [block.table.rows for block in part.program.blocks]
    if not len(pivots.coupled_rows) or not np.isin(np.concatenate(reached), dependent).any():
        return columns[dependent]
    images, rows = effects(part.program, pivots.coupled_entries), pivots.coupled_rows
    entries = rational_matrix(images[rows]).solve(rational_matrix(columns[rows]))
    return np.asarray(
        columns[dependent] - from_matrix(rational_matrix(images[dependent]) * entries)
    )


def _weights(parts: Sequence[Part]) -> list[fmpq]:
    """Powers of two that make a coefficient weigh about the same in each claim that has it."""
    if not parts:
        return []
    largest = np.array([np.abs(from_matrix(part.columns)).max(axis=0) for part in parts])
    has, weights = largest.astype(bool), np.zeros(len(parts))
    bits = np.array([[log2(entry or fmpq(1)) for entry in row] for row in largest])
    for _ in range(_SWEEPS):
        scales = ((bits + weights[:, None]) * has).sum(axis=0) / has.sum(axis=0).clip(1)
        weights = ((scales - bits) * has).sum(axis=1) / has.sum(axis=1).clip(1)
    return [fmpq(2) ** round(weight) for weight in weights]
