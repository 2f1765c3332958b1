"""Polishing on a polyhedron, where a derivative-free search stays exactly feasible."""

from collections.abc import Sequence
from fractions import Fraction

from flint import fmpq

from sosproof.algebra.numbers import rational
from sosproof.algebra.ring import degree
from sosproof.derivative_free import lucidi_sciandrone_tseng
from sosproof.heuristics.nonlinear import NonlinearProgram
from sosverify.errors import InputError

_MOST_VARIABLES = 30
_EVALUATIONS_PER_VARIABLE = 100
_LAST_STEP = 1e-10


def _fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def polish_on_polyhedron(nlp: NonlinearProgram, start: Sequence[fmpq]) -> list[fmpq] | None:
    """A lower point of the scaling, for where Newton's method finds no critical point.

    None if the constraints are not linear, or have no solution.
    """
    constraints, size = (*nlp.equations, *nlp.inequalities), nlp.size
    if not constraints or size > _MOST_VARIABLES or any(degree(c) > 1 for c in constraints):
        return None
    origin, split = [fmpq(0)] * size, len(nlp.equations)
    rows = [[-_fraction(c.derivative(i)(*origin)) for i in range(size)] for c in constraints]
    sides = [_fraction(constraint(*origin)) for constraint in constraints]
    try:
        found = lucidi_sciandrone_tseng(
            lambda point: _fraction(nlp.height(*map(rational, point))),
            list(map(_fraction, start)),
            rows[split:],
            sides[split:],
            a_eq=rows[:split],
            b_eq=sides[:split],
            tolerance=_LAST_STEP,
            max_evaluations=_EVALUATIONS_PER_VARIABLE * size,
            exact=True,
        )
    except InputError:
        return None
    return list(map(rational, found.point))
