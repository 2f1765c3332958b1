"""An exact bound from nearly optimal, definite Gram matrices."""

from dataclasses import replace

import numpy as np
from flint import fmpq

from sosproof.algebra.arrays import Exact, from_floats
from sosproof.algebra.numbers import rational
from sosproof.sos.rationalize.rounding import ExactGrams, rationalize
from sosproof.sos.relax.pivots import Pivots
from sosproof.sos.relax.program import Program
from sosproof.sos.relax.sparse import target_block
from sosproof.sos.solve.inner import Inner
from sosproof.sos.solve.margin import Interior


def rationalize_bound(
    program: Program, pivots: Pivots, target: Exact, inner: Inner, bound: fmpq
) -> ExactGrams | None:
    """An identity for target - bound, whose last block is that polynomial.

    What the bound has over the solver's value goes to a square of the constant 1.
    """
    constant, surplus = pivots.lone_entries[pivots.lone_rows == 0], bound - inner.optimum.value
    if inner.grams is None or (surplus and not len(constant)):
        return None
    shifted = target / inner.unit
    shifted[0] -= bound / inner.unit
    last = target_block(shifted, ())
    grams = [gram.copy() for gram in inner.grams]
    for number, position, _ in constant:
        block = program.blocks[number]
        value = block.table.values[block.table.rows == 0][0]
        effect = value * fmpq(4) ** int(block.shifts[position])
        grams[number][position, position] += float(surplus / inner.unit / effect)
    margin = min(float(np.linalg.eigvalsh(gram)[0]) for gram in grams)
    if not margin > 0:
        return None
    weight = rational(4.0 ** -int(last.shifts[0]))
    exact = [*map(from_floats, grams), np.array([[weight]], dtype=object)]
    whole = replace(program, blocks=(*program.blocks, last))
    interior = Interior(min(margin, float(weight)), iter([exact]))
    solution = rationalize(whole, pivots, interior, is_scaled=True)
    # The pivots are those of the squares alone, and on a wrong face these cannot reach the target.
    return None if solution is None or whole.residual(solution.grams).any() else solution
