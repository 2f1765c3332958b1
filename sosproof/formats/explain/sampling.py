"""Polynomials and sets on grids of floats, and the part of space that is worth drawing."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from sosproof.algebra.arrays import Floats
from sosproof.formats.explain.canvas import Span, padded
from sosproof.presolve.ranges import variable_ranges
from sosproof.proof.nodes import relations
from sosverify.polynomial import Polynomial
from sosverify.problem import Formula, Problem, Relation
from sosverify.scope import Scope

Grid = Mapping[str, Floats]

_OPERATIONS: dict[str, Callable[..., Floats]] = {
    "polynomial": np.positive,
    "floor": np.floor,
    "root": lambda p, k: np.where(p < 0, np.where(k % 2, -1, np.nan), 1) * abs(p) ** (1 / k),
    "abs": np.abs,
    "sqrt": np.sqrt,
    "quotient": np.divide,
    "division": np.divide,
}
_PROBES = 201  # along each axis; odd, so that the centre is one
_PROBED_WIDTHS = 3  # a feasible set that reaches further would make the marks too small


def evaluate(polynomial: Polynomial, grid: Grid) -> Floats:
    total = np.zeros(np.broadcast_shapes(*(axis.shape for axis in grid.values())))
    for monomial, coefficient in polynomial.terms.items():
        term = np.asarray(float(coefficient))
        for name, exponent in monomial:
            term = term * grid[name] ** exponent
        total += term
    return total


def equations(problem: Problem) -> list[Polynomial]:
    """Those that are zero where they change sign: with a `floor`, one may jump instead."""
    jumping: set[str] = set()
    for definition in problem.definitions:
        if definition.operation == "floor" or definition.names() & jumping:
            jumping.add(definition.name)
    found = relations(problem.stated_constraints)
    return [r.left for r in found if r.symbol == "=" and not r.left.names() & jumping]


def margin(formulas: Iterable[Formula], grid: Grid, on: Polynomial | None = None) -> Floats:
    """Not negative where all the formulas hold. Samples miss equations, so these are taken to
    fail, except that `on` is known to be zero, and that whole numbers are compared exactly."""
    least = np.where(np.isfinite(list(grid.values())).all(axis=0), np.inf, -np.inf)
    for formula in formulas:
        if not isinstance(formula, Relation):
            parts = [margin([part], grid, on) for part in formula.parts]
            values = np.min(parts, axis=0) if formula.word == "and" else np.max(parts, axis=0)
        else:
            normal = formula.normal()
            if not normal.left or (on is not None and normal.left in (on, -on)):
                values = np.inf if normal.symbol in ("=", ">=") else -np.inf
            elif not any((grid[name] % 1 > 0).any() for name in normal.left.names()):
                scale = math.lcm(*(int(c.denominator) for c in normal.left.terms.values()))
                whole = evaluate(normal.left.scaled(scale), grid)
                signed = {"=": -abs(whole), "!=": abs(whole)}.get(normal.symbol, whole)
                values = signed + (0.5 if normal.symbol in ("=", ">=") else -0.5)
            elif normal.symbol in ("=", "!="):
                values = -np.inf if normal.symbol == "=" else np.inf
            else:
                size = max(map(abs, normal.left.terms.values()))
                values = evaluate(normal.left.scaled(1 / size), grid)
        least = np.fmin(least, values)
    return least


def samples(problem: Problem, coordinates: Iterable[Floats]) -> Grid:
    """From the stated variables' values. A defined one is not finite where it is undefined."""
    grid = dict(zip(problem.stated_variables, coordinates, strict=True))
    for definition in problem.definitions:
        values = [evaluate(argument, grid) for argument in definition.arguments]
        if definition.condition is not None:
            value = np.where(margin([definition.condition], grid) >= 0, values[0], values[1])
        elif definition.operation in ("min", "max"):
            value = (np.min if definition.operation == "min" else np.max)(values, axis=0)
        else:
            value = _OPERATIONS[definition.operation](*values)
        grid[definition.name] = value
    return grid


def lattice(problem: Problem, axes: Sequence[Floats]) -> Grid:
    return samples(problem, np.meshgrid(*axes, indexing="ij"))


def window(problem: Problem, points: Sequence[Mapping[str, float]], is_empty: bool) -> list[Span]:
    """The feasible set if it seems bounded, and in any case the points."""
    names = problem.stated_variables
    hypotheses = Scope(names).assuming(*problem.constraints).hypotheses
    known = variable_ranges(hypotheses)
    if is_empty:  # then the constraints one at a time are all there is to see
        parts = [variable_ranges([hypothesis]) for hypothesis in hypotheses]
        ends = {x: [e for part in parts for e in part.get(x, ()) if np.isfinite(e)] for x in names}
        return [padded(ends[name] or [-2.0, 2.0], 0.6) for name in names]
    anchors = [
        [point[name] for point in points] + [e for e in known.get(name, ()) if np.isfinite(e)]
        or [0.0]
        for name in names
    ]
    if not problem.constraints:  # other valleys are likely to lie about the origin
        anchors = [[*a, -min(a), -max(a)] for a in anchors]
    reach = [max(max(a) - min(a), *map(abs, a)) for a in anchors]
    reach = [size if size > 0.1 else max(1.0, *reach) for size in reach]
    axes = [
        np.linspace(min(a) - _PROBED_WIDTHS * size, max(a) + _PROBED_WIDTHS * size, _PROBES)
        for a, size in zip(anchors, reach, strict=True)
    ]
    met = seen(problem, lattice(problem, axes))
    spans = []
    for k, (name, axis, marks) in enumerate(zip(names, axes, anchors, strict=True)):
        hit = np.flatnonzero(met.any(axis=tuple(i for i in range(len(names)) if i != k)))
        if len(hit) and hit[0] > 0 and hit[-1] < _PROBES - 2:
            ends = axis[[hit[0], hit[-1] + 1]].tolist()
            spans.append(padded(ends + [point[name] for point in points], 0.12))
        elif np.isfinite(known.get(name, np.inf)).all():
            spans.append(padded(marks, 0.12))
        else:
            nearest = axis[hit[np.argsort(abs(hit - _PROBES // 2))[:1]]].tolist()
            low, high = min(marks + nearest), max(marks + nearest)
            room = reach[k] * (0.35 if low < 0 < high else 2 if high - low < reach[k] / 2 else 1.2)
            least, most = known.get(name, (-np.inf, np.inf))
            spans.append((max(low - room, least - room / 4), min(high + room, most + room / 4)))
    return spans


def seen(problem: Problem, grid: Grid) -> Floats:
    """Where the grid meets the feasible set, or crosses an equation within it."""
    met = margin(problem.stated_constraints, grid) >= 0
    for equation in equations(problem):
        signs = evaluate(equation, grid) >= 0
        allowed = margin(problem.stated_constraints, grid, equation) >= 0
        for k in range(signs.ndim):
            met |= allowed & np.diff(signs, axis=k, append=signs.take([-1], axis=k))
    return met.astype(float)
