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
        return self.program.positions(self.rows)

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

    def dense(self, block: Block, bits: int) -> Multiprecision:
        """One symmetric matrix for each row."""
        table, largest = block.table.on_rows(self._positions), _column_shifts(block)

        def spread(entries: Floats) -> Floats:
            by_product = np.zeros((len(self.rows), table.width))
            by_product[table.rows, table.columns] = entries
            return by_product[:, block.pattern]

        values = table.values * powers_of_two(self.row_shifts[table.rows] + largest[table.columns])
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
            part = block.table.on_rows(self._positions)
            typical = int(np.median(block.monomial_shifts))
            values = scaled_floats(part.values, self.row_shifts[part.rows] + 2 * typical)
            table = sparse.csc_array(
                (values, (part.rows, part.columns)), (len(rhs) + 1, part.width)
            )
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
