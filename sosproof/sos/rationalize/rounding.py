"""Round Gram matrices that have a margin, project them exactly, and keep the first that survive.

Coarse roundings come first. A small program is rounded both to one shared denominator and by
continued fractions, and the shorter result wins.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice

import numpy as np
from flint import fmpq

from sosproof.algebra.arrays import Exact, exact_array
from sosproof.algebra.definite import has_margin
from sosproof.algebra.numbers import log2, on_grid, simplest_near
from sosproof.sos.rationalize.projection import Projection
from sosproof.sos.relax.pivots import Pivots
from sosproof.sos.relax.program import Program
from sosproof.sos.solve.margin import Interior

_SMALL_PROGRAM = 800  # entries: below this, many roundings cost less than one solve
_KEPT_MARGIN = 1 / 8  # the share that must survive rounding, to pay for rounding a factor too
_FINE_STEPS = (0, 6, 14, 30, 60, 120)  # bits beyond what the margin alone would need
_MOST_REFINEMENTS = 12  # each gains about ten digits, so more would exceed the finest step


@dataclass(frozen=True)
class ExactGrams:
    """Exact Gram matrices for a program. Their eigenvalues are above `floor`."""

    program: Program
    grams: list[Exact]
    floor: float


def rationalize(
    program: Program, pivots: Pivots, interior: Interior, is_scaled: bool = False
) -> ExactGrams | None:
    """Unless the solution `is_scaled`, the deciding term first gets its natural coefficients."""
    project = Projection(program, pivots)
    is_small = sum(block.side**2 for block in program.blocks) <= _SMALL_PROGRAM
    first = next(interior.approximations)
    deciding = None if is_scaled else program.deciding_block()
    scale = fmpq(1) if deciding is None or len(first[deciding]) > 1 else 1 / first[deciding][0, 0]
    margin = interior.margin * float(scale)
    floor = margin * _KEPT_MARGIN
    points = chain([first], islice(interior.approximations, _MOST_REFINEMENTS))
    scaled = points if scale == 1 else ([gram * scale for gram in point] for point in points)
    measured = ((point, max(map(log2, program.residual(point)))) for point in scaled)
    point, error = next(measured)
    for bits in _precisions(program, margin, is_small):
        # The residual is brought down to what rounding causes, if the solver can do that.
        while error >= -bits and (refined := next(measured, None)):
            point, error = refined
        roundings = [partial(on_grid, bits=bits)]
        roundings += [partial(simplest_near, distance=fmpq(2) ** -(bits + 1))] * is_small
        candidates = [project([_rounded(g, how) for g in point]) for how in roundings]
        for grams in sorted(candidates, key=_height) if is_small else candidates:
            if all(has_margin(gram, floor) for gram in grams):
                return ExactGrams(program, grams, floor)
        if error >= -bits:
            break
    return None


def _precisions(program: Program, margin: float, is_small: bool) -> Iterator[int]:
    needed = math.ceil(math.log2(max(block.side for block in program.blocks) / margin)) + 1
    if is_small:
        yield from range(max(0, needed - 8), needed, 2)
    yield from (needed + step for step in _FINE_STEPS)


def _rounded(gram: Exact, how: Callable[[fmpq], fmpq]) -> Exact:
    rounded, upper = gram.copy(), np.triu_indices(len(gram))
    rounded[upper] = rounded.T[upper] = exact_array(map(how, gram[upper]))
    return rounded


def _height(grams: list[Exact]) -> int:
    return sum(entry.height_bits() for gram in grams for entry in gram.ravel())
