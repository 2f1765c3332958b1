"""Exact Euclidean projection onto an intersection of hyperplanes, and onto a polyhedron.

The second is a dual active-set method. The point is always the projection onto the active
constraints, with nonnegative multipliers. Each violated inequality that joins them increases the
distance from the start, so no active set comes twice.
"""

from collections.abc import Sequence
from fractions import Fraction

from sosproof.derivative_free.polyhedron import Hyperplane, Polyhedron, slacks
from sosproof.derivative_free.vectors import Point, Vector, dot, orthogonalize, reject, translate


def onto_hyperplanes(rows: Sequence[Hyperplane], point: Point) -> Point:
    """The nearest point on the hyperplanes, ignoring those whose normals depend on earlier ones."""
    for row, direction in zip(rows, orthogonalize(row.normal for row in rows), strict=True):
        if any(direction):
            point = translate(point, _multiple_to_reach(row, point, direction), direction)
    return point


def onto_polyhedron(polyhedron: Polyhedron, point: Point) -> Point | None:
    """The nearest point of the polyhedron, or None if it is empty."""
    point = onto_hyperplanes(polyhedron.equalities, point)
    if any(slacks(polyhedron.equalities, point)):
        return None
    fixed = orthogonalize(row.normal for row in polyhedron.equalities)
    multipliers: dict[Vector, Fraction] = {}
    rows = polyhedron.inequalities
    while True:
        violations = [
            (slack**2 / (dot(row.normal, row.normal) or 1), row)
            for row, slack in zip(rows, slacks(rows, point), strict=True)
            if slack < 0
        ]
        if not violations:
            return point
        moved = _activate(max(violations)[1], point, multipliers, fixed)
        if moved is None:
            return None
        point = moved


def _activate(
    row: Hyperplane, point: Point, multipliers: dict[Vector, Fraction], fixed: list[Vector]
) -> Point | None:
    """Raise the multiplier of a violated row until it holds, and update the others in place.

    `multipliers` is keyed by the active normals, taken orthogonal to the equalities. None if the
    row contradicts the active ones.
    """
    normal = reject(row.normal, fixed)
    own = Fraction(0)
    while True:
        family = orthogonalize(multipliers)
        rates = _coefficients(normal, list(multipliers), family)
        direction = reject(normal, family)
        # The part of `normal` outside the active span is `share` times `direction`.
        share = Fraction(dot(normal, direction), dot(direction, direction) or 1)
        limits: list[tuple[Fraction, Vector]] = [
            (multipliers[active] / rate, active) for active, rate in rates.items() if rate > 0
        ]
        if share:
            limits.append((-_multiple_to_reach(row, point, direction) / share, normal))
        if not limits:
            return None
        increase, limiting = min(limits, key=lambda limit: limit[0])
        point = translate(point, -increase * share, direction)
        own += increase
        for active, rate in rates.items():
            multipliers[active] -= increase * rate
        if limiting not in multipliers:
            multipliers[normal] = own
            return point
        del multipliers[limiting]


def _coefficients(
    vector: Vector, basis: list[Vector], family: list[Vector]
) -> dict[Vector, Fraction]:
    """Of the projection of a vector onto a basis whose Gram-Schmidt family is given."""
    found: dict[Vector, Fraction] = {}
    for member, orthogonal in zip(reversed(basis), reversed(family), strict=True):
        later = sum((rate * dot(orthogonal, other) for other, rate in found.items()), Fraction(0))
        found[member] = (dot(orthogonal, vector) - later) / dot(orthogonal, member)
    return found


def _multiple_to_reach(row: Hyperplane, point: Point, direction: Vector) -> Fraction:
    return slacks([row], point)[0] / dot(row.normal, direction)
