"""Gauss-Newton at high precision, for zeros of a system and for critical points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import arb_mat, ctx, fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from sosproof.algebra.arrays import Floats
from sosproof.algebra.numbers import log2, midpoint, on_grid, rational
from sosproof.backends.nlp.evaluator import Evaluator
from sosproof.heuristics.nonlinear import NonlinearProgram
from sosproof.heuristics.tuning import Tuning


@dataclass(frozen=True)
class Zero:
    point: list[fmpq]
    accuracy: float  # log2 of the distance to the true zero, estimated


def solve(
    equations: Sequence[fmpq_mpoly], start: Sequence[fmpq], unknowns: Sequence[int], bits: int
) -> Zero | None:
    """Move the unknowns, by steps of least norm, until the equations hold; None if they do not."""
    point = list(start)
    if not equations:
        return Zero(point, -bits)
    is_precise = len(unknowns) <= Tuning.most_precise_unknowns
    stepper = (_PreciseStep if is_precise else _DoubleStep)(equations, unknowns, bits)
    best, stalled, size, slow_steps = math.inf, 0, math.inf, 0
    is_singular = False
    for _ in range(Tuning.most_steps if is_precise else Tuning.double_steps):
        residual = [equation(*point) for equation in equations]
        error = max(map(log2, residual))
        if error == -math.inf or size < -bits:
            # At a singular zero the damping ends the steps long before the digits run out.
            accuracy = max(-bits, error / Tuning.highest_multiplicity) if is_singular else -bits
            return Zero(point, accuracy) if error < -bits / 2 else None
        best, stalled = (error, 0) if error < best - 0.1 else (best, stalled + 1)
        if stalled > Tuning.patience or not unknowns or error > 100:
            break
        step = stepper(point, residual)
        size, previous = max(map(log2, step)), size
        slow_steps = slow_steps + 1 if -1.1 < size - previous < -0.05 else 0
        if slow_steps >= Tuning.steady_steps:
            # At a zero of multiplicity m each step covers 1/m of the way.
            leap = [change * round(1 / (1 - 2 ** (size - previous))) for change in step]
            trial = _moved(point, unknowns, leap, bits)
            if max(log2(equation(*trial)) for equation in equations) < error - Tuning.leap_gain:
                step = leap
            slow_steps, is_singular = 0, True
        point = _moved(point, unknowns, step, bits)
    return Zero(point, size * Tuning.caution) if error < -60 and size < -20 else None


def _moved(point: list[fmpq], unknowns: Sequence[int], step: list[fmpq], bits: int) -> list[fmpq]:
    changes = dict(zip(unknowns, step, strict=True))
    return [on_grid(x - changes[i], bits + 32) if i in changes else x for i, x in enumerate(point)]


class _PreciseStep:
    def __init__(self, equations: Sequence[fmpq_mpoly], unknowns: Sequence[int], bits: int) -> None:
        self._partials = [[equation.derivative(i) for i in unknowns] for equation in equations]
        self._bits = bits

    def __call__(self, point: list[fmpq], residual: list[fmpq]) -> list[fmpq]:
        """Levenberg-Marquardt with the squared residual as damping: fast on zero sets too."""
        with ctx.workprec(3 * self._bits):
            jacobian = arb_mat([[p(*point) if p else 0 for p in row] for row in self._partials])
            vector = arb_mat([[value] for value in residual])
            normal = jacobian.transpose() * jacobian
            damping = (vector.transpose() * vector)[0, 0] / 2**20 + fmpq(1, 4**self._bits)
            for i in range(normal.nrows()):
                normal[i, i] += damping
            step = normal.solve(jacobian.transpose() * vector, nonstop=True, algorithm="approx")
            return [midpoint(x) if x.is_finite() else fmpq(0) for x in step.entries()]


class _DoubleStep:
    def __init__(self, equations: Sequence[fmpq_mpoly], unknowns: Sequence[int], bits: int) -> None:
        self._evaluator = Evaluator.of(equations, equations[0].context().nvars())
        self._unknowns = list(unknowns)

    def __call__(self, point: list[fmpq], residual: list[fmpq]) -> list[fmpq]:
        jacobian = self._evaluator.jacobian(floats(point))[:, self._unknowns]
        step = np.linalg.lstsq(jacobian, floats(residual), rcond=1e-12)[0]
        return [rational(float(x)) for x in step]


def floats(point: Sequence[fmpq]) -> Floats:
    return np.array([float(x) for x in point])


def exactly(point: Floats) -> list[fmpq]:
    return [rational(float(x)) for x in point]


def active_set(nlp: NonlinearProgram, point: Floats) -> tuple[dict[int, fmpq], list[fmpq_mpoly]]:
    """The variables that are at a bound, with its end, and the other active inequalities."""
    pairs = zip(nlp.inequalities, nlp.slacks(point), strict=True)
    active = [g for g, slack in pairs if slack < Tuning.active]
    held = {x: (g, end) for g, x, end in nlp.bounds if g in active}
    bounds = [g for g, _ in held.values()]
    return {x: end for x, (_, end) in held.items()}, [g for g in active if g not in bounds]


def polish(nlp: NonlinearProgram, point: Floats, bits: int) -> Zero | None:
    """The feasible critical point nearby, on the same active constraints, if there is one."""
    held, active = active_set(nlp, point)
    free = [i for i in range(nlp.size) if i not in held]
    constraints = [*nlp.equations, *active]
    context = fmpq_mpoly_ctx.get(("v", len(free) + len(constraints)), "degrevlex")
    position = dict(zip(free, context.gens(), strict=False))
    position |= {i: context.constant(end) for i, end in held.items()}
    images, multipliers = [position[i] for i in range(nlp.size)], context.gens()[len(free) :]
    height, *lifted = (p.compose(*images, ctx=context) for p in (nlp.height, *constraints))
    lagrangian = height - sum(m * c for m, c in zip(multipliers, lifted, strict=True))
    gradients = Evaluator.of([nlp.height, *constraints], nlp.size).jacobian(point)[:, free]
    if not np.isfinite(gradients).all():
        return None
    estimates = np.linalg.lstsq(gradients[1:].T, gradients[0], rcond=1e-10)[0]
    unknowns = range(context.nvars())
    start = exactly(np.concatenate([point[free], estimates]))
    zero = solve([lagrangian.derivative(i) for i in unknowns], start, unknowns, bits)
    if zero is None:
        return None
    values = held | dict(zip(free, zero.point, strict=False))
    found, slack = [values[i] for i in range(nlp.size)], fmpq(2) ** math.ceil(zero.accuracy / 2)
    is_feasible = all(g(*found) > -slack for g in nlp.inequalities)
    return Zero(found, zero.accuracy) if is_feasible else None
