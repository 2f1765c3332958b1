"""Nearly optimal Gram matrices that are positive definite, from a single solve in doubles.

For a large program that is all a bound can afford. An interior-point iterate is such a point as it
stands. A first-order solver ends on the boundary, so it is asked for X - shift >= 0 instead.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from flint import fmpq

from sosproof.algebra.arrays import Floats, from_floats, to_floats
from sosproof.algebra.numbers import rational
from sosproof.backends.sdp import external, interior, schur
from sosproof.backends.sdp.standard import SdpAnswer, Standard
from sosproof.sos.solve.margin import Boundary, Snapshot
from sosproof.sos.solve.optimum import BoundProblem, Optimum
from sosproof.sos.solve.projections import with_least_constant

_KEPT_ITERATES = 25  # the value is not monotone, but the best safe iterate is a late one
_RESIDUAL_SAFETY = 3.0  # a block's least eigenvalue must be this many residuals
_FEASIBLE = 1e-8  # the share of the first residuals from which the gap bounds the value's error
_PROGRESS, _STALLED_STEPS = 0.8, 6  # a gap that falls less, for so many steps, has met the noise
_LOST = 1e4  # residuals this far above the least eigenvalue do not recover
_DIVERGED = 1e5  # a dual value this far above the primal shows that there is no solution
_STEADY = 0.5  # a factor that shrinks less than this shows no face
_FACE_INFEASIBILITY = (1e-6, 1e-10)  # between which the rates that show a face are measured
_SCS_ACCURACY = 1e-7  # a hundredth of the least free shift
_SCS_ITERATIONS = 50  # between two looks at its answer, each of which costs a few of them
_FREE_SHIFTS = ((3e-4, 12), (1e-5, 60))  # each with the most runs of SCS to give it


def by_path(problem: BoundProblem, allowance: Callable[[fmpq], fmpq]) -> Optimum:
    """`allowance` gives the gap that is small enough at a value."""
    kept: deque[schur.SchurIterate] = deque(maxlen=_KEPT_ITERATES)
    best, stalled = math.inf, 0
    for last in schur.iterates(problem.matrices.standard(to_floats(problem.rhs))):
        least, gap = last.iterate.least_eigenvalue, last.iterate.gap
        if is_safe := _RESIDUAL_SAFETY * last.residual < least:
            kept.append(last)
        wanted = allowance(problem.value(rational(last.primal))) / (1 if is_safe else 1000)
        if rational(gap) * problem.cost_unit < wanted and last.iterate.infeasibility < _FEASIBLE:
            break
        best, stalled = (gap, 0) if gap < _PROGRESS * best else (best, stalled + 1)
        is_lost = kept and last.residual > _LOST * least
        if is_lost or stalled > _STALLED_STEPS or _is_infeasible(last):
            break
    safest = min(kept, key=lambda found: found.primal, default=last)
    grams = safest.answer().blocks if kept else None
    return problem.optimum(rational(safest.primal), last.iterate.multipliers, grams)


def by_shifting(problem: BoundProblem, solver: str, allowance: fmpq) -> Iterator[Optimum]:
    """With ever larger shifts, which cost more of the bound and ask less of the solver."""
    standard = problem.matrices.standard(to_floats(problem.rhs))
    (rows, rhs, _), identity = standard.matrices, standard.identity
    for factor in (1, 1e2, 1e4):
        shift = factor * float(allowance / problem.cost_unit) / identity.sum()
        shifted = replace(standard, rhs=rhs - shift * rows @ identity)
        if answer := external.solve(shifted, solver, accuracy=shift / 30):
            grams = standard.projected(standard.pack(answer.blocks) + shift * identity)
            yield (optimum := _if_definite(problem, standard, grams, answer))
            if optimum.grams is not None:
                return


def by_splitting(problem: BoundProblem, kernel: Callable[[], Floats]) -> Iterator[Optimum]:
    """SCS on a lone block, with an answer after each few iterations.

    `kernel` gives the basis at the best point so far. Away from that direction a shift costs
    nothing, so it can be far above the solver's error; along it, the constant is free.
    """
    standard = problem.matrices.standard(to_floats(problem.rhs))
    rows, rhs, _ = standard.matrices
    solver = external.Scs(standard, _SCS_ACCURACY, _SCS_ITERATIONS)
    for size, runs in _FREE_SHIFTS:
        for _ in range(runs):
            unit = kernel() / np.linalg.norm(kernel())
            shift = size * standard.pack([np.eye(len(unit)) - np.outer(unit, unit)])
            answer = solver.run(rhs - rows @ shift)
            if not answer.is_finite:
                return
            (gram,) = standard.projected(standard.pack(answer.blocks) + shift)
            yield _if_definite(problem, standard, [with_least_constant(gram)], answer)
            if solver.has_stopped:
                break


def _if_definite(
    problem: BoundProblem, standard: Standard, grams: list[Floats], answer: SdpAnswer
) -> Optimum:
    is_definite = all(np.linalg.eigvalsh(gram)[0] > 0 for gram in grams)
    cost = float(standard.matrices[2] @ standard.pack(grams if is_definite else answer.blocks))
    return problem.optimum(rational(cost), answer.multipliers, grams if is_definite else None)


def boundary(problem: BoundProblem) -> Boundary | None:
    """With the bound left free: two iterates that show a face, if there is no interior."""
    costless = replace(problem.matrices, rows=problem.matrices.rows[:-1])
    marks: list[schur.SchurIterate] = []
    for last in schur.iterates(costless.standard(to_floats(problem.rhs))):
        is_inside = _RESIDUAL_SAFETY**4 * last.residual < last.iterate.least_eigenvalue
        if is_inside or _is_infeasible(last):
            break
        if last.iterate.infeasibility < _FACE_INFEASIBILITY[len(marks)]:
            marks.append(last)
            if len(marks) == len(_FACE_INFEASIBILITY):
                return _as_boundary(*marks)
    return None


def _is_infeasible(last: schur.SchurIterate) -> bool:
    return last.dual > _DIVERGED * (1 + abs(last.primal))


def _as_boundary(earlier: schur.SchurIterate, later: schur.SchurIterate) -> Boundary:
    """Only the blocks that shrink are worth exact arithmetic."""
    stacks = zip(earlier.iterate.factors(), later.iterate.factors(), strict=True)
    ratios = [np.linalg.svd(np.linalg.solve(a, b), compute_uv=False)[:, -1] for a, b in stacks]
    shrinks = np.less(interior.ungroup(later.groups, ratios), _STEADY)

    def snapshot(mark: schur.SchurIterate) -> Snapshot:
        factors = {b: from_floats(f) for b, f in enumerate(mark.factors()) if shrinks[b]}
        return Snapshot(mark.iterate.infeasibility, factors)

    return Boundary(snapshot(earlier), snapshot(later))
