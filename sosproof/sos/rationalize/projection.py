"""The exact projection of Gram matrices onto a program's identity, along its pivot entries."""

from collections.abc import Sequence

import numpy as np

from sosproof.algebra.arrays import Exact, Indices, exact_zeros, from_matrix, rational_matrix
from sosproof.sos.relax.pivots import Pivots
from sosproof.sos.relax.program import Program


class Projection:
    def __init__(self, program: Program, pivots: Pivots) -> None:
        self._program, self._pivots = program, pivots
        self._coupled = effects(program, pivots.coupled_entries)
        self._square = rational_matrix(self._coupled[pivots.coupled_rows])
        self._lone = exact_zeros(len(pivots.lone_rows))
        for number, block in enumerate(program.blocks):
            mine = np.flatnonzero(pivots.lone_entries[:, 0] == number)
            if len(mine):
                _, left, right = pivots.lone_entries[mine].T
                values = exact_zeros(block.table.width)
                values[block.table.columns] = block.table.values
                self._lone[mine] = values[block.pattern[left, right]] * block.weights(left, right)

    def __call__(self, grams: Sequence[Exact]) -> list[Exact]:
        pivots, result = self._pivots, [gram.copy() for gram in grams]
        residual = self._program.residual(grams)
        if len(pivots.coupled_rows):
            changes = self._square.solve(rational_matrix(residual[pivots.coupled_rows, None]))
            _subtract(result, pivots.coupled_entries, from_matrix(changes)[:, 0])
            residual = residual - from_matrix(rational_matrix(self._coupled) * changes)[:, 0]
        _subtract(result, pivots.lone_entries, residual[pivots.lone_rows] / self._lone)
        return result


def _subtract(grams: list[Exact], entries: Indices, changes: Exact) -> None:
    for (number, left, right), change in zip(entries.tolist(), changes, strict=True):
        gram = grams[number]
        gram[left, right] = gram[right, left] = gram[left, right] - change


def effects(program: Program, entries: Indices) -> Exact:
    """One column for each entry: what raising it and its mirror image by one adds to the rows."""
    columns = exact_zeros(len(program.rows), len(entries))
    for number in np.unique(entries[:, 0]):
        block, mine = program.blocks[number], np.flatnonzero(entries[:, 0] == number)
        _, lefts, rights = entries[mine].T
        basis = np.eye(block.side, dtype=object) if block.face is None else block.face
        supports = [np.flatnonzero(row) for row in basis]
        products = np.zeros((block.table.width, len(mine)), dtype=object)
        for k, (left, right) in enumerate(zip(lefts, rights, strict=True)):
            i, j = supports[left], supports[right]
            terms = np.outer(basis[left, i], basis[right, j]).ravel()
            np.add.at(products[:, k], block.pattern[np.ix_(i, j)].ravel(), terms)
        images = block.table.matrix(len(program.rows)) * rational_matrix(products)
        columns[:, mine] = from_matrix(images) * block.weights(lefts, rights)
    return columns
