"""Identities that a person might have written: a few squares with small integer coefficients.

On the final face, a linear program picks non-negative weights from a dictionary of short
combinations of the basis. A vertex has few of them, and its weights are then solved for exactly.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
from flint import fmpq
from gmpy2 import mpq

from sosproof.algebra.arrays import Exact, from_matrix, powers_of_two, rational_matrix
from sosproof.algebra.numbers import rational, to_gmp
from sosproof.backends.lp.highs import LinearProgram, balances, corrected
from sosproof.sos.rationalize.projection import effects
from sosproof.sos.relax.program import Block, Program


class Tuning:
    most_work = 60_000  # rows times entries: past this no person would read the identity
    most_pivots = 2000  # several for each row of the largest program
    tie_break = 20  # costs vary by one part in this, so that the cheapest vertex is unique
    # By the side of a block: the most basis elements in one square, and their largest coefficient.
    # That gives some dozens of squares for a block.
    dictionary = ((2, (2, 4)), (3, (3, 2)), (7, (3, 1)))


@dataclass(frozen=True)
class Square:
    block: int
    weight: fmpq
    coordinates: Exact  # in the block's basis


def _vectors(block: Block) -> Iterator[list[int]]:
    most, height = next(
        (limits for side, limits in Tuning.dictionary if block.side <= side), (2, 1)
    )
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
    if size.rows * size.total(2) > Tuning.most_work:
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
    program, columns = LinearProgram(), [_form(column) for column in matrix.T]
    tie_break = 1 + np.random.default_rng(0).random(len(costs)) / Tuning.tie_break
    for column, cost in zip(columns, costs * tie_break, strict=True):
        program.add(column | {(): mpq(cost) * max(map(abs, column.values()), default=1)})
    if (found := program.minimize(_form(target), Tuning.most_pivots)) is None:
        return None
    equations = balances(_form(target), {k: columns[k] for k in found.weights})
    weights = corrected(found.weights, list(equations.values()))
    if weights is None or any(weight < 0 for weight in weights.values()):
        return None
    return sorted((k, rational(weight)) for k, weight in weights.items() if weight)


def _form(vector: Exact) -> dict[Hashable, mpq]:
    return {i: to_gmp(value) for i, value in enumerate(vector) if value}
