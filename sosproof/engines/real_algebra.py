"""Real algebraic geometry, for what floats miss: singular points, and infima far from any start.

Its cost cannot be told from sizes, so it gets one turn, and a share of the user's time limit.
"""

import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from flint import fmpq

from sosproof.algebra.numbers import magnitude, shortest_decimal_between
from sosproof.algebra.ring import Ring, along
from sosproof.algebra.roots import refined
from sosproof.algebra.semialgebraic.choice import choose_engine
from sosproof.algebra.semialgebraic.optimize import Optimizer
from sosproof.algebra.semialgebraic.point import RealPoint
from sosproof.algebra.semialgebraic.region import find_point, regions
from sosproof.engines.target import prove_bound
from sosproof.proof.nodes import relations
from sosproof.proof.points import Point, algebraic_point
from sosproof.runtime.parallel import within
from sosproof.runtime.recursion import Search
from sosproof.search.engine import Engine, Turn
from sosproof.search.task import PrimalBound, Task
from sosverify.polynomial import Polynomial
from sosverify.problem import Formula

Found = TypeVar("Found")


class Tuning:
    waiting_share = 1 / 7  # of the time limit: the budget that the other engines have failed with
    time_share = 1 / 10  # Groebner bases come at once or not at all
    grace = 0.3  # seconds, in which the engine ends its own processes and a point is checked
    most_variables, most_terms = 12, 200  # past these, they never came
    highest_degree = 40  # of a point; beyond it the certificate's numbers are too long to check


class RealAlgebra(Engine):
    name = "real algebra"

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        stated = [
            *(r.left for r in relations(self.scope.hypotheses)),
            task.objective or Polynomial(),
        ]
        self._ring, self._seconds = (
            Ring(self.scope.variables),
            Tuning.time_share * self.options.seconds,
        )
        self._is_left = (
            (self.options.method, self.options.order) == ("auto", None)
            and 0 < len(self.scope.variables) <= Tuning.most_variables
            and sum(len(p.terms) for p in stated) <= Tuning.most_terms
        )

    def cost(self, turn: Turn) -> float | None:
        return Tuning.waiting_share * self.options.seconds if self._is_left else None

    def run(self, turn: Turn) -> Search[None]:
        self._is_left = False
        self.announce("computing Groebner bases")
        self.spend(self._seconds)
        if (objective := self.task.objective) is None:
            self.task.report(self._in_time(self._point))
        elif found := self._in_time(partial(self._enclosure, objective)):
            low, high, point = found
            self.task.report(point and PrimalBound(high, point))
            yield from prove_bound(self.task, turn, low)

    def _in_time(self, work: Callable[[float], Found]) -> Found | None:
        """It is told its deadline, but isolating roots or factoring can outlast that by far."""
        return within(self._seconds + Tuning.grace, partial(work, time.monotonic() + self._seconds))

    def _point(self, deadline: float) -> Point | None:
        engine, formulas = choose_engine(), self.scope.hypotheses
        with engine.limited(deadline - time.monotonic()):
            for region in regions(self._ring, formulas):
                if checked := self._checked(find_point(engine, region.closed()), formulas):
                    return checked
        return None

    def _enclosure(
        self, objective: Polynomial, deadline: float
    ) -> tuple[fmpq, fmpq, Point | None] | None:
        """The infimum, or short numbers around it; and a point at which the upper one holds."""
        engine, ring, formulas, found = choose_engine(), self._ring, self.scope.hypotheses, None
        with engine.limited(deadline - time.monotonic()):
            optimizer = Optimizer(engine, self._seconds)
            found = optimizer.minimize(regions(ring, formulas), ring.lift(objective))
        if found is None or found.value is None:
            return None
        low = high = found.value.low
        if low != found.value.high:
            tolerance = self.task.context.tolerance
            near = refined(found.value, tolerance.height_bits() + 16).low
            step = tolerance * magnitude(near) / 8
            low = shortest_decimal_between(near - 4 * step, near - 2 * step)
            high = shortest_decimal_between(near + step, near + 2 * step)
        reached = self.task.reached(high)
        return low, high, self._checked(found.minimizer, (*formulas, reached))

    def _checked(self, point: RealPoint | None, formulas: Sequence[Formula]) -> Point | None:
        if point is None or point.root.polynomial.degree() > Tuning.highest_degree:
            return None
        ring, root = self._ring, refined(point.root, 64)
        coordinates = point.polynomial_coordinates()[: len(ring.names)]
        for polynomial in (*(ring.lift(r.left) for r in relations(formulas)), *ring.context.gens()):
            root = root.settled(along(polynomial, coordinates))
        found = algebraic_point(root, dict(zip(ring.names, coordinates, strict=True)), ring.names)
        # FLINT's polynomials cannot be sent to another process.
        return found._replace(exact=None) if found.satisfies(formulas, ring.names) else None
