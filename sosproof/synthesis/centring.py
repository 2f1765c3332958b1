"""Coordinates for a condition. With an equilibrium at the origin, pruning finds its face."""

from collections.abc import Mapping
from operator import add

from flint import fmpq, fmpq_mat, fmpq_mpoly

from sosproof.algebra.ring import Ring, degree
from sosproof.presolve.ranges import Range, variable_ranges
from sosproof.presolve.scaling import AffineScaling, choose_scalings
from sosproof.synthesis.conditions import Condition


def centred_scaling(
    condition: Condition,
    ring: Ring,
    hypotheses: Mapping[int, fmpq_mpoly],
    claims: Mapping[str, fmpq_mpoly],
) -> tuple[AffineScaling, Mapping[str, Range]]:
    """And the variables' ranges around the centre. The claim's constant part has the key ""."""
    # A margin such as |x - p|^2 vanishes at the equilibrium, and a level set lies around it.
    margin = [p for p in [_vertex(claims.get(""))] if p and not claims[""](*p)]
    given = [tuple(condition.centre.get(name, fmpq(0)) for name in ring.names)]
    points = [*margin, *given * bool(condition.centre), *map(_vertex, hypotheses.values())]
    inside = (p for p in points if p and all(g(*p) >= 0 for g in hypotheses.values()))
    shift = AffineScaling(next(inside, (fmpq(0),) * len(ring.names)), (0,) * len(ring.names))
    moved = {i: shift.to_local(polynomial) for i, polynomial in hypotheses.items()}
    relations = (condition.literals[i]._replace(left=ring.lower(g)) for i, g in moved.items())
    ranges, every = (
        variable_ranges(relations),
        [*moved.values(), *map(shift.to_local, claims.values())],
    )
    fitted = choose_scalings(ring, every, ranges, {})[0]
    return AffineScaling(tuple(map(add, shift.centre, fitted.centre)), fitted.exponents), ranges


def _vertex(polynomial: fmpq_mpoly | None) -> tuple[fmpq, ...] | None:
    """The one stationary point of a quadratic."""
    if polynomial is None or degree(polynomial) != 2:
        return None
    size = polynomial.context().nvars()
    slopes, origin = [polynomial.derivative(i) for i in range(size)], (0,) * size
    hessian = fmpq_mat([[slope.derivative(j)[origin] for j in range(size)] for slope in slopes])
    if not hessian.det():
        return None
    return tuple(hessian.solve(fmpq_mat([[-slope[origin]] for slope in slopes])).entries())
