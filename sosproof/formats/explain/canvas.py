"""An SVG drawing with axes. Its colours come from the page's style sheet."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from itertools import groupby

from sosproof.formats.explain.markup import prose

Span = tuple[float, float]
Pair = tuple[float, float]

_LEFT, _TOP, _BOTTOM = 74, 12, 46  # pixels around the frame, for the axes' numbers and names


def ticks(span: Span) -> list[float]:
    """About five round numbers."""
    rough = (span[1] - span[0]) / 7
    unit = 10.0 ** math.floor(math.log10(rough))
    step = next(unit * k for k in (1, 2, 5, 10) if unit * k >= rough)
    return [k * step for k in range(math.ceil(span[0] / step), math.floor(span[1] / step) + 1)]


def padded(values: Sequence[float], share: float) -> Span:
    low, high = min(values), max(values)
    size = max(abs(low), abs(high))
    margin = (high - low) * share if high - low > 1e-9 * size else size / 10 or 1.0
    return low - margin, high + margin


def unbroken(points: Iterable[Pair], keep: Iterable[bool]) -> list[list[Pair]]:
    groups = groupby(zip(points, keep, strict=True), key=lambda pair: pair[1])
    return [[point for point, _ in run] for is_kept, run in groups if is_kept]


def text(x: float, y: float, content: str, anchor: str = "middle") -> str:
    shown = escape(content).replace("-", "&#8722;")
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{shown}</text>'


@dataclass(frozen=True)
class Canvas:
    x: Span
    y: Span
    width: int
    height: int

    def place(self, point: Pair) -> Pair:
        """Within the frame. What is far outside it is drawn nearer, where browsers can cope."""
        across = (point[0] - self.x[0]) / (self.x[1] - self.x[0])
        down = (self.y[1] - point[1]) / (self.y[1] - self.y[0])
        return min(max(across, -50), 50) * self.width, min(max(down, -50), 50) * self.height

    def shows(self, point: Pair) -> bool:
        return self.x[0] <= point[0] <= self.x[1] and self.y[0] <= point[1] <= self.y[1]

    def path(self, lines: Iterable[Sequence[Pair]], kind: str, fill: str = "") -> str:
        moves = "".join(
            "M" + " ".join("{:.1f},{:.1f}".format(*self.place(point)) for point in line)
            for line in lines
            if len(line) > 1
        )
        style = f' style="fill:{fill}"' if fill else ""
        return f'<path class="{kind}" d="{moves}"{style}/>' if moves else ""

    def level(self, value: float, kind: str) -> str:
        return self.path([[(self.x[0], value), (self.x[1], value)]], kind)

    def dot(self, point: Pair, kind: str) -> str:
        (x, y), tip = self.place(point), f"({point[0]:.6g}, {point[1]:.6g})"
        radius = 9 if kind == "witness" else 5
        return (
            f'<circle class="{kind}" cx="{x:.1f}" cy="{y:.1f}" r="{radius}">'
            f"<title>{tip}</title></circle>"
        )

    def clearest(self, points: Iterable[Pair], taken: Iterable[Pair]) -> Pair:
        """The one that has the most room for a label: away from the frame, and from others."""
        others = list(map(self.place, taken))

        def room(point: Pair) -> float:
            x, y = place = self.place(point)
            to_frame = 2 * min(x, self.width - x, y, self.height - y)
            return min([to_frame, *(math.dist(place, other) for other in others)])

        return max(points, key=room)

    def label(self, point: Pair, content: str, kind: str) -> str:
        """A level's is on its curve. A region's is just above, so as not to hide a small one."""
        x, y = self.place(point)
        return f'<g class="tag {kind}">{text(x, y + (4 if kind == "level" else -8), content)}</g>'

    def svg(
        self,
        content: Iterable[str],
        names: tuple[str, str],
        description: str,
        x_ticks: Iterable[float] | None = None,
        beside: str = "",
    ) -> str:
        """`beside` is drawn in a margin to the right of the frame."""
        width, height, axes = self.width, self.height, []
        for value in ticks(self.x) if x_ticks is None else x_ticks:
            x = self.place((value, 0))[0]
            axes.append(f'<path class="axis" d="M{x:.1f},{height}v5"/>')
            axes.append(text(x, height + 19, f"{value:.9g}"))
        for value in ticks(self.y) if names[1] else ():
            y = self.place((0, value))[1]
            axes.append(f'<path class="axis" d="M0,{y:.1f}h-5"/>')
            axes.append(text(-8, y + 4, f"{value:.9g}", "end"))
        left = max(_LEFT, 34 + 7 * max(len(f"{value:.9g}") for value in ticks(self.y)))
        box = f"{-left} {-_TOP} {left + width + (110 if beside else 24)} {_TOP + height + _BOTTOM}"
        return (
            f'<svg viewBox="{box}" role="img" aria-label="{escape(description)}">'
            f'<svg width="{width}" height="{height}">{"".join(content)}</svg>'
            f'<rect class="axis" width="{width}" height="{height}"/>{"".join(axes)}'
            f"{text(width / 2, height + 39, names[0])}"
            f'<g transform="rotate(-90)">{text(-height / 2, 16 - left, names[1])}</g>'
            f'<g transform="translate({width} 0)">{beside}</g></svg>'
        )


def legend(entries: Iterable[tuple[str, str]]) -> str:
    """Each entry is a class of the style sheet and its meaning."""
    items = []
    for kind, meaning in entries:
        shape = f'<path class="{kind}" d="M1,8h22"/>'
        if kind in ("optimizer", "witness"):
            shape = f'<circle class="{kind}" cx="12" cy="8" r="5"/>'
        elif kind == "whole":
            shape = '<path class="whole" d="M12,8h0"/>'
        elif kind.split()[0] in ("veil", "region", "zone"):
            shape = f'<path class="{kind} swatch" d="M1,2h22v12h-22z"/>'
        items.append(f'<span><svg viewBox="0 0 24 16">{shape}</svg>{prose(meaning)}</span>')
    return f'<div class="legend">{"".join(items)}</div>'
