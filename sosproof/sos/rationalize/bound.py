"""An exact bound from nearly optimal, definite Gram matrices."""

import numpy as np
from flint import fmpq

from sosproof.algebra.arrays import from_floats
from sosproof.sos.rationalize.rounding import ExactGrams, rationalize
from sosproof.sos.relax.sparse import with_target
from sosproof.sos.solve.margin import Interior
from sosproof.sos.solve.optimum import Optimum


def rationalize_bound(optimum: Optimum, bound: fmpq) -> ExactGrams | None:
    """An identity for target - bound, whose last block is that polynomial.

    What the bound has over the solver's value goes to a square of the constant 1.
    """
    problem, pivots = optimum.problem, optimum.problem.pivots
    constant, surplus = pivots.lone_entries[pivots.lone_rows == 0], bound - optimum.value
    if optimum.grams is None or (surplus and not len(constant)):
        return None
    shifted = problem.target / problem.unit
    shifted[0] -= bound / problem.unit
    whole, grams = with_target(problem.program, shifted), [gram.copy() for gram in optimum.grams]
    for number, position, _ in constant:
        block = whole.blocks[number]
        value = block.table.values[block.table.rows == 0][0]
        effect = value * fmpq(4) ** int(block.shifts[position])
        grams[number][position, position] += float(surplus / problem.unit / effect)
    grams.append(np.full((1, 1), 4.0 ** -int(whole.blocks[-1].shifts[0])))
    margin = min(float(np.linalg.eigvalsh(gram)[0]) for gram in grams)
    if not margin > 0:
        return None
    interior = Interior(margin, iter([list(map(from_floats, grams))]))
    solution = rationalize(whole, pivots, interior, is_scaled=True)
    # The pivots are those of the squares alone, and on a wrong face these cannot reach the target.
    return None if solution is None or whole.residual(solution.grams).any() else solution
