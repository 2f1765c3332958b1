"""The optimal value of a relaxation, and the moments that attain it.

The target s is to be shown at most some number: minimize the constant term of
s + sum of multiplier * (sum of squares), with every other coefficient zero. The multipliers of
those equations are the moments of a pseudo-measure on the maximizers of s.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from flint import fmpq

from sosproof.algebra.arrays import Exact, Floats, from_floats, to_floats
from sosproof.algebra.numbers import log2, rational
from sosproof.backends.sdp.path import Path
from sosproof.sos.relax.pivots import choose_pivots
from sosproof.sos.relax.program import Program
from sosproof.sos.solve.matrices import Matrices

_USABLE_ERROR = 1e-3  # relative residual or gap beyond which an answer is only noise
_DIVERGED = 1e12  # a gap that grows to this shows that the relaxation has no finite value
_WIDEST_SHIFT = 900  # between two rows, for a moment to remain a float
_EXACT = fmpq(0)


class BoundProblem:
    """The program with its constant row last, and the target scaled by `unit` to size one."""

    def __init__(self, program: Program, target: Exact) -> None:
        """`target` holds the coefficients of s, by row."""
        self.program, self.target, self.pivots = program, target, choose_pivots(program)
        rows = self.pivots.rows
        self.matrices = Matrices(program, np.append(rows[rows != 0], 0))
        scaled = self.matrices.scaled(target)
        self.unit = fmpq(2) ** round(max(map(log2, filter(None, scaled[:-1])), default=0))
        self.rhs = -scaled[:-1] / self.unit
        self.cost_unit = self.unit / fmpq(2) ** int(self.matrices.row_shifts[-1])

    def value(self, cost: fmpq) -> fmpq:
        constant: fmpq = self.target[0]
        return constant + cost * self.cost_unit

    def optimum(
        self, cost: fmpq, multipliers: Floats, grams: list[Floats] | None = None
    ) -> "Optimum":
        shifts = self.matrices.row_shifts - self.matrices.row_shifts[-1]
        moments, weights = np.zeros(len(self.program.rows)), np.append(-multipliers, 1)
        moments[self.matrices.rows] = np.ldexp(weights, shifts.clip(-_WIDEST_SHIFT, _WIDEST_SHIFT))
        return Optimum(self, self.value(cost), moments, grams)


@dataclass(frozen=True)
class Optimum:
    problem: BoundProblem
    value: fmpq
    moments: Floats  # one for each row of the program; zero for a row that depends on others
    grams: list[Floats] | None  # definite ones that attain the value, in the problem's unit
    error: fmpq = _EXACT  # of the value, as far as the solver can tell
    last_point: Callable[[], list[Exact]] = list  # the solver's, in the problem's unit


def precise_optimum(
    problem: BoundProblem, bits: int, accuracy: fmpq, diverged: float = _DIVERGED
) -> Optimum | None:
    """Follow the central path until the value is known to `accuracy`, or the bits run out."""
    blocks = [problem.matrices.dense(block, bits) for block in problem.program.blocks]
    path = Path(blocks, problem.rhs, bits, feasible=False)

    def error() -> float:
        return max(float(abs(path.primal - path.dual)), path.barrier, path.infeasibility)

    for _ in path.stages(lambda: not float(accuracy / problem.cost_unit) < error() < diverged):
        pass
    if error() > _USABLE_ERROR:
        return None
    found = problem.optimum(path.primal, path.multipliers())
    return replace(found, error=rational(error()) * problem.cost_unit, last_point=path.point)


def quick_optimum(problem: BoundProblem, solver: str) -> Optimum | None:
    """One solve in doubles."""
    from sosproof.backends.sdp.external import solve

    standard = problem.matrices.standard(to_floats(problem.rhs))
    if (answer := solve(standard, solver)) is None:
        return None
    (rows, rhs, cost), point = standard.matrices, standard.pack(answer.blocks)
    value = float(cost @ point)
    gap = abs(value - answer.multipliers @ rhs) / (1 + abs(value))
    if (error := max(gap, np.abs(rows @ point - rhs).max(initial=0))) > _USABLE_ERROR:
        return None
    found = problem.optimum(rational(value), answer.multipliers)
    scaled = rational(float(error) * (1 + abs(value))) * problem.cost_unit
    return replace(found, error=scaled, last_point=lambda: list(map(from_floats, answer.blocks)))
