"""What `certify` may ask of the exact algorithms once its own searches are slow to succeed.

Everything offered here is a guess until the verifier has accepted it.
"""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from flint import fmpq

from sosproof.algebra.numbers import magnitude, rational, shortest_decimal_between, to_gmp
from sosproof.algebra.ring import Ring, along
from sosproof.encode.points import Point, algebraic_point
from sosproof.exact.numbers import refined
from sosproof.options import Options
from sosproof.points.incumbent import Incumbent
from sosproof.process.parallel import within
from sosverify.polynomial import Polynomial
from sosverify.problem import Formula, Objective, Problem, Relation

if TYPE_CHECKING:
    from sosproof.exact.point import Point as ExactPoint

_WAIT_SHARE = 1 / 6  # of the time limit, that the other searches have to themselves
_WORK_SHARE = 1 / 10
_GRACE = 0.3  # seconds, in which the engine ends its own processes and a point is checked
_MOST_VARIABLES = 12
_MOST_TERMS = 200
_HIGHEST_DEGREE = 40  # of a point; beyond it the certificate's numbers are too long to check

Other = TypeVar("Other")


def _polynomials(formulas: Iterable[Formula]) -> Iterator[Polynomial]:
    for formula in formulas:
        if isinstance(formula, Relation):
            yield formula.normal().left
        else:
            yield from _polynomials(formula.parts)


def _checked(point: "ExactPoint", ring: Ring, formulas: Sequence[Formula]) -> Point | None:
    if point.root.polynomial.degree() > _HIGHEST_DEGREE:
        return None
    root, coordinates = refined(point.root, 64), point.polynomial_coordinates()[: len(ring.names)]
    for polynomial in (*map(ring.lift, _polynomials(formulas)), *ring.context.gens()):
        root = root.settled(along(polynomial, coordinates))
    found = algebraic_point(root, dict(zip(ring.names, coordinates, strict=True)), ring.names)
    # FLINT's polynomials cannot be sent to another process.
    return replace(found, exact=None) if found.satisfies(formulas, ring.names) else None


class LastResort:
    """It works once at most, and loads the exact algorithms only then."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self._problem, self._options, self._ring = problem, options, Ring(problem.variables)
        self._due = time.monotonic() + _WAIT_SHARE * options.seconds
        self._seconds = _WORK_SHARE * options.seconds
        is_free = options.method == "auto" and options.order is None
        goal = problem.goal
        stated = [goal.polynomial] if isinstance(goal, Objective) else _polynomials([goal])
        terms = sum(len(p.terms) for p in (*stated, *_polynomials(problem.constraints)))
        is_small = 0 < len(problem.variables) <= _MOST_VARIABLES and terms <= _MOST_TERMS
        self._is_left = is_free and is_small

    def _takes_turn(self, is_last_chance: bool) -> bool:
        takes = self._is_left and (is_last_chance or time.monotonic() >= self._due)
        self._is_left &= not takes
        return takes

    def _in_time(self, work: Callable[[float], Other]) -> Other | None:
        """It is told its deadline, but isolating roots or factoring can outlast that by far."""
        return within(self._seconds + _GRACE, partial(work, time.monotonic() + self._seconds))

    def after(self, outcomes: Iterable[Other], claim: Formula) -> Iterator[Other | Point | None]:
        """The outcomes of the other searches, and among them the search for a counterexample."""
        for outcome in outcomes:
            yield outcome
            if self._takes_turn(False):
                yield self._in_time(partial(self._counterexample, claim))
        if self._takes_turn(True):
            yield self._in_time(partial(self._counterexample, claim))

    def _counterexample(self, claim: Formula, deadline: float) -> Point | None:
        from sosproof.exact.choice import choose_engine
        from sosproof.exact.region import find_point, regions

        engine, formulas = choose_engine(), (*self._problem.constraints, claim.negation())
        with engine.limited(deadline - time.monotonic()):
            for region in regions(self._ring, formulas):
                point = find_point(engine, region.closed())
                if point and (checked := _checked(point, self._ring, formulas)):
                    return checked
        return None

    def bound(self, objective: Polynomial, incumbent: Incumbent, budget: float) -> fmpq | None:
        """The infimum, or a short number just below it. The incumbent gets a minimizer."""
        if not self._takes_turn(budget >= self._options.seconds):
            return None
        if (found := self._in_time(partial(self._enclosure, objective))) is None:
            return None
        low, high, point = found
        if point and (incumbent.value is None or high < incumbent.value):
            incumbent.point, incumbent.value = point, high
        return low

    def _enclosure(
        self, objective: Polynomial, deadline: float
    ) -> tuple[fmpq, fmpq, Point | None] | None:
        from sosproof.exact.choice import choose_engine
        from sosproof.exact.optimize import Optimizer
        from sosproof.exact.region import regions

        engine, ring, constraints = choose_engine(), self._ring, self._problem.constraints
        outcome = None
        with engine.limited(deadline - time.monotonic()):
            optimizer = Optimizer(engine, self._seconds)
            outcome = optimizer.minimize(regions(ring, constraints), ring.lift(objective))
        if outcome is None or outcome.value is None:
            return None
        low = high = outcome.value.low
        if low != outcome.value.high:
            tolerance = rational(self._options.tolerance)
            near = refined(outcome.value, tolerance.height_bits() + 16).low
            step = tolerance * magnitude(near) / 8
            low = shortest_decimal_between(near - 4 * step, near - 2 * step)
            high = shortest_decimal_between(near + step, near + 2 * step)
        reached = Relation(objective, "<=", Polynomial.constant(to_gmp(high)))
        point = outcome.minimizer
        return low, high, _checked(point, ring, (*constraints, reached)) if point else None
