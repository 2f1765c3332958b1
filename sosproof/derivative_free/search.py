"""The current iterate, and the moves that both methods make from it.

Steps and radii are powers of two. A step of size s along a direction moves by more than s / 2 and
at most s, since directions are scaled by powers of two in place of their irrational lengths.
"""

import math
from fractions import Fraction

from sosproof.derivative_free.cone import generators
from sosproof.derivative_free.objective import Objective, Sample
from sosproof.derivative_free.polyhedron import Hyperplane, Polyhedron
from sosproof.derivative_free.projection import onto_hyperplanes, onto_polyhedron
from sosproof.derivative_free.rounding import round_within_face
from sosproof.derivative_free.vectors import Point, Vector, dyadic_length, translate

# The first step is 1, or this part of the largest coordinate, so that floats can register it.
RELATIVE_FIRST_STEP = Fraction(1, 2**10)
# Steps grow by no more than this, so that a function with no minimum exhausts the evaluations
# before its arguments overflow.
MAX_STEP_GROWTH = 2**40
# The rounding grid is this much finer than the last step, so that rounding does not turn a step.
GRID_REFINEMENT = 2**40
# A wide radius can take in constraints that never meet, whose cone has exponentially many rays.
# Beyond this number it is cheaper to wait for a smaller radius.
MAX_RAYS = 256


class Search:
    def __init__(
        self, objective: Objective, polyhedron: Polyhedron, start: Point, tolerance: Fraction
    ) -> None:
        self._objective = objective
        self._polyhedron = polyhedron
        self._cones: dict[tuple[tuple[Vector, ...], int | None], list[Vector]] = {}
        size = max(map(abs, start), default=Fraction(0))
        self.first_step = _power_of_two_below(max(Fraction(1), size * RELATIVE_FIRST_STEP))
        self.last_step = min(_power_of_two_below(tolerance), self.first_step)
        self.max_step = self.first_step * MAX_STEP_GROWTH
        self._grid = math.ceil(1 / self.last_step) * GRID_REFINEMENT
        self.current = objective.sample(start)

    def directions(self, radius: Fraction) -> list[Vector]:
        """Generators of the cone of the constraints within `radius`; none if they are too many."""
        near = self._near(radius)
        normals = tuple(sorted({row.normal for row in near}))
        max_rays = MAX_RAYS if near != self._near(self.last_step) else None
        if (normals, max_rays) not in self._cones:
            equalities = [row.normal for row in self._polyhedron.equalities]
            found = generators(len(self.current.point), normals, equalities, max_rays)
            self._cones[normals, max_rays] = found or []
        return self._cones[normals, max_rays]

    def room(self, direction: Vector) -> Fraction:
        """The longest feasible step along a direction, up to `max_step`."""
        room = self._polyhedron.room(self.current.point, direction)
        if room is None:
            return self.max_step
        return min(room * dyadic_length(direction), self.max_step)

    def probe(self, direction: Vector, step: Fraction, origin: Point) -> Sample:
        """Evaluate a step, which must be feasible."""
        return self._sample(translate(origin, step / dyadic_length(direction), direction))

    def land(self, radius: Fraction) -> None:
        """Move onto the constraints within `radius`, unless the value is worse there.

        No direction of their cone approaches them, so the iterates would otherwise stop short of a
        minimizer on a face. A tie moves too: floats may not resolve the last of the distance.
        """
        point = self.current.point
        near = self._near(radius)
        if near == self._near(Fraction(0)):
            return
        target = onto_hyperplanes([*self._polyhedron.equalities, *near], point)
        feasible = onto_polyhedron(self._polyhedron, target)
        assert feasible is not None
        trial = self._sample(feasible)
        if trial.level is not None and not self.current.improves_on(trial):
            self.current = trial

    def _near(self, radius: Fraction) -> list[Hyperplane]:
        return self._polyhedron.nearly_active(self.current.point, radius)

    def _sample(self, point: Point) -> Sample:
        return self._objective.sample(round_within_face(self._polyhedron, point, self._grid))


def _power_of_two_below(value: Fraction) -> Fraction:
    power = Fraction(2) ** (value.numerator.bit_length() - value.denominator.bit_length())
    return power if power <= value else power / 2
