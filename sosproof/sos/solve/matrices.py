"""A program's rows as numerical matrices, each row scaled by a power of two."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sosproof.algebra.arrays import Exact, Floats, Indices, powers_of_two, scaled_floats, to_floats
from sosproof.backends.sdp.multiprecision import DOUBLE, Multiprecision, congruence
from sosproof.sos.relax.program import Block, Program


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
        """The table's entries in these rows, and the powers of two that bring them near one."""
        table = block.table
        kept = self._positions[table.rows] >= 0
        rows, columns = self._positions[table.rows[kept]], table.columns[kept]
        return (
            rows,
            columns,
            table.values[kept],
            self.row_shifts[rows] + _column_shifts(block)[columns],
        )

    def dense(self, block: Block, bits: int) -> Multiprecision:
        """One symmetric matrix for each row."""
        rows, columns, values, shifts = self._entries(block)

        def spread(entries: Floats) -> Floats:
            table = np.zeros((len(self.rows), block.table.width))
            table[rows, columns] = entries
            return table[:, block.pattern]

        stack = Multiprecision.of(values * powers_of_two(shifts), bits).rearranged(spread)
        if (scales := _entry_scales(block)).min() < 1:
            stack = stack.combined(np.multiply, Multiprecision.snapped(scales, 6))
        if block.face is None:
            return stack
        return congruence(stack, Multiprecision.of(_face_change(block), bits + DOUBLE))

    def structure(self, block: Block) -> tuple[Indices, Indices, Floats, Floats, Floats | None]:
        """In doubles: the table's rows, columns and entries, the monomials' scales, the face."""
        rows, columns, values, shifts = self._entries(block)
        shifts += _typical_shift(block) - _column_shifts(block)[columns]
        entries = scaled_floats(values, shifts)
        scales = np.exp2(block.monomial_shifts - _typical_shift(block) // 2)
        face = None if block.face is None else to_floats(_face_change(block))
        return rows, columns, entries, scales, face


def _typical_shift(block: Block) -> int:
    return 2 * int(np.median(block.monomial_shifts))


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


def _entry_scales(block: Block) -> Floats:
    shifts = block.monomial_shifts
    return np.exp2(shifts[:, None] + shifts - _column_shifts(block)[block.pattern])
