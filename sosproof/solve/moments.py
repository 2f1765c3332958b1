"""The optimal value of a relaxation, and the moments that attain it.

The goal's polynomial s is to be shown at most some number: minimize the constant term of
s + sum of multiplier * (sum of squares), with every other coefficient zero. The multipliers of
those equations are the moments of a pseudo-measure on the maximizers of s.
"""

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from sosproof.algebra.arrays import Exact, Floats, powers_of_two, to_floats
from sosproof.algebra.numbers import log2, rational
from sosproof.relax.pivots import choose_pivots
from sosproof.relax.program import Program
from sosproof.solve import interior, solvers
from sosproof.solve.matrices import Matrices
from sosproof.solve.path import Path
from sosproof.solve.standard import Standard

_USABLE_ERROR = 1e-3  # relative residual or gap beyond which an answer is only noise
_MOST_STEPS_PER_BIT = 1.5
_DIVERGENCE = 1e12


@dataclass(frozen=True)
class Optimum:
    value: fmpq
    moments: Floats  # one for each row of the program; zero for a row that depends on others


class _Objective:
    """The program with its constant row last, and the target scaled to size one."""

    def __init__(self, program: Program, target: Exact) -> None:
        rows = choose_pivots(program).rows
        self.matrices = Matrices(program, np.append(rows[rows != 0], 0))
        scaled = self.matrices.scaled(target)
        self.unit = fmpq(2) ** round(max(map(log2, filter(None, scaled[:-1])), default=0))
        self.rhs = -scaled[:-1] / self.unit
        self._constant = target[0]

    def optimum(self, cost: fmpq, multipliers: Floats) -> Optimum:
        shifts = self.matrices.row_shifts
        moments = np.zeros(len(self.matrices.program.rows))
        weights = np.append(-multipliers, 1)
        moments[self.matrices.rows] = np.ldexp(weights, np.clip(shifts - shifts[-1], -900, 900))
        return Optimum(self._constant + cost * self.unit / powers_of_two(shifts[-1:])[0], moments)


def quick_optimum(program: Program, target: Exact, solver: str) -> Optimum | None:
    """`target` holds the coefficients of s, by row."""
    objective = _Objective(program, target)
    cones = [objective.matrices.cone(block) for block in program.blocks]
    standard = Standard(cones, to_floats(objective.rhs))
    answer = solvers.solve(standard, solver, lambda primal, dual: False)
    if answer is None:
        return None
    rows, rhs, cost = standard.matrices()
    point = interior.pack([block[None] for block in answer.blocks])
    value = float(cost @ point)
    gap = abs(value - answer.multipliers @ rhs) / (1 + abs(value))
    if max(gap, np.abs(rows @ point - rhs).max(initial=0)) > _USABLE_ERROR:
        return None
    return objective.optimum(rational(value), answer.multipliers)


def precise_optimum(program: Program, target: Exact, bits: int, accuracy: fmpq) -> Optimum | None:
    """Follow the central path until the value is known to `accuracy`, or the bits run out."""
    objective = _Objective(program, target)
    blocks = [objective.matrices.dense(block, bits) for block in program.blocks]
    path = Path(blocks, objective.rhs, bits, feasible=False)
    wanted = accuracy / objective.unit * powers_of_two(objective.matrices.row_shifts[-1:])[0]

    def error(path: Path) -> float:
        return max(float(abs(path.primal - path.dual)), path.barrier, path.infeasibility)

    def is_done(path: Path) -> bool:
        return not float(wanted) < error(path) < _DIVERGENCE

    while not (is_done(path) or path.exhausted) and path.steps < _MOST_STEPS_PER_BIT * bits:
        if not path.advance(is_done):
            break
    if error(path) > _USABLE_ERROR:
        return None
    return objective.optimum(path.primal, path.multipliers())
