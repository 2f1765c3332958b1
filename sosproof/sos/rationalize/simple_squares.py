"""Identities that a person might have written: a few squares with small integer coefficients.

On the final face, a linear program picks non-negative weights from a dictionary of short
combinations of the basis. A vertex has few of them, and its weights are then solved for exactly.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
from flint import fmpq

from sosproof.algebra.arrays import (
    Exact,
    exact_array,
    from_matrix,
    powers_of_two,
    rational_matrix,
    to_floats,
)
from sosproof.algebra.numbers import log2
from sosproof.backends.sdp.conic import linear_program
from sosproof.sos.rationalize.projection import effects
from sosproof.sos.relax.program import Block, Program

_MOST_WORK = 60_000  # rows times entries
_LARGEST_BITS = 200
_UNUSED_WEIGHT = 1e-7
# By the side of a block: the most basis elements in one square, and their largest coefficient.
_DICTIONARY = ((2, (2, 4)), (3, (3, 2)), (7, (3, 1)))


@dataclass(frozen=True)
class Square:
    block: int
    weight: fmpq
    coordinates: Exact  # in the block's basis


def _vectors(block: Block) -> Iterator[list[int]]:
    most, height = next((limits for side, limits in _DICTIONARY if block.side <= side), (2, 1))
    values = [v for v in range(-height, height + 1) if v]
    for length in range(1, most + 1):
        for support in combinations(range(block.side), length):
            for chosen in product(values, repeat=length):
                if chosen[0] > 0 and np.gcd.reduce(chosen) == 1:
                    entries = dict(zip(support, chosen, strict=True))
                    yield [entries.get(i, 0) for i in range(block.side)]


def simple_squares(program: Program, deciding: int) -> list[Square] | None:
    """Squares that cancel the deciding block's multiplier, taken once."""
    size = program.size()
    if size.rows * size.total(2) > _MOST_WORK:
        return None
    owners, vectors, columns, costs = [], [], [], []
    for number, block in enumerate(program.blocks):
        found = np.array(list(_vectors(block)))
        scaled = found.astype(object) / powers_of_two(block.shifts)
        if number == deciding and (one := block.constant_coordinates()) is not None:
            scaled = np.vstack([scaled, one])
        left, right = np.triu_indices(block.side)
        entries = np.column_stack([np.full(len(left), number), left, right])
        outer = rational_matrix((scaled[:, left] * scaled[:, right]).T)
        images = from_matrix(rational_matrix(effects(program, entries)) * outer)
        if number == deciding:
            target, images = -images[:, -1], images[:, :-1]
        owners += [number] * len(found)
        vectors += list(scaled[: len(found)])
        columns.append(images)
        costs += list(2 + len(block.factors) + np.abs(found).sum(axis=1) / 4)
    matrix = np.hstack(columns)
    chosen = _vertex(matrix, target, np.array(costs))
    if chosen is None:
        return None
    return [Square(owners[k], weight, vectors[k]) for k, weight in chosen]


def _vertex(matrix: Exact, target: Exact, costs: np.ndarray) -> list[tuple[int, fmpq]] | None:
    """Columns and positive weights that add up to the target."""
    if not target.any():
        return []
    if any(value and abs(log2(value)) > _LARGEST_BITS for value in (*matrix.ravel(), *target)):
        return None
    floats, wanted = to_floats(matrix), to_floats(target)
    floats /= np.abs(floats).max(axis=0) + 1e-300
    tie_break = 1 + np.random.default_rng(0).random(len(costs)) / 20
    weights = linear_program(floats, wanted / np.abs(wanted).max(), costs * tie_break)
    support = [k for k in np.argsort(-weights)[: len(target)] if weights[k] > _UNUSED_WEIGHT]
    echelon, rank = rational_matrix(np.column_stack([matrix[:, support], target])).rref()
    rows = from_matrix(echelon)[:rank]
    pivots = [int(np.flatnonzero(row)[0]) for row in rows]
    solved = exact_array(rows[:, -1])
    if len(support) in pivots or (solved < 0).any():
        return None
    return sorted((int(support[p]), w) for p, w in zip(pivots, solved, strict=True) if w)
