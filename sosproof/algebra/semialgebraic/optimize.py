"""The infimum of a polynomial on a semialgebraic set.

An infimum that is attained is the least value at a feasible critical point. One that is not is
minus infinity or a value of non-properness, and tests of emptiness between those values say which.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import chain
from typing import Literal

from flint import fmpq, fmpq_mpoly, fmpq_poly

from sosproof.algebra.numbers import ends
from sosproof.algebra.roots import Root, compare, real_roots, refined, separators
from sosproof.algebra.semialgebraic.critical import critical_points, tangency_curves
from sosproof.algebra.semialgebraic.engine import GroebnerEngine
from sosproof.algebra.semialgebraic.infinity import (
    descends_in_a_slice,
    escape_direction,
    is_descent,
)
from sosproof.algebra.semialgebraic.point import RealPoint
from sosproof.algebra.semialgebraic.polar import non_properness, polar_sections
from sosproof.algebra.semialgebraic.polynomials import composed
from sosproof.algebra.semialgebraic.region import Region, faces, find_point
from sosproof.algebra.semialgebraic.strict import factored, is_dense_where
from sosproof.algebra.semialgebraic.variety import Piece

# Shares of the time for steps that another can replace.
_SLICES_SHARE = 0.1
_CONE_SHARE = 0.2
_RELAXED_SHARE = 0.3
_POLAR_SHARE = 0.03
_FAR_BELOW = fmpq(-(10**6))  # any level is right; a low one leaves out most irregular points


@dataclass(frozen=True)
class Extremum:
    status: Literal["finite", "unbounded", "infeasible"]
    method: str
    value: Root | None = None
    minimizer: RealPoint | None = None


@dataclass(frozen=True)
class Optimizer:
    """`is_lower_bound` may offer a checked proof that the objective is never below a number."""

    engine: GroebnerEngine
    seconds: float
    short_cuts: bool = True
    announce: Callable[[str], None] = lambda activity: None
    is_lower_bound: Callable[[Root], bool] = lambda value: False

    def minimize(self, union: Iterable[Region], objective: fmpq_mpoly) -> Extremum:
        """Raises `UndecidedError` rather than guess."""
        best = Extremum("infeasible", "sample points")
        for region in chain.from_iterable(map(factored, union)):
            outcome = self._on_region(region, objective)
            if outcome.status == "unbounded":
                return outcome
            if best.value is None:
                best = outcome
            elif outcome.value is not None:
                order = compare(outcome.value, best.value)
                best = outcome if order < 0 or (order == 0 and not best.minimizer) else best
        return best

    def _on_region(self, region: Region, objective: fmpq_mpoly) -> Extremum:
        if self.short_cuts:
            self.announce("looking for a direction of descent")
            with self.engine.limited(_SLICES_SHARE * self.seconds):
                if descends_in_a_slice(self.engine, region, objective):
                    return Extremum("unbounded", "a direction at infinity")
        if not region.positive and not region.nonzero:
            return self._on_closed(region, objective)
        return self._on_strict(region, objective)

    def _on_strict(self, region: Region, objective: fmpq_mpoly) -> Extremum:
        closed, relaxed = region.closed(), None
        with self.engine.limited(_RELAXED_SHARE * self.seconds if self.short_cuts else 0):
            outcome = self._on_closed(region.relaxed(), objective)
            if outcome.status == "infeasible" or (
                outcome.minimizer and region.satisfies_inequalities(outcome.minimizer)
            ):
                return outcome
            level = _FAR_BELOW if outcome.value is None else _just_above(outcome.value)
            if is_dense_where(self.engine, region, level - objective):
                relaxed = outcome
        if relaxed and not relaxed.minimizer:
            return relaxed
        variables = closed.context.gens()[:-1]
        lifted = composed(objective, variables, closed.context)
        if relaxed and relaxed.value:
            _, outcome = self._least_critical(closed, lifted)
            if outcome.value is None or compare(outcome.value, relaxed.value):
                return replace(relaxed, minimizer=None)
        else:
            outcome = self._on_closed(closed, lifted)
        return replace(outcome, minimizer=outcome.minimizer and outcome.minimizer.mapped(variables))

    def _least_critical(
        self, region: Region, objective: fmpq_mpoly
    ) -> tuple[list[Piece], Extremum]:
        """The faces, and the minimum if there is one."""
        self.announce("computing critical points")
        every = list(faces(self.engine, region))
        points = (p for face in every for p in critical_points(self.engine, face, objective))
        return every, _least(filter(region.satisfies_inequalities, points), objective)

    def _on_closed(self, region: Region, objective: fmpq_mpoly) -> Extremum:
        every, least = self._least_critical(region, objective)
        if all(face.dimension == 0 for face in every):
            return replace(least, method="a finite set")
        if self.short_cuts:
            self.announce("bounding the sublevel sets")
            with self.engine.limited(_CONE_SHARE * self.seconds):
                direction = escape_direction(self.engine, region, objective)
                if direction is None:
                    return replace(least, method="critical points, with bounded sublevel sets")
                if is_descent(region, objective, direction):
                    return Extremum("unbounded", "a direction at infinity")
            if least.value is not None and self.is_lower_bound(least.value):
                return replace(least, method="critical points, with a verified bound")
        if least.value is None and find_point(self.engine, region) is None:
            return Extremum("infeasible", "sample points")
        self.announce("computing the values at infinity")
        limits = real_roots(p for face in every for p in self._limits(face, objective))
        self.announce("testing sublevel sets for emptiness")
        return self._decide(region, objective, limits, least)

    def _limits(self, face: Piece, objective: fmpq_mpoly) -> list[fmpq_poly]:
        def along(parts: Iterable[Piece]) -> list[fmpq_poly]:
            curves = (c for part in parts for c in tangency_curves(self.engine, part, objective))
            return [non_properness(self.engine, curve, objective) for curve in curves]

        if face.dimension > 1:
            found = None
            with self.engine.limited(_POLAR_SHARE * self.seconds):
                found = polar_sections(self.engine, face, objective)
            if found is not None:
                return along(found)
        return along([face])

    def _decide(
        self, region: Region, objective: fmpq_mpoly, limits: list[Root], least: Extremum
    ) -> Extremum:
        """Bisect for the last gap between the candidates that is below the infimum."""
        if (value := least.value) is not None:
            every = real_roots(root.polynomial for root in (*limits, value))
            limits = [root for root in every if compare(root, value) <= 0]
        levels = separators(limits)
        empty, inhabited = -1, len(limits)  # the set is not empty, and `least` is a value on it
        if not limits:
            return Extremum("unbounded", "polar curves")
        probe = inhabited - 1
        while inhabited - empty > 1:
            if find_point(self.engine, region.requiring(levels[probe] - objective)):
                inhabited = probe
            else:
                empty = probe
            probe = (empty + inhabited) // 2
        if empty < 0:
            return Extremum("unbounded", "polar curves")
        if value is not None and inhabited == len(limits):
            return replace(least, method="polar curves")
        return Extremum("finite", "polar curves", limits[empty])


def _least(points: Iterable[RealPoint], objective: fmpq_mpoly) -> Extremum:
    """Only the points whose balls may be lowest get an exact value."""
    enclosed = [(ends(point.enclosure(objective)), point) for point in points]
    best = Extremum("infeasible", "critical points")
    upper_bound = min((high for (_, high), _ in enclosed), default=0)
    close = (point for (low, _), point in enclosed if low <= upper_bound)
    for point in sorted(close, key=lambda point: point.root.polynomial.degree()):
        value = point.value(objective)
        if best.value is None or compare(value, best.value) < 0:
            best = Extremum("finite", "critical points", value, point)
    return best


def _just_above(value: Root) -> fmpq:
    return fmpq((refined(value, 20).high * 1000).floor() + 1, 1000)
