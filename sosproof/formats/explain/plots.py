"""The set, the function and the marked points, in one variable or two."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from gmpy2 import mpq

from sosproof.algebra.arrays import Floats
from sosproof.formats.explain.bands import LINE_SAMPLES, PLANE_SAMPLES, bands, square
from sosproof.formats.explain.canvas import Canvas, Pair, legend, padded, unbroken
from sosproof.formats.explain.contours import outlines
from sosproof.formats.explain.points import along_curve, locate
from sosproof.formats.explain.sampling import equations, evaluate, lattice, margin, samples, window
from sosproof.proof.certificate import Certificate
from sosproof.proof.nodes import relations
from sosverify.formula import FALSE
from sosverify.polynomial import Polynomial
from sosverify.problem import Objective, Problem

_FARTHEST_WITNESS = 10_000  # one that runs off to an infimum would squeeze all else out of sight
_MOST_MARKS = 64  # more would hide the picture
_MOST_WHOLE_VALUES = 50  # along an axis; more would run together

Place = dict[str, float]


@dataclass(frozen=True)
class _Scene:
    problem: Problem
    function: Objective | None
    marks: dict[str, list[Place]]  # by class in the style sheet
    curve: list[Place]
    bound: float | None
    is_empty: bool  # the feasible set is proved to be
    label: str  # what the function is called

    def canvas_spans(self) -> list[tuple[float, float]]:
        points = [p for group in self.marks.values() for p in group]
        return window(self.problem, points + self.curve[: len(self.curve) // 2 : 4], self.is_empty)


def plot(certificate: Certificate, optimizers: list[Place]) -> str | None:
    """A drawing and its legend. None if the numbers are beyond floats."""
    try:
        with np.errstate(all="ignore"):
            scene = _scene(certificate, optimizers)
            drawing, keys = (_line if len(scene.problem.stated_variables) == 1 else _plane)(scene)
    except (ArithmeticError, IndexError, ValueError):
        return None
    if certificate.problem.stated_integers:
        relaxed = ("region", "equation", "boundary")
        keys = [
            (kind, words + ", ignoring integrality" * (kind in relaxed)) for kind, words in keys
        ]
    meanings = {"optimizer": "optimizer (approximate)", "witness": "the certificate's point"}
    if certificate.status == "refuted":
        meanings["witness"] = "solution" if certificate.problem.goal == FALSE else "counterexample"
    elif certificate.status == "proved":
        meanings["optimizer"] = "least margin (approximate)"
    keys += [(kind, meanings[kind]) for kind, points in scene.marks.items() if points]
    return drawing + legend(keys)


def _floats(point: dict[str, mpq]) -> Place:
    return {name: float(value) for name, value in point.items()}


def _scene(certificate: Certificate, optimizers: list[Place]) -> _Scene:
    function, conclusion = certificate.function(), certificate.conclusion()
    marks, curve, bound = {"optimizer": optimizers[:_MOST_MARKS]}, [], None
    if "point" in certificate.root:
        point = locate(certificate)
        is_near = max(map(abs, point.values())) < _FARTHEST_WITNESS
        if is_near or optimizers or certificate.status == "refuted":
            marks["witness"] = [_floats(point)]
    if "curve" in certificate.root:
        points = (along_curve(certificate, mpq(21, 20) ** k) for k in range(48))
        curve = [_floats(point) for point in points if point]
    if function is not None and conclusion is not None:
        bound = float(getattr(certificate.report, certificate.sides[0]) or 0)
    is_empty = "proof" in certificate.root and conclusion in (None, FALSE)
    problem = certificate.problem
    label = "objective" if isinstance(problem.goal, Objective) else "margin"
    return _Scene(problem, None if is_empty else function, marks, curve, bound, is_empty, label)


def _line(scene: _Scene) -> tuple[str, list[tuple[str, str]]]:
    (name,), (span,) = scene.problem.stated_variables, scene.canvas_spans()
    constraints = scene.problem.stated_constraints
    function = scene.function.polynomial if scene.function else Polynomial()

    def graph(xs: Sequence[float] | Floats) -> list[Pair]:
        across = np.array(xs, dtype=float)
        heights = evaluate(function, samples(scene.problem, [across]))
        return list(zip(across.tolist(), heights.tolist(), strict=True))

    xs = np.linspace(*span, LINE_SAMPLES)
    points, feasible = graph(xs), margin(constraints, samples(scene.problem, [xs])) >= 0
    dots = {kind: graph([p[name] for p in group]) for kind, group in scene.marks.items()}
    heights = np.array([y for _, y in points])
    shown = heights[feasible] if constraints and feasible.sum() > 1 else heights
    shown = shown[np.isfinite(shown)]
    if scene.function and scene.bound is not None and feasible[[0, -1]].any():
        shown = np.sort(shown)[:: 1 if scene.function.sense == "minimize" else -1]
        shown = shown[: len(shown) * 9 // 10]  # steep walls would flatten the valley
    levels = [*shown.tolist(), *(y for group in dots.values() for _, y in group)]
    levels += [] if scene.bound is None else [scene.bound]
    canvas = Canvas(span, padded(levels, 0.12), 560, 320)
    runs, (low, high) = unbroken(points, feasible.tolist()), canvas.y
    content, keys = [], []
    if not feasible.all():
        boxes = [[(r[0][0], low), (r[-1][0], low), (r[-1][0], high), (r[0][0], high)] for r in runs]
        roots = [[(x, low), (x, high)] for x in _roots(scene.problem, xs)]
        content += [canvas.path(boxes, "region"), canvas.path(roots, "equation")]
        keys += [("region", "feasible")] * bool(boxes)
        keys += [("equation", "feasible point")] * bool(roots)
    if scene.function:
        content.append(canvas.path(unbroken(points, np.isfinite(heights)), "faint"))
        runs = [] if scene.problem.stated_integers else runs
        content.append(canvas.path(runs, "series"))
        keys.append(("series" if runs else "faint", scene.label))
    if whole := [graph([x for (x,) in run]) for run in _whole_points(scene.problem, [span])]:
        content.append(canvas.path(whole, "whole"))
        keys.append(("whole", "feasible"))
    if scene.bound is not None:
        content.append(canvas.level(scene.bound, "bound"))
        keys.append(("bound", "zero" if scene.label == "margin" else "the certificate's bound"))
    content += [canvas.dot(point, kind) for kind, group in dots.items() for point in group]
    names = name, scene.label if scene.function else ""
    return canvas.svg(content, names, "The graph of the function over the feasible set"), keys


def _whole_points(problem: Problem, spans: Sequence[Pair]) -> Iterator[list[list[float]]]:
    """The feasible set with integer variables, as segments; a point is one of no length."""
    is_whole = [name in problem.stated_integers for name in problem.stated_variables]
    widths = [high - low for (low, high), whole in zip(spans, is_whole, strict=True) if whole]
    if not widths or max(widths) > _MOST_WHOLE_VALUES:
        return
    axes = [
        np.arange(np.ceil(low), high) if whole else np.linspace(low, high, PLANE_SAMPLES)
        for (low, high), whole in zip(spans, is_whole, strict=True)
    ]
    points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    feasible = margin(problem.stated_constraints, lattice(problem, axes)) >= 0
    if all(is_whole):
        yield from ([point, point] for point in points[feasible].tolist())
        return
    if not is_whole[0]:
        points, feasible = points.swapaxes(0, 1), feasible.T
    for line, keep in zip(points.tolist(), feasible.tolist(), strict=True):
        yield from ([list(run[0]), list(run[-1])] for run in unbroken(line, keep))


def _roots(problem: Problem, xs: Floats) -> Iterator[float]:
    constraints, grid = problem.stated_constraints, samples(problem, [xs])
    for equation in equations(problem):
        crosses = abs(np.diff(np.sign(evaluate(equation, grid)))) > 0
        yield from xs[1:][crosses & (margin(constraints, grid, equation)[1:] >= 0)]


def _plane(scene: _Scene) -> tuple[str, list[tuple[str, str]]]:
    names, constraints = scene.problem.stated_variables, scene.problem.stated_constraints
    canvas, xs, ys = square(scene.canvas_spans())
    spans = [canvas.x, canvas.y]
    grid = lattice(scene.problem, (xs, ys))
    room = margin(constraints, grid)
    content, keys, scale = list[str](), [], ""
    if scene.function and scene.function.polynomial.degree():
        values = evaluate(scene.function.polynomial, grid)
        typical = values[room >= 0] if (room >= 0).mean() > 0.05 else values
        sign = 1 if scene.function.sense == "minimize" else -1
        content, scale = bands(canvas, xs, ys, values, typical, scene.label, sign)
    else:
        parts = [margin([c], grid) for c in constraints] if scene.is_empty else [room]
        content += [canvas.path(outlines(xs, ys, part), "region") for part in parts]
        keys += [("region", "where a constraint holds")] * scene.is_empty
    curves = []
    for relation in relations(constraints):
        loops = outlines(xs, ys, evaluate(relation.left, grid))
        content.append(canvas.path(loops, "faint"))
        for loop in loops if relation.left in equations(scene.problem) else ():
            along = samples(scene.problem, np.array(loop).T)
            kept = (margin(constraints, along, relation.left) >= 0) & list(map(canvas.shows, loop))
            curves += unbroken(loop, kept.tolist())
    if (room < 0).any() and (room >= 0).any():
        content.append(canvas.path(outlines(xs, ys, -room), "veil"))
        content.append(canvas.path(outlines(xs, ys, room), "boundary"))
        keys += [("boundary", "edge of the feasible set"), ("veil", "not feasible")]
    content.append(canvas.path(curves, "equation"))
    keys += [("equation", "feasible curve")] * bool(curves)
    if whole := [[(x, y) for x, y in run] for run in _whole_points(scene.problem, spans)]:
        content.append(canvas.path(whole, "whole"))
        keys.append(("whole", "feasible"))

    def pair(point: Place) -> Pair:
        return point[names[0]], point[names[1]]

    content.append(canvas.path([list(map(pair, scene.curve))], "bound"))
    keys += [("bound", "the curve to infinity")] * bool(scene.curve)
    content += [canvas.dot(pair(p), kind) for kind, group in scene.marks.items() for p in group]
    description = "Level sets of the function, and the feasible set"
    return canvas.svg(content, (names[0], names[1]), description, beside=scale), keys
