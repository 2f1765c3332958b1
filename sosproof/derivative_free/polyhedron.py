"""A polyhedron with integer data, and where a rational point lies relative to its faces."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from sosproof.derivative_free.vectors import Point, Vector, clear_denominators, dot


class Hyperplane(NamedTuple):
    """normal . x = bound. As an inequality, it stands for the side normal . x <= bound."""

    normal: Vector
    bound: int


def slacks(constraints: Iterable[Hyperplane], point: Point) -> list[Fraction]:
    numerators, common = clear_denominators(point)
    return [
        Fraction(bound * common - dot(normal, numerators), common) for normal, bound in constraints
    ]


@dataclass(frozen=True)
class Polyhedron:
    inequalities: tuple[Hyperplane, ...]
    equalities: tuple[Hyperplane, ...]

    def contains(self, point: Point) -> bool:
        return not any(slacks(self.equalities, point)) and all(
            slack >= 0 for slack in slacks(self.inequalities, point)
        )

    def nearly_active(self, point: Point, radius: Fraction) -> list[Hyperplane]:
        """The inequalities whose hyperplanes are within `radius` of a point, nearest first."""
        squared_distances = [
            (slack**2 / dot(row.normal, row.normal), row)
            for row, slack in zip(self.inequalities, slacks(self.inequalities, point), strict=True)
            if any(row.normal)
        ]
        limit = radius**2
        return [row for _, row in sorted(pair for pair in squared_distances if pair[0] <= limit)]

    def room(self, point: Point, direction: Vector) -> Fraction | None:
        """The greatest t for which point + t direction meets the inequalities; None if all do."""
        ahead = [row for row in self.inequalities if dot(row.normal, direction) > 0]
        return min(
            (
                slack / dot(row.normal, direction)
                for row, slack in zip(ahead, slacks(ahead, point), strict=True)
            ),
            default=None,
        )
