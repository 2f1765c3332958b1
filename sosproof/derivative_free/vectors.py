"""Exact linear algebra on directions, which are kept as vectors of coprime integers."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from operator import mul

Vector = tuple[int, ...]
Point = tuple[Fraction, ...]


def dot(left: Vector, right: Vector) -> int:
    return sum(map(mul, left, right))


def clear_denominators(point: Point) -> tuple[Vector, int]:
    """The numerators over the least common denominator, and that denominator."""
    common = math.lcm(*(entry.denominator for entry in point))
    return tuple(entry.numerator * (common // entry.denominator) for entry in point), common


def slide(vector: Vector, along: Vector, normal: Vector) -> Vector:
    """The direction of vector + t along, for the t that makes it orthogonal to `normal`."""
    excess, rate = dot(normal, vector), dot(normal, along)
    if not excess:
        return vector
    if rate < 0:
        excess, rate = -excess, -rate
    entries = [rate * own - excess * other for own, other in zip(vector, along, strict=True)]
    divisor = math.gcd(*entries) or 1
    return tuple(entry // divisor for entry in entries)


def reject(vector: Vector, orthogonal: Iterable[Vector]) -> Vector:
    """The direction of the part of a vector that is orthogonal to an orthogonal family."""
    for member in orthogonal:
        vector = slide(vector, member, member)
    return vector


def orthogonalize(vectors: Iterable[Vector]) -> list[Vector]:
    """Gram-Schmidt. A vector that depends on earlier ones becomes zero, and keeps its place."""
    family: list[Vector] = []
    for vector in vectors:
        family.append(reject(vector, family))
    return family


def echelon(vectors: Sequence[Vector]) -> dict[int, Vector]:
    """A basis of the span by pivot column, with each member zero in the other pivot columns."""
    rows: dict[int, Vector] = {}
    for vector in vectors:
        for column, row in rows.items():
            vector = slide(vector, row, axis(column, len(row)))
        if any(vector):
            # The largest entry, so that the pivot coordinate is insensitive to the others.
            pivot = vector.index(max(vector, key=abs))
            unit = axis(pivot, len(vector))
            rows = {column: slide(row, vector, unit) for column, row in rows.items()}
            rows[pivot] = vector
    return rows


def axis(index: int, dimension: int) -> Vector:
    return tuple(int(column == index) for column in range(dimension))


def opposite(vector: Vector) -> Vector:
    return tuple(-entry for entry in vector)


def dyadic_length(vector: Vector) -> int:
    """The least power of two that is at least the Euclidean length."""
    return 1 << ((dot(vector, vector) - 1).bit_length() + 1) // 2


def translate(point: Point, multiple: Fraction, vector: Vector) -> Point:
    return tuple(
        own + multiple * entry if entry else own for own, entry in zip(point, vector, strict=True)
    )
