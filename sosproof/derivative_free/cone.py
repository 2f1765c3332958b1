"""Generators of a polyhedral cone, by the double description method.

The cone is a linear space plus the conic hull of its extreme rays. It starts as the whole space and
is cut by one constraint at a time. A constraint that is not zero on the linear space turns one of
its lines into a ray. Any other removes the rays on its wrong side, and adds one on its hyperplane
for each pair of adjacent rays that it separates. Nothing requires independent constraints.
"""

from collections.abc import Sequence

from sosproof.derivative_free.vectors import (
    Vector,
    axis,
    dot,
    opposite,
    orthogonalize,
    reject,
    slide,
)

# Each extreme ray, with the bit set of the inequalities so far that vanish on it.
Rays = dict[Vector, int]


def generators(
    dimension: int,
    inequalities: Sequence[Vector],
    equalities: Sequence[Vector] = (),
    max_rays: int | None = None,
) -> list[Vector] | None:
    """Vectors whose conic hull is {d : inequalities d <= 0, equalities d = 0}.

    They are the extreme rays, orthogonal to the linear space, and both signs of an orthogonal basis
    of that space. None if splitting gives more than `max_rays` rays on the way.
    """
    lines = [axis(index, dimension) for index in range(dimension)]
    for normal in equalities:
        _, lines = _cut_lines(lines, normal)
    pointed_dimension = 0
    rays: Rays = {}
    for index, normal in enumerate(inequalities):
        bit = 1 << index
        cut, lines = _cut_lines(lines, normal)
        if cut is None:
            rays = _cut_rays(rays, normal, bit, pointed_dimension)
            if max_rays is not None and len(rays) > max_rays:
                return None
        else:
            rays = {slide(ray, cut, normal): zeros | bit for ray, zeros in rays.items()}
            rays[cut] = bit - 1
            pointed_dimension += 1
    lines = orthogonalize(lines)
    both_signs = [signed for line in lines for signed in (line, opposite(line))]
    return both_signs + [reject(ray, lines) for ray in rays]


def _cut_lines(lines: list[Vector], normal: Vector) -> tuple[Vector | None, list[Vector]]:
    """A vector of the span with normal . d < 0, if any, and a basis of where normal . d = 0."""
    cut = next((line for line in lines if dot(normal, line)), None)
    if cut is None:
        return None, lines
    rest = [slide(line, cut, normal) for line in lines if line != cut]
    return (cut if dot(normal, cut) < 0 else opposite(cut)), rest


def _cut_rays(rays: Rays, normal: Vector, bit: int, pointed_dimension: int) -> Rays:
    sides = {ray: dot(normal, ray) for ray in rays}
    kept = {ray: rays[ray] | (0 if side else bit) for ray, side in sides.items() if side <= 0}
    inside = [ray for ray, side in sides.items() if side < 0]
    for outer in (ray for ray, side in sides.items() if side > 0):
        for inner in inside:
            shared = rays[outer] & rays[inner]
            # Two rays are adjacent when the least face through both has no third. Counting the
            # constraints of that face first settles most pairs cheaply.
            if (
                shared.bit_count() >= pointed_dimension - 2
                and sum(zeros & shared == shared for zeros in rays.values()) == 2
            ):
                kept[slide(outer, inner, normal)] = shared | bit
    return kept
