"""A function of two variables as bands of colour between its level curves, with their scale."""

from collections.abc import Sequence

import numpy as np

from sosproof.algebra.arrays import Floats
from sosproof.formats.explain.canvas import Canvas, Span, padded, text
from sosproof.formats.explain.contours import outlines

_SIDE = 440  # pixels, which leave room for the colour scale in the page's column
LINE_SAMPLES, PLANE_SAMPLES = 600, 170  # one a pixel, and one for every two or three
# The levels crowd near the best values, where the optimizers are.
_QUANTILES = (0.02, 0.06, 0.13, 0.23, 0.36, 0.5, 0.65, 0.8, 0.92)
# From the best values to the worst.
_COLOURS = "#1d4f91 #2767a8 #3580b9 #4c99c4 #6cb0cb #90c5d0 #b4d8d5 #d3e7dc #e9f2e4 #f8faee".split()  # noqa: SIM905


def square(spans: Sequence[Span]) -> tuple[Canvas, Floats, Floats]:
    """A canvas and its grid, which reaches past the frame to hide the edges that close outlines."""
    widths = [high - low for low, high in spans]
    if max(widths) < 2 * min(widths):  # equal scales, so that a circle is round
        spans = [((a + b - max(widths)) / 2, (a + b + max(widths)) / 2) for a, b in spans]
    xs, ys = (np.linspace(*padded(span, 0.02), PLANE_SAMPLES) for span in spans)
    return Canvas(spans[0], spans[1], _SIDE, _SIDE), xs, ys


def bands(
    canvas: Canvas,
    xs: Floats,
    ys: Floats,
    values: Floats,
    typical: Floats,
    label: str,
    sign: int = 1,
    palette: Sequence[str] = _COLOURS,
) -> tuple[list[str], str]:
    """The bands and their scale. Levels suit the `typical` values; low is best if `sign` is 1."""
    levels = _levels(sign * typical)
    colours = [palette[k * (len(palette) - 1) // len(levels)] for k in range(len(levels) + 1)]
    paths = [
        canvas.path(outlines(xs, ys, level - sign * values), "band", colour)
        for level, colour in zip([*levels, np.inf], colours, strict=True)
    ]
    scale = _colour_scale([sign * v + 0.0 for v in levels][::sign], colours[::sign], label)
    return paths[::-1], scale


def _levels(values: Floats) -> list[float]:
    """Short numbers near the quantiles: evenly spaced ones would all lie on the steep walls."""
    quantiles = np.quantile(values[~np.isnan(values)], _QUANTILES)
    if not np.isfinite(quantiles).all():
        raise OverflowError
    gaps = np.gradient(quantiles).tolist()
    pairs = zip(quantiles.tolist(), gaps, strict=True)
    return sorted({round(q, int(np.ceil(-np.log10(gap / 2)))) if gap else q for q, gap in pairs})


def _colour_scale(levels: Sequence[float], colours: Sequence[str], label: str) -> str:
    height = (_SIDE - 24) / len(colours)
    parts = [text(16, 12, label, "start")]
    for k, colour in enumerate(colours):
        top = _SIDE - (k + 1) * height
        parts.append(
            f'<rect class="axis" x="16" y="{top:.1f}" width="16" height="{height:.1f}" '
            f'style="fill:{colour}"/>'
        )
        parts += [text(38, top + 4, f"{level:.7g}", "start") for level in levels[k : k + 1]]
    return "".join(parts)
