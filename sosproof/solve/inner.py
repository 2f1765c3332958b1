"""Nearly optimal Gram matrices that are positive definite, from a single solve.

For a large program that is all a bound can afford. An interior-point iterate is such a point as it
stands. A first-order solver ends on the boundary, so it is asked for X - shift >= 0 instead.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from flint import fmpq

from sosproof.algebra.arrays import Floats, from_floats, to_floats
from sosproof.algebra.numbers import rational
from sosproof.relax.sparse import SparseProgram
from sosproof.solve import interior, quick, schur
from sosproof.solve.margin import Boundary, Snapshot
from sosproof.solve.moments import BoundProblem, Optimum
from sosproof.solve.standard import Cone, Standard

_KEPT_ITERATES = 25
_RESIDUAL_SAFETY = 3.0  # a block's least eigenvalue must be this many residuals
_STALLED_STEPS = 6
_COFACTOR_PENALTY = 1e-6  # without it both halves of a coefficient grow, and swamp the other rows
_LOST = 1e4  # residuals this far above the least eigenvalue do not recover
_STEADY = 0.5  # a factor that shrinks less than this shows no face
_FACE_INFEASIBILITY = (1e-6, 1e-10)  # between which the rates that show a face are measured
# Away from the minimizer's own direction a shift costs nothing, so it can be far above the solver's
# error. Each pair is a shift and the accuracy to ask for.
_FREE_SHIFTS = ((1e-3, 1e-6), (1e-5, 1e-8))


@dataclass(frozen=True)
class Inner:
    """The target is at most `optimum.value`, by Gram matrices of `unit` times `grams`."""

    optimum: Optimum
    grams: list[Floats] | None  # None if no definite ones were found
    unit: fmpq


class InnerSolver:
    def __init__(self, sparse: SparseProgram) -> None:
        program, target = sparse.program, sparse.target
        self.problem = BoundProblem(program, target)
        cones = [Cone.of(self.problem.matrices, block) for block in program.blocks]
        pairs = zip(cones, program.blocks, strict=True)
        cones = [
            replace(c, penalty=_COFACTOR_PENALTY) if sparse.is_cofactor(b) else c for c, b in pairs
        ]
        self._standard = Standard(cones, to_floats(self.problem.rhs))

    def _inner(self, cost: float, multipliers: Floats, grams: list[Floats] | None) -> Inner:
        return Inner(self.problem.optimum(rational(cost), multipliers), grams, self.problem.unit)

    def by_path(self, allowance: Callable[[fmpq], fmpq]) -> Inner:
        """`allowance` gives the gap that is small enough at a value."""
        kept: deque[schur.Visit] = deque(maxlen=_KEPT_ITERATES)
        best, stalled = math.inf, 0
        for visit in schur.visits(self._standard):
            least = visit.iterate.least_eigenvalue()
            is_safe = _RESIDUAL_SAFETY * visit.residual < least
            if is_safe:
                kept.append(visit)
            value, gap = (
                self.problem.value(rational(visit.primal)),
                visit.iterate.gap,
            )
            if (
                rational(gap) * self.problem.cost_unit
                < allowance(value) * (1 if is_safe else fmpq(1, 1000))
                and visit.iterate.infeasibility < 1e-8
            ):
                break
            best, stalled = (gap, 0) if gap < 0.8 * best else (best, stalled + 1)
            if stalled > _STALLED_STEPS or (kept and visit.residual > _LOST * least):
                break
        safest = min(kept, key=lambda found: found.primal, default=None)
        grams = None if safest is None else safest.answer().blocks
        return self._inner((safest or visit).primal, visit.iterate.multipliers, grams)

    def by_shifting(self, solver: str, allowance: fmpq, kernel: Floats | None) -> Iterator[Inner]:
        """`kernel` is the basis of a lone block at the minimizer. Later answers cost more."""
        sides = [cone.side for cone in self._standard.cones]
        if kernel is not None and solver == "scs":
            away = np.eye(len(kernel)) - np.outer(kernel, kernel) / (kernel @ kernel)
            for shift, accuracy in _FREE_SHIFTS:
                yield from self._shifted(solver, [shift * away], accuracy, raise_constant=True)
        weight = float(sum(sides) if kernel is None else kernel @ kernel)
        shift = float(allowance / self.problem.cost_unit) / weight
        for factor in (1, 1e2, 1e4):
            shifts = [factor * shift * np.eye(side) for side in sides]
            yield from self._shifted(solver, shifts, factor * shift / 100, raise_constant=False)

    def _shifted(
        self, solver: str, shifts: list[Floats], accuracy: float, raise_constant: bool
    ) -> Iterator[Inner]:
        rows, rhs, cost = self._standard.matrices()
        offset = interior.pack([shift[None] for shift in shifts])
        shifted = replace(self._standard, rhs=rhs - rows @ offset)
        answer = quick.solve(shifted, solver, lambda primal, dual: False, accuracy)
        if answer is None:
            return
        point = quick.projected(rows, rhs, offset + interior.pack([x[None] for x in answer.blocks]))
        grams = self._standard.unpack(point)
        if raise_constant:
            # The constant is the one free entry: make it just more than definiteness needs.
            gram = grams[0]
            needed = gram[0, 1:] @ np.linalg.solve(gram[1:, 1:], gram[1:, 0])
            gram[0, 0] = needed + 1e-10 * (1 + abs(needed))
            point = interior.pack([gram[None]])
        is_definite = all(np.linalg.eigvalsh(gram)[0] > 0 for gram in grams)
        yield self._inner(float(cost @ point), answer.multipliers, grams if is_definite else None)

    def boundary(self) -> Boundary | None:
        """With the bound left free: two iterates that show a face, if there is no interior."""
        cones = [replace(c, table=c.table[:-1]).with_zero_row() for c in self._standard.cones]
        marks: list[schur.Visit] = []
        for visit in schur.visits(replace(self._standard, cones=cones)):
            if _RESIDUAL_SAFETY**4 * visit.residual < visit.iterate.least_eigenvalue():
                return None
            if visit.iterate.infeasibility < _FACE_INFEASIBILITY[len(marks)]:
                marks.append(visit)
                if len(marks) == len(_FACE_INFEASIBILITY):
                    return _as_boundary(*marks)
        return None


def _as_boundary(earlier: schur.Visit, later: schur.Visit) -> Boundary:
    """Only the blocks that shrink are worth exact arithmetic."""
    stacks = zip(earlier.iterate.factors(), later.iterate.factors(), strict=True)
    ratios = [np.linalg.svd(np.linalg.solve(a, b), compute_uv=False)[:, -1] for a, b in stacks]
    shrinks = np.less(interior.ungroup(later.groups, ratios), _STEADY)
    return Boundary(
        *(
            Snapshot(
                visit.iterate.infeasibility,
                {int(b): from_floats(factors[b]) for b in np.flatnonzero(shrinks)},
            )
            for visit, factors in ((earlier, earlier.factors()), (later, later.factors()))
        )
    )
