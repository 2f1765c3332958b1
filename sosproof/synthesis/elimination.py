"""A family's parameters, eliminated from its rows.

Each is solved for in one row and put into the others. What is left is a homogeneous program in the
Gram matrices and in one positive number, the weight of the claims' constant parts. It has the form
of an identity's program, and so the same solvers and the same facial reduction apply.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from flint import fmpq, fmpq_mat

from sosproof.algebra.arrays import (
    Exact,
    Floats,
    Indices,
    exact_zeros,
    from_matrix,
    powers_of_two,
    rational_matrix,
    to_floats,
)
from sosproof.sos.relax.program import Block, Program, SparseMatrix
from sosproof.sos.relax.sparse import with_target
from sosproof.synthesis.family import Family, leading_columns

_FILL_POWER = 0.5  # a pivot may be smaller by this power of the fill that it spares


@dataclass(frozen=True)
class Eliminated:
    """Row 0 is the objective, or empty. The last block is the weight of the constant parts."""

    program: Program
    stated: Program  # the same, before any row was changed
    rows: Indices  # in which the parameters were solved for
    columns: Exact  # of the parameters, in those rows

    @property
    def is_unbounded(self) -> bool:
        """Whether the objective has a direction that no claim notices."""
        return 0 in self.rows

    @property
    def constants(self) -> Exact:
        table, column = self.program.blocks[-1].table, exact_zeros(len(self.program.rows))
        column[table.rows] = table.values
        return column

    def stated_grams(self, grams: Sequence[Exact]) -> list[Exact]:
        """In the bases of the family's blocks, and with a weight of one, which comes last."""
        pairs = zip(self.program.blocks, self.stated.blocks, strict=True)
        scales = [powers_of_two(ours.shifts - theirs.shifts) for ours, theirs in pairs]
        weight = grams[-1][0, 0] * fmpq(4) ** int(self.program.blocks[-1].shifts[0])
        return [gram * np.outer(s, s / weight) for gram, s in zip(grams, scales, strict=True)]

    @cached_property
    def noticed(self) -> list[int]:
        """Parameters on which the claims depend independently. The others may as well be zero."""
        return leading_columns(from_matrix(rational_matrix(self.columns).rref()[0]))

    def parameters(self, stated_grams: Sequence[Exact]) -> list[fmpq]:
        claims = rational_matrix(self.stated.residual(stated_grams)[self.rows, None])
        values = exact_zeros(self.columns.shape[1])
        values[self.noticed] = (
            rational_matrix(self.columns[:, self.noticed]).solve(claims).entries()
        )
        return list(values)


def eliminated(family: Family, objective: fmpq_mat | None = None) -> Eliminated:
    width = family.chart.ncols()
    stacks = [exact_zeros(1, width) if objective is None else -from_matrix(objective)]
    blocks: list[Block] = []
    for part in family.parts:
        start = sum(map(len, stacks))
        tables = (replace(b.table, rows=b.table.rows + start) for b in part.program.blocks)
        blocks += [replace(b, table=t) for b, t in zip(part.program.blocks, tables, strict=True)]
        stacks.append(from_matrix(part.weighted))
    columns = np.vstack(stacks)
    stated = with_target(Program(tuple(blocks), range(len(columns))), -columns[:, 0])
    order = _pivot_order(columns[:, 1:], stated)
    echelon, rank = rational_matrix(columns[order, 1:].T).rref()
    solved = from_matrix(echelon)[:rank]
    rows = order[leading_columns(solved)]
    multiples = rational_matrix(solved.T)
    changed = tuple(_substituted(block, rows, multiples, order) for block in stated.blocks)
    return Eliminated(replace(stated, blocks=changed), stated, rows, columns[rows, 1:])


def _pivot_order(columns: Exact, program: Program) -> Indices:
    """The rows that have parameters: large pivots that cause little fill first, and row 0 last."""
    used = np.flatnonzero(columns[1:].astype(bool).any(axis=1)) + 1
    reached = np.concatenate([block.table.rows for block in program.blocks])
    entries = np.bincount(reached, minlength=len(columns))[used] + 1
    rest: Floats = to_floats(columns[used])
    rest /= np.abs(rest).max(axis=0, initial=1e-300)
    rest /= (entries * np.count_nonzero(rest, axis=1))[:, None] ** _FILL_POWER
    first = []
    for _ in range(min(rest.shape)):
        row, column = np.unravel_index(np.abs(rest).argmax(), rest.shape)
        if not rest[row, column]:
            break
        first.append(int(used[row]))
        changing = np.flatnonzero(rest[:, column])
        rest[changing] -= np.outer(rest[changing, column] / rest[row, column], rest[row])
        rest[:, column] = 0
    return np.array(list(dict.fromkeys([*first, *used.tolist(), 0])), dtype=np.int64)


def _substituted(block: Block, pivots: Indices, multiples: fmpq_mat, rows: Indices) -> Block:
    """Row rows[i] less multiples[i] times the pivot rows."""
    table = block.table
    touched = np.unique(table.columns[np.isin(table.rows, pivots)])
    if not len(touched):
        return block
    moved = np.isin(table.columns, touched) & np.isin(table.rows, rows)
    dense, position = exact_zeros(len(rows), len(touched)), np.zeros(rows.max() + 1, np.int64)
    position[rows] = np.arange(len(rows))
    places = position[table.rows[moved]], np.searchsorted(touched, table.columns[moved])
    dense[places] = table.values[moved]
    left = from_matrix(
        rational_matrix(dense) - multiples * rational_matrix(dense[position[pivots]])
    )
    i, j = np.nonzero(left)
    merged = (
        np.concatenate([table.rows[~moved], rows[i]]),
        np.concatenate([table.columns[~moved], touched[j]]),
        np.concatenate([table.values[~moved], left[i, j]]),
    )
    return replace(block, table=SparseMatrix(*merged, table.width))
