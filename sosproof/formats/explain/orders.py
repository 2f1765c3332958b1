"""The bound by order, as a chart and a table."""

from html import escape

from sosproof.formats.explain.canvas import Canvas, legend, padded
from sosproof.formats.explain.markup import formula, table
from sosproof.formats.explain.survey import Survey

_NOISE = 1e-9  # a bound of zero comes out of the solver as some such number
_FLAT = 1e-3  # differences below this share may be the solver's error, and are not magnified


def bounds_by_order(survey: Survey, certified: float | None, meaning: str) -> str:
    """`certified` is drawn as a line that the legend calls `meaning`."""
    orders = sorted({order for bounds in survey.bounds.values() for order in bounds})
    names = {rule: f"after the {rule} reduction" if rule else "as stated" for rule in survey.bounds}
    known = {
        rule: [(float(k), _cleaned(v)) for k, v in bounds.items() if v is not None]
        for rule, bounds in survey.bounds.items()
    }
    rows = ["<th>order</th>" + "".join(f"<th>{order}</th>" for order in orders)]
    for rule, bounds in survey.bounds.items():
        cells = "".join(f"<td>{_cell(bounds, order)}</td>" for order in orders)
        rows.append(f"<th>{escape(names[rule])}</th>{cells}")
    values = [value for points in known.values() for _, value in points]
    if not values:
        return table(rows)
    values += [] if certified is None else [certified]
    if max(values) - min(values) < _FLAT * max(1, *map(abs, values)):
        room = max(map(abs, values)) / 10
        values = [values[0] - max(room, _FLAT), values[0] + max(room, _FLAT)]
    canvas = Canvas((orders[0] - 0.4, orders[-1] + 0.4), padded(values, 0.15), 560, 190)
    content, keys = [], []
    for rule, points in known.items():
        kind = "reduced" if rule else "series"
        content += [canvas.path([points], kind), *(canvas.dot(p, f"{kind} dot") for p in points)]
        keys += [(kind, names[rule])] * bool(points)
    if certified is not None:
        content.insert(0, canvas.level(certified, "bound"))
        keys.append(("bound", meaning))
    chart = canvas.svg(content, ("order of the relaxation", "bound"), "The bound by order", orders)
    return f"<figure>{chart}{legend(keys)}</figure>{table(rows)}"


def _cleaned(value: float) -> float:
    return value if abs(value) > _NOISE else 0.0


def _cell(bounds: dict[int, float | None], order: int) -> str:
    if order not in bounds:
        return "out of time"
    value = bounds[order]
    return "none found" if value is None else formula(f"{_cleaned(value):.7g}")
