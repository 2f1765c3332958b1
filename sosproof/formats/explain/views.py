"""Where to look at several regions at once: a plane that meets them, and a window in it.

A region is the feasible set of a problem. A random search with a fixed seed finds a point deep
inside each. The plane is the simplest that passes well through the most regions, and rays from
those points show how far the regions reach.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from sosproof.algebra.arrays import Floats
from sosproof.formats.explain.canvas import Span, padded
from sosproof.formats.explain.sampling import Grid, evaluate, margin, samples, seen
from sosproof.proof.nodes import relations
from sosverify.formula import Formula, Junction, Relation
from sosverify.polynomial import Polynomial
from sosverify.problem import Problem


class Tuning:
    rounds, trials = 25, 300  # of the random search: they find a small box in eight variables
    thickness = mpq(1, 100)  # of an equation, for the size of its coefficients: samples miss zero
    pairs = 10  # of axes to try: all that five variables have
    good_depth = 0.3  # of the greatest; a plane with less only grazes the region
    radii = np.geomspace(1e-4, 1e6, 400)  # along a ray: each step is less than the window's padding
    angles = np.linspace(0, 2 * np.pi, 97)  # with the axes and diagonals, along which strips run


class View(NamedTuple):
    """One or two variables as axes, and each of the others as an affine function of those."""

    axes: tuple[str, ...]
    others: dict[str, Polynomial]

    def grid(self, region: Problem, points: Floats) -> Grid:
        """The last index of `points` runs over the axes."""
        free = dict(zip(self.axes, np.moveaxis(points, -1, 0), strict=False))
        every = free | {name: evaluate(value, free) for name, value in self.others.items()}
        zero = 0 * points[..., 0]  # for the vector that `is psd` adds
        return samples(region, (every.get(name, zero) for name in region.stated_variables))


def _thickened(formula: Formula) -> Formula:
    if isinstance(formula, Junction):
        return Junction(formula.word, tuple(map(_thickened, formula.parts)))
    if formula.symbol != "=":
        return formula
    left = formula.normal().left
    room = Polynomial.constant(Tuning.thickness * max(map(abs, left.terms.values()), default=0))
    return Junction("and", (Relation(left, "<=", room), Relation(-left, "<=", room)))


def deepest(region: Problem, view: View, start: Floats | None = None) -> tuple[Floats, float]:
    """A point and its depth, which is positive inside the region and fades towards infinity."""
    constraints = list(map(_thickened, region.stated_constraints))
    degree = max(relation.left.degree() for relation in relations(constraints))
    random, shape = np.random.default_rng(0), (Tuning.trials, len(view.axes))
    best = np.zeros(len(view.axes)) if start is None else start
    for _ in range(Tuning.rounds if start is None else 3):
        steps = random.normal(size=shape) * 10 ** random.uniform(-3, 3, (Tuning.trials, 1))
        points = np.vstack([best, best + steps])
        room = np.minimum(margin(constraints, view.grid(region, points)), 1e300)
        depths = np.where(room > 0, room / (1 + (points**2).sum(axis=1)) ** degree, room)
        best = points[depths.argmax()]
    return best, float(depths.max())


def _planes(names: Sequence[str], order: Sequence[str], points: Floats) -> Iterator[View]:
    """Through the origin, through each of the points, and then tilted to fit them all."""
    pairs = list(islice(combinations(order, 2), Tuning.pairs))
    for through in (0 * points[:1], *points[:, None], points):
        for digits, axes in ((digits, axes) for digits in (1, 3) for axes in pairs):
            mean, columns = through.mean(axis=0), [names.index(name) for name in axes]
            slopes = np.linalg.lstsq((through - mean)[:, columns], through - mean, rcond=0.01)[0]
            rows = np.vstack([slopes, mean - mean[columns] @ slopes.round(digits)]).round(digits)
            basis = [*map(Polynomial.variable, axes), Polynomial.constant(1)]
            others = {
                name: Polynomial.combination(basis, (mpq(f"{c:.3f}") for c in column))
                for name, column in zip(names, rows.T, strict=True)
                if name not in axes
            }
            yield View(axes, others)


def chosen_view(names: tuple[str, ...], regions: Sequence[Problem], preferred: set[str]) -> View:
    """Its axes are among the `preferred` variables, if that serves as well."""
    if len(names) <= 2:
        return View(names, {})
    found = [deepest(region, View(names, {})) for region in regions]

    def merit(view: View) -> int:
        columns, total = [names.index(name) for name in view.axes], 0
        for region, (point, most) in zip(regions, found, strict=True):
            depth = deepest(region, view, point[columns])[1]
            total += 2 * (depth > 0) + (depth >= most - (1 - Tuning.good_depth) * abs(most))
        return total

    order = sorted(names, key=lambda name: name not in preferred)
    best, goal = (-1, View(names, {})), sum(1 + 2 * (depth > 0) for _, depth in found)
    for view in _planes(names, order, np.array([point for point, _ in found])):
        best = max(best, (merit(view), view), key=lambda pair: pair[0])
        if best[0] >= goal:
            break
    return best[1]


def _rays(centre: Floats) -> Floats:
    """Points, by their distance and then by their direction."""
    circle = np.stack([np.cos(Tuning.angles), np.sin(Tuning.angles)], axis=-1)
    directions = circle if len(centre) == 2 else np.array([[1.0], [-1.0]])
    return np.array(centre + Tuning.radii[:, None, None] * directions)


def _extent(region: Problem, view: View, centre: Floats) -> Floats:
    """Points that span the region, or else the hole in it, or else a part of its edge."""
    points = _rays(centre)
    inside = seen(region, view.grid(region, points)) > 0
    is_hole = bool(inside[-1].all())
    if inside[-1].any() == is_hole and len(met := points[inside != is_hole]):
        # Rays leave a slanted strip as if it ended there. A wider grid shows that it goes on.
        axes = [np.linspace(*padded(column, 1), 201) for column in met.T.tolist()]
        wider = seen(region, view.grid(region, np.stack(np.meshgrid(*axes), axis=-1))) != is_hole
        if wider.sum() == wider[(slice(2, -2),) * len(centre)].sum():
            return np.array(met)
    reach = max(2.0, *abs(centre) / 2)
    return np.vstack([centre - reach, centre + reach, points[~inside][:1]])


def common_window(regions: Sequence[Problem], spare: Problem, view: View) -> list[Span]:
    """The `spare` region serves if each of the others misses the view or fills it."""
    extents = []
    for region in regions:
        centre, depth = deepest(region, view)
        room = margin(region.stated_constraints, view.grid(region, _rays(centre)))
        if depth > 0 and (room < 0).any():
            extents.append(_extent(region, view, centre))
    points = np.vstack(extents or [_extent(spare, view, deepest(spare, view)[0])])
    return [padded(column, 0.2) for column in points.T.tolist()]
