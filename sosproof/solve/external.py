"""Other people's solvers. Their status is never read: only the numbers that they stop at."""

import warnings

import numpy as np
from scipy import sparse

from sosproof.algebra.arrays import Floats
from sosproof.solve.standard import Answer, Standard
from sosverify.errors import InputError, excerpt

_TOLERANCE = 1e-10
_SCS_TOLERANCE = 1e-9
_SCS_ITERATIONS = 20_000


def _clarabel_dual(
    rows: sparse.csc_array, rhs: Floats, cost: Floats, cones: list[object]
) -> tuple[Floats, Floats]:
    """Clarabel is given the dual, whose variables are the few multipliers. Returns X and those."""
    import clarabel

    settings = clarabel.DefaultSettings()
    settings.verbose = settings.chordal_decomposition_enable = False
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = _TOLERANCE
    settings.max_threads = 1
    zero, matrix = sparse.csc_matrix((len(rhs), len(rhs))), sparse.csc_matrix(rows.T)
    try:
        solution = clarabel.DefaultSolver(zero, -rhs, matrix, cost, cones, settings).solve()
    except BaseException as error:
        # A Rust panic, as on a failed eigendecomposition, is no Exception and cannot be imported.
        if type(error).__name__ != "PanicException":
            raise
        return np.full(len(cost), np.nan), np.full(len(rhs), np.nan)
    return np.array(solution.z), np.array(solution.x)


def linear_program(rows: Floats, rhs: Floats, cost: Floats) -> Floats:
    """Approximately the x >= 0 of least cost with rows @ x = rhs, if there is one."""
    from clarabel import NonnegativeConeT

    return _clarabel_dual(sparse.csc_array(rows), rhs, cost, [NonnegativeConeT(len(cost))])[0]


def clarabel(standard: Standard) -> Answer:
    from clarabel import NonnegativeConeT, PSDTriangleConeT

    rows, rhs, cost = standard.matrices()
    # Clarabel reads a triangle by columns; ours is packed by rows.
    order, start = [], 0
    for cone in standard.cones:
        left, right = np.triu_indices(cone.side)
        order.append(start + np.lexsort((left, right)))
        start += len(left)
    moved = np.concatenate(order)
    cones = [
        PSDTriangleConeT(c.side) if c.side > 1 else NonnegativeConeT(1) for c in standard.cones
    ]
    packed, multipliers = _clarabel_dual(rows[:, moved], rhs, cost[moved], cones)
    return Answer(standard.unpack(packed[np.argsort(moved)]), multipliers)


def scs(standard: Standard) -> Answer:
    import scs

    rows, rhs, cost = standard.matrices()
    solution = scs.solve(
        {"A": sparse.csc_matrix(rows.T), "b": cost, "c": -rhs},
        {"s": [cone.side for cone in standard.cones]},
        eps_abs=_SCS_TOLERANCE,
        eps_rel=_SCS_TOLERANCE,
        max_iters=_SCS_ITERATIONS,
        verbose=False,
    )
    return Answer(standard.unpack(solution["y"]), solution["x"])


def through_cvxpy(standard: Standard, name: str) -> Answer | None:
    import cvxpy

    rows, rhs, cost = standard.matrices()
    blocks = [cvxpy.Variable((cone.side, cone.side), PSD=True) for cone in standard.cones]
    parts = []
    for block, cone in zip(blocks, standard.cones, strict=True):
        left, right = np.triu_indices(cone.side)
        parts.append(cvxpy.multiply(block[left, right], np.where(left == right, 1, np.sqrt(2))))
    packed = cvxpy.hstack(parts)
    equations = rows @ packed == rhs
    try:
        with warnings.catch_warnings(action="ignore"):
            cvxpy.Problem(cvxpy.Minimize(cost @ packed), [equations]).solve(solver=name.upper())
    except cvxpy.SolverError:
        return None
    if equations.dual_value is None or packed.value is None:
        return None
    multipliers: Floats = -np.atleast_1d(equations.dual_value)
    return Answer([block.value for block in blocks], multipliers)


def require_cvxpy_solver(name: str) -> None:
    """Solve a trivial program, so that a missing solver or licence is reported at once."""
    import cvxpy

    shown = excerpt(name)
    if name.upper() not in cvxpy.installed_solvers():
        how = "'pip install mosek' and get a licence" if name == "mosek" else "install it for CVXPY"
        raise InputError(f"the solver '{shown}' is not installed: {how}, or leave out --solver")
    matrix = cvxpy.Variable((3, 3), PSD=True)
    trivial = cvxpy.Problem(cvxpy.Minimize(cvxpy.trace(matrix)), [matrix[0, 1] == 1])
    try:
        trivial.solve(solver=name.upper())
    except Exception as error:  # each solver's binding has exceptions of its own
        if "licen" in str(error).lower():
            advice = "has no valid licence: install one as its vendor describes"
        else:
            advice = "cannot solve semidefinite programs here: choose another"
        raise InputError(f"the solver '{shown}' {advice}, or leave out --solver") from None
