"""The optimal value of a relaxation, and the moments that attain it.

The goal's polynomial s is to be shown at most some number: minimize the constant term of
s + sum of multiplier * (sum of squares), with every other coefficient zero. The multipliers of
those equations are the moments of a pseudo-measure on the maximizers of s.
"""

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from sosproof.algebra.arrays import Exact, Floats
from sosproof.algebra.numbers import log2
from sosproof.backends.sdp.path import Path
from sosproof.sos.relax.pivots import choose_pivots
from sosproof.sos.relax.program import Program
from sosproof.sos.solve.matrices import Matrices

USABLE_ERROR = 1e-3  # relative residual or gap beyond which an answer is only noise
_MOST_STEPS_PER_BIT = 1.5
_DIVERGENCE = 1e12


@dataclass(frozen=True)
class Optimum:
    value: fmpq
    moments: Floats  # one for each row of the program; zero for a row that depends on others


class BoundProblem:
    """The program with its constant row last, and the target scaled to size one."""

    def __init__(self, program: Program, target: Exact) -> None:
        self.pivots = choose_pivots(program)
        rows = self.pivots.rows
        self.matrices = Matrices(program, np.append(rows[rows != 0], 0))
        scaled = self.matrices.scaled(target)
        self.unit = fmpq(2) ** round(max(map(log2, filter(None, scaled[:-1])), default=0))
        self.rhs = -scaled[:-1] / self.unit
        self.cost_unit = self.unit / fmpq(2) ** int(self.matrices.row_shifts[-1])
        self._constant: fmpq = target[0]

    def value(self, cost: fmpq) -> fmpq:
        return self._constant + cost * self.cost_unit

    def optimum(self, cost: fmpq, multipliers: Floats) -> Optimum:
        shifts = self.matrices.row_shifts
        moments = np.zeros(len(self.matrices.program.rows))
        weights = np.append(-multipliers, 1)
        moments[self.matrices.rows] = np.ldexp(weights, np.clip(shifts - shifts[-1], -900, 900))
        return Optimum(self.value(cost), moments)


def precise_optimum(program: Program, target: Exact, bits: int, accuracy: fmpq) -> Optimum | None:
    """Follow the central path until the value is known to `accuracy`, or the bits run out."""
    objective = BoundProblem(program, target)
    blocks = [objective.matrices.dense(block, bits) for block in program.blocks]
    path = Path(blocks, objective.rhs, bits, feasible=False)
    wanted = accuracy / objective.cost_unit

    def error(path: Path) -> float:
        return max(float(abs(path.primal - path.dual)), path.barrier, path.infeasibility)

    def is_done(path: Path) -> bool:
        return not float(wanted) < error(path) < _DIVERGENCE

    while not (is_done(path) or path.exhausted) and path.steps < _MOST_STEPS_PER_BIT * bits:
        if not path.advance(is_done):
            break
    if error(path) > USABLE_ERROR:
        return None
    return objective.optimum(path.primal, path.multipliers())
