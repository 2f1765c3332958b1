"""Moves between the values of variables that an equation of their own confines to a finite set.

No descent leads from x = 1 to x = -1 under x^2 = 1, so these are tried one or two at a time.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from sosproof.algebra.arrays import Floats
from sosproof.algebra.numbers import nearest_float
from sosproof.heuristics.nonlinear import NEARLY_FEASIBLE, NonlinearProgram
from sosproof.heuristics.tuning import Tuning


def _values(nlp: NonlinearProgram) -> Iterator[tuple[int, float]]:
    for equation in nlp.equations:
        used = np.flatnonzero(np.greater(equation.degrees(), 0))
        if len(used) == 1:
            variable = int(used[0])
            coefficients = np.zeros(int(equation.total_degree()) + 1)
            for powers, coefficient in zip(equation.monoms(), equation.coeffs(), strict=True):
                coefficients[-1 - int(powers[variable])] = nearest_float(coefficient)
            roots = np.roots(coefficients)
            yield from ((variable, float(z.real)) for z in roots if abs(z.imag) < Tuning.real)


def _neighbours(point: Floats, values: list[tuple[int, float]], count: int) -> Iterator[Floats]:
    moves = [(i, value) for i, value in values if abs(point[i] - value) > Tuning.real]
    for chosen in (
        combinations(moves, count) if count == 1 or len(moves) <= Tuning.most_paired else ()
    ):
        moved = point.copy()
        for variable, value in chosen:
            moved[variable] = value
        yield moved


def hop(nlp: NonlinearProgram, point: Floats) -> Floats:
    """Move while that makes the point more feasible, or lower. The same array if nothing does."""
    values = list(_values(nlp))

    def merit(x: Floats) -> tuple[float, float]:
        return max(nlp.violation(x), NEARLY_FEASIBLE), float(nlp.evaluator.values(x)[0])

    is_coupled = len(nlp.relations) > len({variable for variable, _ in values})
    count = 1
    while values and count <= 1 + is_coupled:  # a second move can restore a constraint
        violation, height = merit(point)
        best = min(_neighbours(point, values, count), key=merit, default=point)
        if merit(best) < (violation, height - Tuning.gain):
            point, count = best, 1
        else:
            count += 1
    return point
