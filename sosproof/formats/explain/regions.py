"""The picture of a found function, with the regions in which the requirements hold."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from sosproof.algebra.arrays import Floats
from sosproof.formats.explain.bands import LINE_SAMPLES, bands, square
from sosproof.formats.explain.canvas import Canvas, Pair, legend, padded, unbroken
from sosproof.formats.explain.contours import outlines
from sosproof.formats.explain.markup import prose
from sosproof.formats.explain.requirements import condition
from sosproof.formats.explain.sampling import equations, evaluate, margin
from sosproof.formats.explain.views import View, chosen_view, common_window, deepest
from sosproof.proof.certificate import FoundCertificate
from sosproof.proof.nodes import relations
from sosverify.formula import FALSE, Formula, Relation
from sosverify.polynomial import Polynomial
from sosverify.problem import Problem
from sosverify.report import with_decimals

# Pale, so that the regions stand out. From low values to high.
_SHADES = [f"hsl(212,32%,{lightness}%)" for lightness in range(71, 100, 3)]
_HUES = 6  # the style sheet has so many
_MOST_FUNCTIONS = 4  # each has a picture of its own


class _Mark(NamedTuple):
    region: Problem
    kind: str  # its classes in the style sheet
    tag: str  # in the picture
    meaning: str  # in the legend


def pictures(found: FoundCertificate) -> list[str] | None:
    """Drawings, each with its legend. None if the numbers are beyond floats."""
    try:
        with np.errstate(all="ignore"):
            return _pictures(found)
    except (ArithmeticError, ValueError):
        return None


def _pictures(found: FoundCertificate) -> list[str]:
    marks, names = list(_regions(found)), found.synthesis.variables
    functions = [name for name, value in found.values.items() if value.degree()][:_MOST_FUNCTIONS]
    if not names or not (marks or functions):
        return []
    regions = [mark.region for mark in marks]
    if functions:  # where the regions do not say where to look, look where the function is low
        value, level = found.values[functions[0]], max(_levels(found, functions[0]), default=mpq(0))
        spare = Problem(names, (Relation(value, "<=", Polynomial.constant(level)),), FALSE)
    else:
        value, spare = Polynomial(), regions[0]
    view = chosen_view(names, regions or [spare], value.names())
    spans = common_window(regions, spare, view)
    draw = _graph if len(names) == 1 else _level_sets
    plane = ", ".join(f"{name} = {with_decimals(str(p))}" for name, p in view.others.items())
    words = f"Only a slice of the {len(names)} variables' space, the plane `{plane}`"
    caption = f"<figcaption>{prose(words)}</figcaption>" if plane else ""
    return [caption + draw(found, name, marks, view, spans) for name in functions or [""]]


def _regions(found: FoundCertificate) -> Iterator[_Mark]:
    """Requirements with the same `where` share one."""
    sharing: dict[Problem, list[int]] = {}
    for number, part in enumerate(found.parts, start=1):
        if part.problem.stated_constraints:
            sharing.setdefault(part.problem._replace(goal=FALSE), []).append(number)
    for hue, (region, numbers) in enumerate(sharing.items()):
        tag = " ".join(f"({number})" for number in numbers)
        where = condition(found.synthesis.requirements[numbers[0] - 1].shown())
        kind = "curve" if equations(region) else "zone"
        yield _Mark(region, f"{kind} hue{hue % _HUES}", tag, f"{tag} `{where}`")


def _levels(found: FoundCertificate, name: str) -> dict[mpq, str]:
    """The constants with which requirements compare the function, each with its label."""
    # With a constant for the function, `at(V, x = 0) <= c` names the level c as `V <= c` does.
    levels = set[mpq]()
    for problem in found.synthesis.problems({**found.values, name: Polynomial.variable("?")}):
        assert isinstance(problem.goal, Formula)
        for left, _, _ in relations([problem.goal, *problem.stated_constraints]):
            if left.names() == {"?"} and left.degree() == 1:
                levels.add(-left.constant_term() / left.derivative("?").constant_term())
    numbers = (u.name for u in found.synthesis.unknowns if not u.variables)
    named = {found.values[number].constant_term(): f"{number} = " for number in numbers}
    return {c: f"{name} = {named.get(c, '')}{float(c):.6g}" for c in sorted(levels)}


def _graph(
    found: FoundCertificate, name: str, marks: list[_Mark], view: View, spans: Sequence[Pair]
) -> str:
    xs = np.linspace(*padded(spans[0], 0.02), LINE_SAMPLES)
    heights = evaluate(found.values.get(name, Polynomial()), {view.axes[0]: xs})
    levels = _levels(found, name) if name else {}
    rooms = (margin(m.region.stated_constraints, view.grid(m.region, xs[:, None])) for m in marks)
    inside = heights[np.max([0 * xs - 1, *rooms], axis=0) >= 0]
    shown = [*(inside if len(inside) > 1 else heights).tolist(), *map(float, levels)]
    canvas = Canvas(spans[0], padded(shown, 0.12), 560, 320 if name else 90)
    content, tags, keys = _marked(marks, view, canvas, xs, np.linspace(*padded(canvas.y, 0.02), 60))
    for k, (level, label) in enumerate(levels.items()):
        content.append(canvas.level(float(level), "level"))
        across = xs[LINE_SAMPLES * (1 + 2 * (k % 4)) // 8]  # staggered, as levels may be close
        tags.append(canvas.label((across, float(level)), label, "level"))
    keys += [("level", "a level that a requirement names")] * bool(levels)
    if name:
        content.append(canvas.path([list(zip(xs, heights, strict=True))], "series"))
        keys.append(("series", f"`{name}`"))
    description = "The graph of the function, and the intervals of the requirements"
    return canvas.svg(content + tags, (view.axes[0], name), description) + legend(keys)


def _level_sets(
    found: FoundCertificate, name: str, marks: list[_Mark], view: View, spans: Sequence[Pair]
) -> str:
    canvas, xs, ys = square(spans)
    ground, scale = list[str](), ""
    if name:
        value, space = found.values[name], Problem(found.synthesis.variables, (), FALSE)
        values = evaluate(value, view.grid(space, _points(xs, ys)))
        ground, scale = bands(canvas, xs, ys, values, values, name, palette=_SHADES)
        for level, label in _levels(found, name).items():
            curve = space._replace(constraints=(Relation(value, "=", Polynomial.constant(level)),))
            marks = [*marks, _Mark(curve, "level", label, f"`{label}`")]
    content, tags, keys = _marked(marks, view, canvas, xs, ys)
    description = "Level sets of the function, and the regions of the requirements"
    across, up = view.axes
    drawing = canvas.svg(ground + content + tags, (across, up), description, beside=scale)
    return drawing + legend(keys)


def _points(xs: Floats, ys: Floats) -> Floats:
    return np.stack(np.meshgrid(xs, ys, indexing="ij"), axis=-1)


def _marked(
    marks: list[_Mark], view: View, canvas: Canvas, xs: Floats, ys: Floats
) -> tuple[list[str], list[str], list[tuple[str, str]]]:
    """The shapes, a tag on the edge of each, and the entries of the legend."""
    shapes, tags, keys, taken = [], [], [], list[Pair]()
    for region, kind, tag, meaning in marks:
        constraints, grid = region.stated_constraints, view.grid(region, _points(xs, ys))
        loops, curves = outlines(xs, ys, margin(constraints, grid)), []
        for equation in equations(region):
            for loop in outlines(xs, ys, evaluate(equation, grid)):
                kept = margin(constraints, view.grid(region, np.array(loop)), equation) >= 0
                curves += unbroken(loop, kept & list(map(canvas.shows, loop)))
        edge = [point for line in loops + curves for point in line if canvas.shows(point)]
        if not edge and not loops and kind != "level":  # it may be a point, or just very small
            centre, depth = deepest(region, view)
            if depth > 0 and len(centre) == 2 and canvas.shows(point := (centre[0], centre[1])):
                edge = [point]
                shapes.append(canvas.path([[point, point]], f"{kind} speck"))
        if edge:
            shapes += [canvas.path(loops, kind.replace("curve", "zone")), canvas.path(curves, kind)]
            taken.append(canvas.clearest(edge, taken))
            tags.append(canvas.label(taken[-1], tag, kind))
        remark = "" if edge else ": all of the picture" if loops else ": not seen in this picture"
        keys += [(kind, meaning + remark)] * bool(edge or kind != "level")
    return shapes, tags, keys
