"""Nearly optimal Gram matrices that are positive definite, from a single solve.

For a large program that is all a bound can afford. An interior-point iterate is such a point as it
stands. A first-order solver ends on the boundary, so it is asked for X - shift >= 0 instead.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from flint import fmpq
from scipy import sparse

from sosproof.algebra.arrays import Floats, from_floats, to_floats
from sosproof.algebra.numbers import rational
from sosproof.backends.sdp import external, interior, schur
from sosproof.backends.sdp.standard import SdpAnswer, Standard
from sosproof.sos.relax.sparse import SparseProgram
from sosproof.sos.solve import quick
from sosproof.sos.solve.margin import Boundary, Snapshot
from sosproof.sos.solve.moments import BoundProblem, Optimum

_KEPT_ITERATES = 25
_RESIDUAL_SAFETY = 3.0  # a block's least eigenvalue must be this many residuals
_STALLED_STEPS = 6
_COFACTOR_PENALTY = 1e-6  # without it both halves of a coefficient grow, and swamp the other rows
_LOST = 1e4  # residuals this far above the least eigenvalue do not recover
_DIVERGED = 1e5  # a dual value this far above the primal shows that there is no solution
_STEADY = 0.5  # a factor that shrinks less than this shows no face
_FACE_INFEASIBILITY = (1e-6, 1e-10)  # between which the rates that show a face are measured
_SCS_ACCURACY = 1e-7
_SCS_ITERATIONS = 50
_FREE_SHIFTS = ((3e-4, 12), (1e-5, 60))  # each with the most runs of SCS to give it


@dataclass(frozen=True)
class Inner:
    """The target is at most `optimum.value`, by Gram matrices of `unit` times `grams`."""

    optimum: Optimum
    grams: list[Floats] | None  # None if no definite ones were found
    unit: fmpq


class InnerSolver:
    def __init__(self, relaxation: SparseProgram) -> None:
        self.sparse = relaxation
        program, target = relaxation.program, relaxation.target
        self.problem = BoundProblem(program, target)
        cones = quick.cones_of(self.problem.matrices)
        pairs = zip(cones, program.blocks, strict=True)
        cones = [
            replace(c, penalty=_COFACTOR_PENALTY) if relaxation.is_cofactor(b) else c
            for c, b in pairs
        ]
        self._standard = Standard(cones, to_floats(self.problem.rhs))

    def _inner(self, cost: float, multipliers: Floats, grams: list[Floats] | None) -> Inner:
        return Inner(self.problem.optimum(rational(cost), multipliers), grams, self.problem.unit)

    def by_path(self, allowance: Callable[[fmpq], fmpq]) -> Inner:
        """`allowance` gives the gap that is small enough at a value."""
        kept: deque[schur.SchurIterate] = deque(maxlen=_KEPT_ITERATES)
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
            if _is_hopeless(visit):
                break
            if stalled > _STALLED_STEPS or (kept and visit.residual > _LOST * least):
                break
        safest = min(kept, key=lambda found: found.primal, default=None)
        grams = None if safest is None else safest.answer().blocks
        return self._inner((safest or visit).primal, visit.iterate.multipliers, grams)

    def by_shifting(self, solver: str, allowance: fmpq) -> Iterator[Inner]:
        """With ever larger shifts, which cost more of the bound and ask less of the solver."""
        rows, rhs, _ = self._matrices
        identity = interior.pack([np.eye(cone.side)[None] for cone in self._standard.cones])
        for factor in (1, 1e2, 1e4):
            shift = factor * float(allowance / self.problem.cost_unit) / identity.sum()
            shifted = replace(self._standard, rhs=rhs - shift * rows @ identity)
            if answer := quick.solve(shifted, solver, accuracy=shift / 30):
                yield self._definite(self._unshifted(answer, shift * identity), answer)

    def by_splitting(self, kernel: Callable[[], Floats]) -> Iterator[Inner]:
        """SCS on a lone block, with an answer after each few iterations.

        `kernel` gives the basis at the best point so far. Away from that direction a shift costs
        nothing, so it can be far above the solver's error; along it, the constant is free.
        """
        rows, rhs, _ = self._matrices
        solver = external.Scs(self._standard, _SCS_ACCURACY, _SCS_ITERATIONS)
        for size, runs in _FREE_SHIFTS:
            for _ in range(runs):
                unit = kernel() / np.linalg.norm(kernel())
                shift = size * interior.pack([(np.eye(len(unit)) - np.outer(unit, unit))[None]])
                answer = solver.run(rhs - rows @ shift)
                if not np.isfinite(answer.blocks[0]).all():
                    return
                (gram,) = self._unshifted(answer, shift)
                needed = gram[0, 1:] @ np.linalg.solve(gram[1:, 1:], gram[1:, 0])
                gram[0, 0] = needed + _SCS_ACCURACY / 1000 * (1 + abs(needed))
                yield self._definite([gram], answer)
                if solver.has_stopped:
                    break

    @cached_property
    def _matrices(self) -> tuple[sparse.csc_array, Floats, Floats]:
        return self._standard.matrices()

    def _unshifted(self, answer: SdpAnswer, shift: Floats) -> list[Floats]:
        rows, rhs, _ = self._matrices
        point = shift + interior.pack([block[None] for block in answer.blocks])
        return self._standard.unpack(quick.projected(rows, rhs, point))

    def _definite(self, grams: list[Floats], answer: SdpAnswer) -> Inner:
        is_definite = all(np.linalg.eigvalsh(gram)[0] > 0 for gram in grams)
        blocks = grams if is_definite else answer.blocks
        cost = float(self._matrices[2] @ interior.pack([block[None] for block in blocks]))
        return self._inner(cost, answer.multipliers, grams if is_definite else None)

    def boundary(self) -> Boundary | None:
        """With the bound left free: two iterates that show a face, if there is no interior."""
        cones = [replace(c, table=c.table[:-1]).with_zero_row() for c in self._standard.cones]
        marks: list[schur.SchurIterate] = []
        for visit in schur.visits(replace(self._standard, cones=cones)):
            if _RESIDUAL_SAFETY**4 * visit.residual < visit.iterate.least_eigenvalue():
                return None
            if _is_hopeless(visit):
                return None
            if visit.iterate.infeasibility < _FACE_INFEASIBILITY[len(marks)]:
                marks.append(visit)
                if len(marks) == len(_FACE_INFEASIBILITY):
                    return _as_boundary(*marks)
        return None


def _is_hopeless(visit: schur.SchurIterate) -> bool:
    return visit.dual > _DIVERGED * (1 + abs(visit.primal))


def _as_boundary(earlier: schur.SchurIterate, later: schur.SchurIterate) -> Boundary:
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
