"""The call to Clarabel."""

from dataclasses import dataclass

import clarabel
import numpy as np

from sosproof.algebra.arrays import Floats

_TOLERANCE = 1e-10


@dataclass(frozen=True)
class _Columns:
    """What Clarabel reads of a compressed sparse column matrix."""

    shape: tuple[int, int]
    indptr: list[int]
    indices: list[int]
    data: list[float]
    has_canonical_format: bool = True


def solve_dual(
    transposed: object, rhs: Floats, cost: Floats, sides: list[int]
) -> tuple[Floats, Floats]:
    """Clarabel is given the dual, whose variables are the few multipliers. Returns X and those."""
    settings = clarabel.DefaultSettings()
    settings.verbose = settings.chordal_decomposition_enable = False
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = _TOLERANCE
    settings.max_threads = 1
    cones = [clarabel.PSDTriangleConeT(s) if s > 1 else clarabel.NonnegativeConeT(1) for s in sides]
    zero = _Columns((len(rhs), len(rhs)), [0] * (len(rhs) + 1), [], [])
    try:
        solution = clarabel.DefaultSolver(zero, -rhs, transposed, cost, cones, settings).solve()
    except BaseException as error:
        # A Rust panic, as on a failed eigendecomposition, is no Exception and cannot be imported.
        if type(error).__name__ != "PanicException":
            raise
        return np.full(len(cost), np.nan), np.full(len(rhs), np.nan)
    return np.array(solution.z), np.array(solution.x)
