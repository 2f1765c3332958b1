"""A program's rows as numerical matrices, each row scaled by a power of two."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from sosproof.algebra.arrays import Exact, Floats, Indices, powers_of_two, scaled_floats, to_floats
from sosproof.backends.sdp.multiprecision import DOUBLE, Multiprecision, congruence
from sosproof.sos.relax.program import Block, Program

if TYPE_CHECKING:
    from sosproof.backends.sdp.standard import Standard

_COFACTOR_PENALTY = 1e-6  # without it both halves of a coefficient grow, and swamp the other rows


@dataclass(frozen=True)
class Matrices:
    program: Program
    rows: Indices  # which of the program's rows, in this order

    @cached_property
    def _positions(self) -> Indices:
        positions = np.full(len(self.program.rows), -1)
        positions[self.rows] = np.arange(len(self.rows))
        return positions

    @cached_property
    def row_shifts(self) -> Indices:
        largest = np.full(len(self.program.rows), -np.inf)
        for block in self.program.blocks:
            bits = block.table.bits + _column_shifts(block)[block.table.columns]
            np.maximum.at(largest, block.table.rows, bits)
        chosen = largest[self.rows]
        return np.rint(np.where(np.isfinite(chosen), -chosen, 0)).astype(np.int64)

    def scaled(self, residual: Exact) -> Exact:
        """A vector over the program's rows, in these rows and their scale."""
        return np.asarray(residual[self.rows] * powers_of_two(self.row_shifts))

    def _entries(self, block: Block) -> tuple[Indices, Indices, Exact, Indices]:
        """The rows, columns and values of the table's entries in these rows, and their shifts."""
        table = block.table
        kept = self._positions[table.rows] >= 0
        rows = self._positions[table.rows[kept]]
        return rows, table.columns[kept], table.values[kept], self.row_shifts[rows]

    def dense(self, block: Block, bits: int) -> Multiprecision:
        """One symmetric matrix for each row."""
        rows, columns, values, shifts = self._entries(block)

        def spread(entries: Floats) -> Floats:
            table = np.zeros((len(self.rows), block.table.width))
            table[rows, columns] = entries
            return table[:, block.pattern]

        largest = _column_shifts(block)
        values = values * powers_of_two(shifts + largest[columns])
        stack = Multiprecision.of(values, bits).rearranged(spread)
        pairs = block.monomial_shifts[:, None] + block.monomial_shifts
        if (scales := np.exp2(pairs - largest[block.pattern])).min() < 1:
            stack = stack.combined(np.multiply, Multiprecision.snapped(scales, 6))
        if block.face is None:
            return stack
        return congruence(stack, Multiprecision.of(_face_change(block), bits + DOUBLE))

    def standard(self, rhs: Floats) -> "Standard":
        """In doubles. If there is one more row than right-hand sides, it is the cost."""
        from scipy import sparse  # slow to import, and the central path does without it

        from sosproof.backends.sdp.standard import Cone, Standard

        cones = []
        for block in self.program.blocks:
            rows, columns, values, shifts = self._entries(block)
            typical, shape = (
                int(np.median(block.monomial_shifts)),
                (len(rhs) + 1, block.table.width),
            )
            entries = scaled_floats(values, shifts + 2 * typical)
            table = sparse.csc_array((entries, (rows, columns)), shape)
            face = None if block.face is None else to_floats(_face_change(block))
            scales = np.exp2(block.monomial_shifts - typical)
            penalty = _COFACTOR_PENALTY * abs(block.cofactor_sign)
            cones.append(Cone(table, block.pattern, scales, face, penalty))
        return Standard(cones, rhs)


def _face_change(block: Block) -> Exact:
    """From the scaled monomials to the scaled basis of the face."""
    assert block.face is not None
    scales = np.outer(powers_of_two(-block.monomial_shifts), powers_of_two(block.shifts))
    return np.asarray(block.face.T * scales)


def _column_shifts(block: Block) -> Indices:
    """For each product, the largest scale among the pairs of monomials that give it."""
    shifts = block.monomial_shifts
    largest = np.full(block.table.width, 2 * shifts.min())
    np.maximum.at(largest, block.pattern.ravel(), (shifts[:, None] + shifts).ravel())
    return largest
