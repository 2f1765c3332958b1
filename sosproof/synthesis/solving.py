"""A family's program, solved: a point inside its smallest face, and the best of an objective."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
from flint import fmpq

from sosproof.algebra.arrays import Exact, exact_array
from sosproof.sos.rationalize.faces import kernels_of
from sosproof.sos.relax.pivots import choose_pivots
from sosproof.sos.relax.truncations import Size
from sosproof.sos.solve.margin import Empty, Interior, precise_margin, quick_margin
from sosproof.sos.solve.matrices import Matrices
from sosproof.sos.solve.optimum import BoundProblem, precise_optimum, quick_optimum
from sosproof.sos.solve.solvers import PRECISIONS, QUICK, level_cost, starts_on_path
from sosproof.synthesis.elimination import Eliminated, eliminated
from sosproof.synthesis.family import Family, presolved
from sosverify.polynomial import Polynomial

_SPARE_BITS = 13  # an optimum may be as large as leaves it these, and is no sign of divergence
_DIGITS_PER_REFINEMENT = 8  # of the central path's point, at the least


@dataclass(frozen=True)
class Inside:
    """A family on its face, where it has definite Gram matrices."""

    family: Family
    reduced: Eliminated
    interior: Interior

    @cached_property
    def grams(self) -> list[Exact]:
        """Refined until their error is small beside the margin."""
        count = 1 + int(max(0, -math.log10(self.interior.margin)) / _DIGITS_PER_REFINEMENT)
        *_, last = islice(self.interior.approximations, count)
        return self.reduced.stated_grams(last)

    @cached_property
    def parameters(self) -> list[fmpq]:
        return self.reduced.parameters(self.grams)


def inside(family: Family | None, bits: int, solver: str) -> Inside | Empty:
    """Of a presolved family. A face is a guess, so no failure after one is certain."""
    guessed = False
    while family is not None:
        reduced = eliminated(family)
        rows = Matrices(reduced.program, choose_pivots(reduced.program).rows)
        try:
            found = quick_margin(rows, solver) if bits == QUICK else precise_margin(rows, bits)
        except (ArithmeticError, np.linalg.LinAlgError):
            return Empty(certain=False)
        if isinstance(found, Interior):
            return Inside(family, reduced, found)
        if isinstance(found, Empty):
            return Empty(found.certain and not guessed)
        *kernels, of_weight = kernels_of(reduced.program, found)
        if len(of_weight) or not any(map(len, kernels)):
            return Empty(certain=False)
        family, guessed = presolved(family.on_faces(kernels)), True
    return Empty(certain=not guessed)


class Least(NamedTuple):
    value: fmpq
    error: fmpq
    parameters: Callable[[], list[fmpq]]  # at which it is nearly reached


def least(
    family: Family, objective: Polynomial, bits: int, solver: str, accuracy: fmpq
) -> Least | None:
    """On a family that has an interior. None if the solver does not converge."""
    reduced = eliminated(family, family.form(objective))
    if reduced.is_unbounded:
        return None
    *blocks, last = reduced.program.blocks
    problem = BoundProblem(replace(reduced.program, blocks=tuple(blocks)), reduced.constants)
    try:
        if bits == QUICK:
            found = quick_optimum(problem, solver)
        else:
            found = precise_optimum(problem, bits, accuracy, 2.0 ** (bits - _SPARE_BITS))
    except (ArithmeticError, np.linalg.LinAlgError):
        return None
    if found is None:
        return None
    weight = exact_array([fmpq(4) ** -int(last.shifts[0]) / problem.unit], 1, 1)

    def parameters() -> list[fmpq]:
        return reduced.parameters(reduced.stated_grams([*found.last_point(), weight]))

    return Least(found.value, found.error, parameters)


def _size(family: Family) -> Size:
    sizes = [part.program.size() for part in family.parts if part.program.blocks]
    sides = sum((Counter(dict(size.sides)) for size in sizes), Counter({1: 1}))
    return Size(sum(size.rows for size in sizes), tuple(sorted(sides.items())))


def cost_of(family: Family, bits: int) -> float:
    return level_cost(_size(family), bits)


def precisions(family: Family | None, solver: str) -> list[int]:
    is_small = family is None or starts_on_path(_size(family))
    return [*([] if is_small and solver == "auto" else [QUICK]), *PRECISIONS]
