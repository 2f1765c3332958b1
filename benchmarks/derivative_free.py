"""Compare the two derivative-free methods on Hock-Schittkowski problems, as a Markdown table.

Run `python -m benchmarks.derivative_free` from the root of the repository. The exit status is 1 if
SciPy does not confirm a stated optimum.
"""

import sys
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import LinearConstraint, minimize

from benchmarks.hock_schittkowski import PROBLEMS, Problem, Row
from sosproof.derivative_free import lewis_torczon, lucidi_sciandrone_tseng

METHODS = {"LST": lucidi_sciandrone_tseng, "LT": lewis_torczon}
# SLSQP is local, so it also runs from this many perturbed starts.
EXTRA_STARTS = 10
# What SLSQP reaches with finite differences, in value and in feasibility.
AGREEMENT = 1e-7


def split(rows: Sequence[Row], dimension: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    table = np.array(rows, dtype=np.float64).reshape(-1, dimension + 1)
    return table[:, :-1], table[:, -1]


def error(problem: Problem, value: float) -> float:
    return abs(value - problem.optimum) / max(1, abs(problem.optimum))


def scipy_optimum(problem: Problem) -> float:
    """The least value that SLSQP finds at a feasible point."""
    dimension = len(problem.start)
    a, b = split([*problem.at_most, *problem.equal], dimension)
    lower = np.where(np.arange(len(b)) < len(problem.at_most), -np.inf, b)
    parts = [LinearConstraint(a[k], lower[k], b[k]) for k in (lower < b, lower == b) if k.any()]
    shifts = np.random.default_rng(0).normal(size=(EXTRA_STARTS, dimension))

    def function(x: NDArray[np.float64]) -> float:
        return problem.function(x.tolist())

    values = []
    for start in [np.array(problem.start, dtype=np.float64), *(shifts + problem.start)]:
        found = minimize(
            function,
            start,
            method="SLSQP",
            constraints=parts,
            tol=1e-12,
            options={"maxiter": 500},
        )
        if np.all((lower - AGREEMENT <= a @ found.x) & (a @ found.x <= b + AGREEMENT)):
            values.append(float(found.fun))
    return min(values, default=np.inf)


def main() -> int:
    header = ["problem", "variables", "optimum", "SciPy error"]
    header += [f"{name} {column}" for name in METHODS for column in ("evaluations", "error")]
    print("|", " | ".join(header), "|")
    print("|---" + "|--:" * (len(header) - 1) + "|")
    confirmed = True
    for problem in PROBLEMS:
        dimension = len(problem.start)
        a, b = split(problem.at_most, dimension)
        a_eq, b_eq = split(problem.equal, dimension)
        check = error(problem, scipy_optimum(problem))
        confirmed &= check <= AGREEMENT
        cells = [f"HS{problem.number}", str(dimension), f"{problem.optimum:.8g}", f"{check:.0e}"]
        for method in METHODS.values():
            result = method(problem.function, problem.start, a, b, a_eq=a_eq, b_eq=b_eq)
            cells.append(f"{result.evaluations}{'' if result.converged else ' (limit)'}")
            cells.append(f"{error(problem, float(result.value)):.0e}")
        print("|", " | ".join(cells).replace("0e+00", "0"), "|")
    if not confirmed:
        print("SciPy does not confirm every optimum", file=sys.stderr)
    return 0 if confirmed else 1


if __name__ == "__main__":
    sys.exit(main())
