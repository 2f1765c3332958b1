"""One solve in doubles, by name. No solver's status is read: only the numbers that it stops at."""

import warnings
from collections.abc import Callable

import numpy as np
from scipy import sparse

from sosproof.algebra.arrays import Floats
from sosproof.backends.sdp import schur
from sosproof.backends.sdp.conic import solve_dual
from sosproof.backends.sdp.standard import SdpAnswer, Standard
from sosverify.errors import InputError, excerpt

_SCS_ACCURACY = 1e-9  # near that of the other solvers, so that the same margins can be rounded
_SCS_ITERATIONS = 5000  # where it suits a program at all, it needs a fifth of this


def solve(
    standard: Standard,
    name: str,
    is_enough: Callable[[schur.SchurIterate], bool] = lambda _: False,
    accuracy: float = _SCS_ACCURACY,
) -> SdpAnswer | None:
    """None if the solver gave no finite numbers. Only the built-in one can stop at `is_enough`."""
    answer: SdpAnswer | None
    if name == "builtin":
        for last in schur.iterates(standard):
            if last.is_optimal or is_enough(last):
                break
        answer = last.answer()
    elif name == "clarabel":
        answer = clarabel(standard)
    else:
        answer = scs(standard, accuracy) if name == "scs" else through_cvxpy(standard, name)
    return answer if answer and answer.is_finite else None


def clarabel(standard: Standard) -> SdpAnswer:
    rows, rhs, cost = standard.matrices
    # Clarabel reads a triangle by columns; ours is packed by rows.
    order, start = [], 0
    for cone in standard.cones:
        left, right = np.triu_indices(cone.side)
        order.append(start + np.lexsort((left, right)))
        start += len(left)
    moved = np.concatenate(order)
    transposed, sides = sparse.csc_matrix(rows[:, moved].T), [cone.side for cone in standard.cones]
    packed, multipliers = solve_dual(transposed, rhs, cost[moved], sides)
    return SdpAnswer(standard.unpack(packed[np.argsort(moved)]), multipliers)


class Scs:
    """SCS on the dual, so many iterations at a time. Each run goes on from the last."""

    def __init__(self, standard: Standard, accuracy: float, iterations: int) -> None:
        import scs

        self._standard = standard
        rows, rhs, cost = standard.matrices
        self._solver = scs.SCS(
            {"A": sparse.csc_matrix(rows.T), "b": cost, "c": -rhs},
            {"s": [cone.side for cone in standard.cones]},
            eps_abs=accuracy,
            eps_rel=accuracy,
            max_iters=iterations,
            verbose=False,
        )
        self._iterations, self.has_stopped = iterations, False

    def run(self, rhs: Floats | None = None) -> SdpAnswer:
        if rhs is not None:
            self._solver.update(c=-rhs)
        solution = self._solver.solve()
        self.has_stopped = solution["info"]["iter"] < self._iterations
        return SdpAnswer(self._standard.unpack(solution["y"]), solution["x"])


def scs(standard: Standard, accuracy: float) -> SdpAnswer:
    return Scs(standard, accuracy, _SCS_ITERATIONS).run()


def through_cvxpy(standard: Standard, name: str) -> SdpAnswer | None:
    import cvxpy

    rows, rhs, cost = standard.matrices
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
    return SdpAnswer([block.value for block in blocks], multipliers)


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
