"""One solve in doubles, by any solver. This is the part of solving that needs SciPy."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsqr

from sosproof.algebra.arrays import Exact, Floats, from_floats, to_floats
from sosproof.algebra.numbers import rational
from sosproof.backends.sdp import external, interior, schur
from sosproof.backends.sdp.standard import Cone, SdpAnswer, Standard
from sosproof.sos.relax.program import Program
from sosproof.sos.solve.margin import Empty, Interior
from sosproof.sos.solve.matrices import Matrices
from sosproof.sos.solve.moments import USABLE_ERROR, BoundProblem, Optimum

_QUICK_RESOLUTION = 1e-10  # the least margin that is worth rounding after one solve in doubles
_SCS_ACCURACY = 1e-9
_CLEARLY_EMPTY = 1e-5
_HARMLESS_RESIDUAL = 1e-4  # times the depth: projecting it away leaves the point inside
_PROJECTION_STEPS = 300


def cones_of(matrices: Matrices) -> list[Cone]:
    cones = []
    for block in matrices.program.blocks:
        rows, columns, entries, scales, face = matrices.structure(block)
        size = len(matrices.rows), block.table.width
        table = sparse.csc_array((entries, (rows, columns)), size)
        cones.append(Cone(table, block.pattern, scales, face))
    return cones


def solve(
    standard: Standard,
    name: str,
    is_enough: Callable[[schur.SchurIterate], bool] = lambda _: False,
    accuracy: float = _SCS_ACCURACY,
) -> SdpAnswer | None:
    """None if the solver gave no finite numbers."""
    answer: SdpAnswer | None
    if name == "builtin":
        answer = schur.solve(standard, is_enough)
    elif name == "clarabel":
        answer = external.clarabel(standard)
    elif name == "scs":
        answer = external.scs(standard, accuracy)
    else:
        answer = external.through_cvxpy(standard, name)
    if answer is None or not all(
        np.isfinite(a).all() for a in (*answer.blocks, answer.multipliers)
    ):
        return None
    return answer


def projected(rows: sparse.csc_array, rhs: Floats, point: Floats) -> Floats:
    """The nearest point that meets the constraints, as far as doubles go."""
    change = lsqr(rows, rhs - rows @ point, atol=1e-12, btol=1e-12, iter_lim=_PROJECTION_STEPS)[0]
    return np.asarray(point + change)


def quick_margin(matrices: Matrices, solver: str) -> Interior | Empty:
    """One solve in doubles. It settles the cases that are far from the boundary."""
    cones = cones_of(matrices)
    rows = sparse.hstack([cone.packed for cone in cones], format="csc")
    image = rows @ interior.pack([np.eye(cone.side)[None] for cone in cones])
    costless = [cone.with_zero_row() for cone in cones]
    total = sum(cone.side for cone in cones) + 1.0
    standard = Standard([*costless, Cone.scalar(np.append(-2 * image, 1))], -image, total)

    def is_enough(visit: schur.SchurIterate) -> bool:
        """A quarter of the greatest depth rounds about as well as all of it."""
        depth, greatest = 1 - 2 * visit.primal, min(1, 1 - 2 * visit.dual)
        if depth > max(_QUICK_RESOLUTION, greatest / 4):
            return visit.is_feasible or visit.residual < _HARMLESS_RESIDUAL * depth
        return visit.is_feasible and greatest < -2 * _CLEARLY_EMPTY

    answer = solve(standard, solver, is_enough)
    if answer is None:
        return Empty(certain=False)
    depth = 1 - 2 * float(answer.blocks[-1][0, 0])
    if depth < _QUICK_RESOLUTION:
        bound = 2 * float(answer.multipliers @ np.append(-image, total)) - 1
        return Empty(certain=min(-depth, bound) > _CLEARLY_EMPTY)
    point = interior.pack([(x + depth * np.eye(len(x)))[None] for x in answer.blocks[:-1]])
    point = projected(rows, 0 * image, point)
    grams = Standard(cones, -image).unpack(point)
    margin = min(float(np.linalg.eigvalsh(gram)[0]) for gram in grams)
    if margin < _QUICK_RESOLUTION:
        return Empty(certain=False)
    return Interior(margin, iter([[from_floats(gram) for gram in grams]]))


def quick_optimum(program: Program, target: Exact, solver: str) -> Optimum | None:
    """`target` holds the coefficients of s, by row."""
    objective = BoundProblem(program, target)
    cones = cones_of(objective.matrices)
    standard = Standard(cones, to_floats(objective.rhs))
    answer = solve(standard, solver)
    if answer is None:
        return None
    rows, rhs, cost = standard.matrices()
    point = interior.pack([block[None] for block in answer.blocks])
    value = float(cost @ point)
    gap = abs(value - answer.multipliers @ rhs) / (1 + abs(value))
    if max(gap, np.abs(rows @ point - rhs).max(initial=0)) > USABLE_ERROR:
        return None
    return objective.optimum(rational(value), answer.multipliers)
