"""Short cuts from the top forms, which tell in what directions a region can be unbounded."""

import random
from dataclasses import replace

from flint import fmpq_mpoly

from sosproof.exact.engine import Engine
from sosproof.exact.polynomials import jacobian_minors, top_form
from sosproof.exact.region import Region, find_point
from sosproof.exact.variety import Variety, pieces

_SLICES = 40
_HEIGHT = 5


def _tops(polynomials: tuple[fmpq_mpoly, ...]) -> tuple[fmpq_mpoly, ...]:
    return tuple(top_form(p) for p in polynomials if not p.is_constant())


def has_bounded_sublevels(engine: Engine, region: Region, objective: fmpq_mpoly) -> bool:
    """True if no real direction satisfies the top forms of the constraints and of f <= c."""
    cone = Region(region.context, _tops(region.zero), _tops((*region.nonnegative, -objective)))
    variables = region.context.gens()
    charts = (
        replace(cone, zero=(*cone.zero, *variables[:i], x - side))
        for i, x in enumerate(variables)
        for side in (1, -1)
    )
    return all(find_point(engine, chart) is None for chart in charts)


def descends_for_ever(engine: Engine, region: Region, objective: fmpq_mpoly) -> bool:
    """True if random slices find a direction that shows the objective to be unbounded below.

    There the equations' top forms vanish with independent gradients, so by the implicit function
    theorem a real branch leaves in that direction, and along it every top form sets the sign.
    """
    context, generator = region.context, random.Random(0)
    zero = [top_form(p) for p in region.zero]
    if len(zero) >= context.nvars() or objective.is_constant():
        return False
    positive = map(top_form, (-objective, *region.nonnegative, *region.positive))
    cone = Region(context, (), (), tuple(positive), tuple(map(top_form, region.nonzero)))
    minors = jacobian_minors(zero) if zero else [context.constant(1)]
    for _ in range(_SLICES if minors else 0):
        fixed = generator.sample(context.gens(), context.nvars() - len(zero))
        values = [x - generator.randint(-_HEIGHT, _HEIGHT) for x in fixed]
        for piece in pieces(engine, Variety.whole(context).cut([*zero, *values])):
            for point in piece.points:
                if cone.satisfies_inequalities(point) and any(map(point.sign, minors)):
                    return True
    return False
