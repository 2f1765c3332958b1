"""An invertible part of a program's linear system: independent rows, and entries to solve for.

Most rows are reached by an entry that reaches no other. The rank of the rest is found modulo a
prime; an unlucky prime can only lose a proof.
"""

from dataclasses import dataclass

import numpy as np
from flint import nmod_mat

from sosproof.algebra.arrays import Floats, Indices
from sosproof.sos.relax.program import Block, Program

_PRIMES = (1_048_573, 1_048_571, 1_048_559)  # below 2^20: sums of products stay exact in floats


@dataclass(frozen=True)
class Pivots:
    lone_rows: Indices
    lone_entries: Indices  # for each, the block, row and column of an entry that reaches only it
    coupled_rows: Indices
    coupled_entries: Indices

    @property
    def rows(self) -> Indices:
        return np.sort(np.concatenate([self.lone_rows, self.coupled_rows]))


def choose_pivots(program: Program) -> Pivots:
    lone = np.full((len(program.rows), 3), -1, dtype=np.int64)
    reached = np.zeros(len(program.rows), dtype=bool)
    for number, block in sorted(enumerate(program.blocks), key=lambda pair: pair[1].side):
        table = block.table
        reached[table.rows] = True
        if block.face is None:
            single = np.bincount(table.columns, minlength=table.width)[table.columns] == 1
            lone[table.rows[single]] = _entries(number, block)[table.columns[single]]
    lone_rows = np.flatnonzero(lone[:, 0] >= 0)
    rest = np.flatnonzero(reached & (lone[:, 0] < 0))
    return Pivots(lone_rows, lone[lone_rows], *_coupled(program, rest))


def _entries(number: int, block: Block) -> Indices:
    """The entries that can differ in effect: one for each product, or all of a face's."""
    if block.face is None:
        left, right = np.divmod(np.unique(block.pattern, return_index=True)[1], block.side)
    else:
        left, right = np.triu_indices(block.side)
    return np.column_stack([np.full(len(left), number), left, right])


def _coupled(program: Program, rows: Indices) -> tuple[Indices, Indices]:
    if not len(rows):
        return rows, np.zeros((0, 3), dtype=np.int64)
    denominators = {int(value.q) for block in program.blocks for value in block.table.values}
    prime = min(_PRIMES, key=lambda p: any(d % p == 0 for d in denominators))
    position = program.positions(rows)
    matrix = np.hstack([_modular(block, position, len(rows), prime) for block in program.blocks])
    entries = np.vstack([_entries(number, block) for number, block in enumerate(program.blocks)])
    weights = np.count_nonzero(matrix, axis=0)
    order = np.argsort(weights, kind="stable")[np.count_nonzero(weights == 0) :]
    columns = order[_independent_columns(matrix[:, order], prime)]
    return rows[_independent_columns(matrix[:, columns].T, prime)], entries[columns]


def _modular(block: Block, position: Indices, height: int, prime: int) -> Floats:
    table, dense = block.table.on_rows(position), np.zeros((height, block.table.width))
    residues = [int(v.p % prime) * pow(int(v.q), prime - 2, prime) % prime for v in table.values]
    dense[table.rows, table.columns] = residues
    if block.face is None:
        return dense
    face = (block.face % prime).astype(np.float64)
    left, right = np.triu_indices(block.side)
    half = _reduced(dense[:, block.pattern] @ face.T, prime)
    return np.asarray(_reduced(face @ half, prime)[:, left, right])


def _reduced(array: Floats, prime: int) -> Floats:
    return np.asarray(array - prime * np.rint(array / prime))


def pivot_columns(matrix: nmod_mat) -> list[int]:
    (echelon, rank), pivots = matrix.rref(), list[int]()
    for column in range(matrix.ncols()):
        if len(pivots) < rank and int(echelon[len(pivots), column]):
            pivots.append(column)
    return pivots


def _independent_columns(matrix: Floats, prime: int) -> Indices:
    """The first columns that span the rest, taken a batch at a time."""
    height = len(matrix)
    chosen: list[int] = []
    remaining = np.arange(matrix.shape[1])
    while len(remaining) and len(chosen) < height:
        columns = [*chosen, *remaining[: 2 * height]]
        entries = matrix[:, columns].astype(np.int64).ravel().tolist()
        batch = nmod_mat(height, len(columns), entries, prime)
        chosen = [columns[k] for k in pivot_columns(batch)]
        remaining = remaining[2 * height :]
        if len(remaining) and len(chosen) < height:
            # A random vector orthogonal to the span shows which columns lie outside it.
            kernel, nullity = batch.transpose().nullspace()
            mixture = np.random.default_rng(0).integers(prime, size=height)
            mixture[nullity:] = 0
            normal = kernel * nmod_mat(height, 1, mixture.tolist(), prime)
            probe = np.array([int(entry) for entry in normal.entries()], dtype=np.float64)
            remaining = remaining[_reduced(probe @ matrix, prime)[remaining] != 0]
    return np.array(chosen, dtype=np.int64)
