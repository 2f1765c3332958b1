"""Round Gram matrices that have a margin, project them exactly, and keep the first that survive.

Coarse roundings come first. A small program is rounded both to one shared denominator and by
continued fractions, and the shorter result wins.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from flint import fmpq

from sosproof.algebra.arrays import Exact, exact_array
from sosproof.algebra.definite import has_margin
from sosproof.algebra.numbers import log2, simplest_near
from sosproof.sos.rationalize.projection import Projection
from sosproof.sos.relax.pivots import Pivots
from sosproof.sos.relax.program import Program
from sosproof.sos.solve.margin import Interior

_SMALL_PROGRAM = 400  # entries: below this, many roundings cost less than one solve
_KEPT_MARGIN = 1 / 8
_FINE_STEPS = (0, 6, 14, 30, 60, 120)  # bits beyond what the margin alone would need
_MOST_REFINEMENTS = 12
_HALF = fmpq(1, 2)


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
    is_small = sum(block.side**2 for block in program.blocks) <= 2 * _SMALL_PROGRAM
    approximation = _Approximation(program, interior, is_scaled)
    margin = interior.margin * float(approximation.scale)
    for bits in _precisions(program, margin, is_small):
        is_accurate = approximation.refine(bits)
        roundings = [partial(_to_grid, unit=fmpq(2) ** bits)]
        roundings += [partial(simplest_near, distance=fmpq(2) ** -(bits + 1))] * is_small
        candidates = [project([_rounded(g, how) for g in approximation.grams]) for how in roundings]
        for grams in sorted(candidates, key=_height) if is_small else candidates:
            floor = margin * _KEPT_MARGIN
            if all(has_margin(gram, floor) for gram in grams):
                return ExactGrams(program, grams, floor)
        if not is_accurate:
            break
    return None


class _Approximation:
    """The solver's point, as accurate as has been needed so far."""

    def __init__(self, program: Program, interior: Interior, is_scaled: bool) -> None:
        self._program, self._source = program, interior.approximations
        self._left = _MOST_REFINEMENTS
        grams = next(self._source)
        self.scale = fmpq(1)
        deciding = None if is_scaled else program.deciding_block()
        if deciding is not None and len(grams[deciding]) == 1:
            self.scale = 1 / grams[deciding][0, 0]
        self._take(grams)

    def _take(self, grams: list[Exact]) -> None:
        self.grams = grams if self.scale == 1 else [gram * self.scale for gram in grams]
        self._error: float | None = None

    def refine(self, bits: int) -> bool:
        """Bring the residual down to what rounding at `bits` causes; False if that fails."""
        while True:
            if self._error is None:
                self._error = max(map(log2, self._program.residual(self.grams)))
            if self._error < -bits:
                return True
            self._left -= 1
            if self._left < 0 or (grams := next(self._source, None)) is None:
                return False
            self._take(grams)


def _precisions(program: Program, margin: float, is_small: bool) -> Iterator[int]:
    needed = math.ceil(math.log2(max(block.side for block in program.blocks) / margin)) + 1
    if is_small:
        yield from range(max(0, needed - 8), needed, 2)
    yield from (needed + step for step in _FINE_STEPS)


def _to_grid(value: fmpq, unit: fmpq) -> fmpq:
    return (value * unit + _HALF).floor() / unit


def _rounded(gram: Exact, how: Callable[[fmpq], fmpq]) -> Exact:
    rounded, upper = gram.copy(), np.triu_indices(len(gram))
    rounded[upper] = rounded.T[upper] = exact_array(map(how, gram[upper]))
    return rounded


def _height(grams: list[Exact]) -> int:
    return sum(entry.height_bits() for gram in grams for entry in gram.ravel())
