"""Shorten the coordinates of a feasible point without leaving its face.

Every step to the boundary multiplies the denominators. On a face, some coordinates are free and
determine the rest. Rounding the free ones leaves a point whose size depends on the grid and on the
constraints, and not on the path that led there.
"""

from fractions import Fraction
from functools import lru_cache

from sosproof.derivative_free.polyhedron import Polyhedron, slacks
from sosproof.derivative_free.vectors import Point, echelon

# Successive trial points mostly share a face.
_cached_echelon = lru_cache(maxsize=32)(echelon)


def round_within_face(polyhedron: Polyhedron, point: Point, grid: int) -> Point:
    """A feasible point close by, on the same hyperplanes.

    Free coordinates whose denominators exceed `grid` become multiples of 1 / grid. The grid is
    refined if that would cross another constraint.
    """
    if all(entry.denominator <= grid for entry in point):
        return point
    rows = polyhedron.inequalities
    active = [row for row, slack in zip(rows, slacks(rows, point), strict=True) if not slack]
    pivots = _cached_echelon(tuple(row.normal for row in (*polyhedron.equalities, *active)))
    while True:
        shifts = {
            column: Fraction(round(entry * grid), grid) - entry
            for column, entry in enumerate(point)
            if column not in pivots and entry.denominator > grid
        }
        shifts |= {
            pivot: -sum((row[free] * shift for free, shift in shifts.items()), Fraction(0))
            / row[pivot]
            for pivot, row in pivots.items()
        }
        rounded = tuple(entry + shifts.get(column, 0) for column, entry in enumerate(point))
        if polyhedron.contains(rounded):
            return rounded
        grid *= grid
