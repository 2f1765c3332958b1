"""Short cuts from the top forms, which tell in what directions a region can be unbounded."""

import random
from dataclasses import replace

from flint import fmpq_mat, fmpq_mpoly

from sosproof.algebra.semialgebraic.engine import GroebnerEngine
from sosproof.algebra.semialgebraic.point import RealPoint
from sosproof.algebra.semialgebraic.polynomials import gradient, jacobian_minors, top_form
from sosproof.algebra.semialgebraic.region import Polynomials, Region, find_point
from sosproof.algebra.semialgebraic.variety import Variety, pieces

_SLICES, _HEIGHT = 40, 5  # many slices with small coordinates, so that each is solved at once


def _tops(polynomials: Polynomials) -> Polynomials:
    return tuple(top_form(p) for p in polynomials if not p.is_constant())


def _is_negative_definite(form: fmpq_mpoly) -> bool:
    """For a quadratic form: its eigenvalues are real, so Descartes' rule gives their signs."""
    if form.total_degree() != 2:
        return False
    hessian = [[entry.leading_coefficient() for entry in gradient(row)] for row in gradient(form)]
    return all(coefficient > 0 for coefficient in fmpq_mat(hessian).charpoly().coeffs())


def escape_direction(
    engine: GroebnerEngine, region: Region, objective: fmpq_mpoly
) -> RealPoint | None:
    """A direction that the top forms allow. If there is none, every sublevel set is bounded."""
    signed = (*region.nonnegative, *region.positive, -objective)
    cone = Region(region.context, _tops(region.zero), _tops(signed))
    variables = region.context.gens()
    if any(map(_is_negative_definite, (*cone.nonnegative, *cone.zero, *(-p for p in cone.zero)))):
        return None
    scalings = (
        replace(cone, zero=(*cone.zero, *variables[:i], x - side))
        for i, x in enumerate(variables)
        for side in (1, -1)
    )
    return next(filter(None, (find_point(engine, scaling) for scaling in scalings)), None)


def is_descent(region: Region, objective: fmpq_mpoly, direction: RealPoint) -> bool:
    """Whether a zero of the equations' top forms shows the objective to be unbounded below.

    If the top forms that vanish there have independent gradients, a real branch leaves in a
    direction nearby, by the implicit function theorem, with each other top form positive.
    """
    signed = [top_form(p) for p in (-objective, *region.nonnegative, *region.positive)]
    signs = list(map(direction.sign, signed))
    if objective.is_constant() or -1 in signs:
        return False
    active = [top_form(p) for p in region.zero]
    active += [p for p, sign in zip(signed, signs, strict=True) if not sign]
    active += [p for p in map(top_form, region.nonzero) if not direction.sign(p)]
    return not active or any(map(direction.sign, jacobian_minors(active)))


def descends_in_a_slice(engine: GroebnerEngine, region: Region, objective: fmpq_mpoly) -> bool:
    """A quick search for such a direction, with most coordinates drawn at random."""
    context, generator = region.context, random.Random(0)
    zero = [top_form(p) for p in region.zero]
    for _ in range(_SLICES if len(zero) < context.nvars() else 0):
        fixed = generator.sample(context.gens(), context.nvars() - len(zero))
        values = [x - generator.randint(-_HEIGHT, _HEIGHT) for x in fixed]
        for piece in pieces(engine, Variety.whole(context).cut([*zero, *values])):
            if any(is_descent(region, objective, point) for point in piece.points):
                return True
    return False
