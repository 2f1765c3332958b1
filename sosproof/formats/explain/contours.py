"""Marching squares: the outline of the set where a sampled function is not negative."""

import numpy as np

from sosproof.algebra.arrays import Floats
from sosproof.formats.explain.canvas import Pair

_Edge = tuple[tuple[int, int], tuple[int, int]]  # a grid point inside, and its neighbour outside
_HUGE = 1e300  # stands for infinity, with room for a difference


def outlines(xs: Floats, ys: Floats, values: Floats) -> list[list[Pair]]:
    """Closed loops around values[i, j] >= 0, closed just beyond the grid where they leave it."""
    values = np.pad(
        np.clip(np.nan_to_num(values, nan=-_HUGE), -_HUGE, _HUGE), 1, constant_values=-_HUGE
    )
    xs, ys = (np.pad(axis, 1, mode="edge") for axis in (xs, ys))
    inside = values >= 0
    corners = inside[:-1, :-1].astype(int) + inside[1:, :-1] + inside[1:, 1:] + inside[:-1, 1:]
    following: dict[_Edge, _Edge] = {}
    for i, j in np.argwhere(corners % 4).tolist():
        ring = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)]
        sides = zip(ring, ring[1:] + ring[:1], strict=True)
        crossed = [(a, b) for a, b in sides if inside[a] != inside[b]]
        for (a, b), (c, d) in zip(crossed, crossed[1:] + crossed[:1], strict=True):
            if inside[a]:
                following[a, b] = (d, c)

    def crossing(edge: _Edge) -> Pair:
        a, b = edge
        share = values[a] / (values[a] - values[b])
        x, y = (t[a[k]] + share * (t[b[k]] - t[a[k]]) for k, t in enumerate((xs, ys)))
        return float(x), float(y)

    loops = []
    while following:
        loop = [next(iter(following))]
        while loop[-1] in following:
            loop.append(following.pop(loop[-1]))
        loops.append(list(map(crossing, loop)))
    return loops
