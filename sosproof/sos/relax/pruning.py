"""Monomials that no solution can use.

A row that only diagonal entries reach, all with one sign, forces those entries to zero, and with
them their rows and columns. Repeated, this leaves half the Newton polytope when there are no
constraints, and its analogue when there are.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sosproof.sos.relax.program import Program


def prune(program: Program, free_rows: Sequence[int] = ()) -> Program:
    """The free rows constrain nothing, as row 0 when a bound is being optimized."""
    blocks = program.blocks
    alive = [np.ones(block.side, dtype=bool) for block in blocks]
    positive = [(block.table.values > 0).astype(bool) for block in blocks]
    while True:
        rising, falling = np.zeros((2, len(program.rows)), dtype=bool)
        rising[list(free_rows)] = falling[list(free_rows)] = True
        for block, kept, is_positive in zip(blocks, alive, positive, strict=True):
            pattern, table = block.pattern[np.ix_(kept, kept)], block.table
            pairs = np.bincount(pattern.ravel(), minlength=table.width)[table.columns]
            rising[table.rows[(pairs > 1) | ((pairs == 1) & is_positive)]] = True
            falling[table.rows[(pairs > 1) | ((pairs == 1) & ~is_positive)]] = True
        one_sided = rising != falling
        if not one_sided.any():
            break
        for block, kept in zip(blocks, alive, strict=True):
            forced = np.zeros(block.table.width, dtype=bool)
            forced[block.table.columns[one_sided[block.table.rows]]] = True
            kept &= ~forced[np.diagonal(block.pattern)]
    smaller = (
        block if kept.all() else block.keeping(np.flatnonzero(kept))
        for block, kept in zip(blocks, alive, strict=True)
        if kept.any()
    )
    return replace(program, blocks=tuple(smaller))
