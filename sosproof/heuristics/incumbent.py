"""The lowest points known of an objective: an estimate of its infimum, and a certified point."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from flint import fmpq, fmpq_mpoly

from sosproof.algebra.arrays import Floats
from sosproof.algebra.numbers import log2, magnitude, shortest_decimal_between, to_gmp
from sosproof.algebra.ring import degree
from sosproof.algebra.roots import AlgebraicPoint
from sosproof.heuristics import newton, sampling
from sosproof.heuristics.branches import branches
from sosproof.heuristics.curves import Curve, CurveSearch
from sosproof.heuristics.exact import Neighbourhood
from sosproof.heuristics.lines import points_on_lines
from sosproof.heuristics.local import FAR_AWAY, descend
from sosproof.heuristics.nonlinear import NonlinearProgram, nonlinear_programs
from sosproof.heuristics.polyhedra import polish_on_polyhedron
from sosproof.heuristics.recognition import as_fraction
from sosproof.proof.points import Point, curve_node, descends, displayed, rational_point
from sosproof.proof.values import Json
from sosverify.polynomial import Polynomial
from sosverify.problem import Relation
from sosverify.scope import Scope

_LEAST_BITS = 320
_FAR_SIDE_SHARE = fmpq(1, 1000)  # of the tolerance, that the certified point may use up
_COMPETITIVE = 1e-5  # points this close to the lowest in doubles may be the lowest
_MOST_POLISHED = 64
_SAME_OPTIMIZER = 1e-5
_SHORT_BITS = 32
_FEW_VARIABLES = 12
_MOST_ZEROS = 32
_WIDENING_STARTS = 40


@dataclass(frozen=True)
class _Critical:
    point: dict[str, fmpq]
    value: fmpq
    accuracy: float  # log2 of the value's error
    exact: AlgebraicPoint | None
    is_feasible: bool  # and not only a limit of feasible points


class Incumbent:
    """Everything is about minimizing. `estimate` is never meant to be below the infimum."""

    def __init__(self, objective: Polynomial, scope: Scope, tolerance: fmpq) -> None:
        self._objective, self._scope, self._tolerance = objective, scope, tolerance
        self._programs = [
            nlp
            for found in sampling.branches(scope)
            for nlp in nonlinear_programs(objective, found, scope.variables)
        ]
        self._bits = max(_LEAST_BITS, round(-6 * log2(tolerance)))
        self._critical: list[_Critical] = []
        self._limit: fmpq | None = None  # the lowest limit along a curve
        self._trusts_limits = True
        self.point: Point | None = None
        self.value: fmpq | None = None  # the objective is at most this at `point`
        self.unbounded: Json | None = None

    @property
    def estimate(self) -> fmpq | None:
        known = [c.value for c in self._credible()] + [
            v for v in (self.value, self._limit) if v is not None
        ]
        return min(known, default=None)

    def doubt_limits(self) -> None:
        """From here on, a point that is not feasible counts only if feasible ones come as low.

        Local search takes p > 0 for p >= 0, which may hold far from any feasible point: 0 is an
        isolated solution of x^4 - x^2 >= 0.
        """
        self._trusts_limits = False

    def _credible(self) -> list[_Critical]:
        if self._trusts_limits or self.value is None:
            return [c for c in self._critical if c.is_feasible or self._trusts_limits]
        reached = self.value - self._tolerance * magnitude(self.value)
        return [c for c in self._critical if c.is_feasible or c.value >= reached]

    def _lowest_critical(self) -> list[_Critical]:
        estimate = self.estimate
        if estimate is None:
            return []
        credible = self._credible()
        noise = max((c.accuracy for c in credible if c.value == estimate), default=-math.inf)
        return [c for c in credible if log2(c.value - estimate) <= max(c.accuracy, noise) + 1]

    def rational_infimum(self) -> fmpq | None:
        """A guess, when the digits known are those of a simple fraction."""
        estimate, lowest = self.estimate, self._lowest_critical()
        if estimate is None or estimate == self._limit:
            return estimate
        if lowest:
            best = min(lowest, key=lambda critical: critical.accuracy)
            if self.value is not None and log2(self.value - best.value) <= best.accuracy:
                return self.value
            return as_fraction(best.value, best.accuracy)
        guess = as_fraction(estimate, log2(self._tolerance * magnitude(estimate)) - 1)
        return guess if guess is not None and guess <= estimate else None

    def optimizers(self) -> list[dict[str, float]]:
        points: list[Mapping[str, fmpq]] = [
            c.point for c in self._lowest_critical() if c.is_feasible
        ]
        if not points and self.point is not None and self.value == self.rational_infimum():
            points = [self.point.coordinates]
        shown = [displayed(point, self._scope.variables) for point in points]
        return [dict(items) for items in sorted({tuple(point.items()) for point in shown})]

    def exact_minimizers(self) -> list[AlgebraicPoint]:
        """Those that can be recognized, if the lowest value is rational."""
        found = (c.exact for c in self._lowest_critical() if c.exact is not None)
        return list(found)[:_MOST_ZEROS]

    def explore(self, effort: int, seed: int) -> None:
        for nlp in self._programs:
            if seed == 0:
                self._take_simple(nlp)
            minima = sampling.local_minima(nlp, 12 * effort, seed, -math.inf)
            self._take_all(nlp, minima)
            if seed > 0 or self.point is None:
                for part, point in sampling.thin_minima(nlp, 3 * effort, seed, -math.inf):
                    self._take_all(part, [point])
            if not np.isfinite(nlp.box).all():
                self._follow_curves(nlp, minima, effort, seed)
            if self.unbounded:
                return

    def suggest(self, guesses: Iterable[Mapping[str, fmpq]]) -> None:
        """Look near these points, which may be infeasible."""
        for guess in guesses:
            for nlp in self._programs:
                start = nlp.locate(guess)
                tries = (start, descend(nlp, start, -math.inf))
                self._take_all(nlp, sampling.lowest_distinct(nlp, iter(tries)))

    def widen(self) -> None:
        """Look for more minimizers: mirror images of the known ones, and fresh starts."""
        for nlp in self._programs:
            self._take_all(nlp, sampling.local_minima(nlp, _WIDENING_STARTS, 1000, -math.inf))
            known = [nlp.locate(critical.point) for critical in self._lowest_critical()]
            self._take_all(nlp, sampling.mirror_images(nlp, known))

    def _take_simple(self, nlp: NonlinearProgram) -> None:
        points = sampling.simple_samples(nlp)
        near = Neighbourhood(nlp, self._scope.variables, self._bits)
        self._keep_best(nlp, (near.simplest(newton.exactly(x), 40) for x in points[:8]))
        self._take_all(nlp, [descend(nlp, x, -math.inf) for x in points[:2]])
        if nlp.size == 1:
            for point in points_on_lines(nlp, self._scope.variables, 1, 0):
                self._keep_best(nlp, [point])
                self._take(nlp, nlp.locate(point.coordinates))

    def _value_at(self, nlp: NonlinearProgram, point: Mapping[str, fmpq]) -> fmpq:
        return nlp.objective(*(point.get(name, fmpq(0)) for name in nlp.ring.names))

    def _global(self, nlp: NonlinearProgram, local: list[fmpq]) -> dict[str, fmpq]:
        return dict(zip(nlp.ring.names, nlp.scaling.global_point(local), strict=True))

    def _take_all(self, nlp: NonlinearProgram, points: list[Floats]) -> None:
        for point in points[:_MOST_POLISHED]:
            value = self._value_at(nlp, self._global(nlp, newton.exactly(point)))
            estimate = self.estimate
            if estimate is None or value - estimate < (1 + abs(estimate)) / int(1 / _COMPETITIVE):
                self._take(nlp, point)

    def _is_known(self, nlp: NonlinearProgram, point: Floats) -> bool:
        gaps = (np.abs(nlp.locate(c.point) - point).max() for c in self._critical)
        return any(gap < _SAME_OPTIMIZER * (1 + np.abs(point).max()) for gap in gaps)

    def _take(self, nlp: NonlinearProgram, point: Floats) -> None:
        """Polish an approximate point, and certify one near it if that would be an improvement."""
        if self._is_known(nlp, point):
            return
        near, start = (
            Neighbourhood(nlp, self._scope.variables, self._bits),
            newton.exactly(point),
        )
        self._keep_best(nlp, near.rounded(start))
        zero = newton.polish(nlp, point, self._bits) if np.abs(point).max() < FAR_AWAY else None
        if zero is not None and not self._is_known(nlp, newton.floats(zero.point)):
            self._record(near, zero)
            self._approach(near, zero.point)
        if zero is None or self.point is None:
            self._approach(near, start)
            if polished := polish_on_polyhedron(nlp, start):
                exact = rational_point(self._global(nlp, polished), self._scope.variables)
                self._keep_best(nlp, [*near.rounded(polished), exact])

    def _record(self, near: Neighbourhood, zero: newton.Zero) -> None:
        nlp = near.nlp
        point = self._global(nlp, zero.point)
        value = self._value_at(nlp, point)
        noise = zero.accuracy / 2
        point = self._global(nlp, [u * (log2(u) > noise) for u in zero.point])
        accuracy = _value_accuracy(nlp.scaling.to_local(nlp.objective), zero)
        if (simple := as_fraction(value, accuracy)) is not None:
            value = simple
        is_first = self.value is None or self.value > value
        exact = list(near.recognized(zero, algebraic=is_first and simple is not None))
        open_sides = (p for p, symbol in nlp.relations if symbol in (">", "!="))
        is_feasible = all(log2(p(*point.values())) > noise for p in open_sides)
        known = exact[0].exact if exact else None
        self._critical.append(_Critical(point, value, accuracy, known, is_feasible))
        self._keep_best(nlp, exact)

    def _slack(self, value: fmpq) -> fmpq:
        return self._tolerance * _FAR_SIDE_SHARE * (abs(value) or 1)

    def _approach(self, near: Neighbourhood, local: list[fmpq]) -> None:
        """Certify points ever nearer to this one, until their value is as good as its own."""
        wanted = self._value_at(near.nlp, self._global(near.nlp, local))
        wanted = as_fraction(wanted, -self._bits / 2) or wanted * (log2(wanted) > -self._bits / 2)
        first = max(8, round(-log2(self._tolerance * _FAR_SIDE_SHARE)))
        shallow = [first // 2] * (near.nlp.size <= _FEW_VARIABLES)  # for shorter coordinates
        for depth in (*shallow, first + 4, first + 24, 3 * first):
            if self.value is not None and self.value <= wanted + self._slack(wanted):
                return
            self._keep_best(near.nlp, near.inside(local, depth), first_only=True)

    def _keep_best(
        self, nlp: NonlinearProgram, points: Iterable[Point], first_only: bool = False
    ) -> None:
        for point in points:
            for value in self._claims(self._value_at(nlp, point.coordinates), point):
                if self.value is not None and value >= self.value:
                    break
                reached = Relation(self._objective, "<=", Polynomial.constant(to_gmp(value)))
                if point.satisfies([*self._scope.hypotheses, reached], self._scope.variables):
                    self.point, self.value = point, value
                    if first_only:
                        return
                    break

    def _claims(self, near: fmpq, point: Point) -> list[fmpq]:
        """Values to claim for a point, the best first."""
        exact = [c.value for c in self._critical if c.value.height_bits() < -c.accuracy / 2]
        exact = [value for value in exact if abs(value - near) < self._slack(value)]
        if point.is_rational and (near.height_bits() <= _SHORT_BITS or near in exact):
            return [near]
        if not self._objective.degree():
            return [near]
        slack = self._slack(near) / 4
        rounded = shortest_decimal_between(near + slack / 2 * (not point.is_rational), near + slack)
        return [*exact[:1], rounded] if point.node["kind"] == "algebraic" else [rounded]

    def _follow_curves(
        self, nlp: NonlinearProgram, minima: list[Floats], effort: int, seed: int
    ) -> None:
        search = CurveSearch(nlp)
        base = nlp.scaling.global_point([fmpq(0)] * nlp.size)
        near = Neighbourhood(nlp, self._scope.variables, self._bits)
        if samples := sampling.simple_samples(nlp):
            base = list(near.simplest(newton.exactly(samples[0]), 40).coordinates.values())
        elif self.point is not None and self.point.is_rational:
            base = [self.point.coordinates.get(name, fmpq(0)) for name in nlp.ring.names]
        curves = [
            curve
            for far in minima[:3]
            for curve in search.along(base, nlp.scaling.global_point(newton.exactly(far)))
        ]
        for curve in (*curves, *search.at_random(base, 60 * effort, seed)):
            if curve.limit is None:
                named = dict(zip(nlp.ring.names, curve.numerators, strict=True))
                self.unbounded = curve_node(named, curve.denominator, self._scope.variables)
                return
            if self.value is None or curve.limit < self.value:
                self._run_along(nlp, curve, curve.limit)
        equations = [p for p, symbol in nlp.relations if symbol == "="]
        if len(equations) == 1:
            found = branches(nlp.ring.lower(equations[0]), self._scope.variables, 8 * effort, seed)
            self.unbounded = next(
                (c for c in found if descends(c, self._objective, self._scope)), None
            )

    def _run_along(self, nlp: NonlinearProgram, curve: Curve, limit: fmpq) -> None:
        self._limit = limit if self._limit is None else min(limit, self._limit)
        for time in (10 ** (3 * 2**k) for k in range(8)):
            if self.value is not None and self.value <= limit + self._slack(limit):
                return
            if curve.denominator(time):
                named = dict(zip(nlp.ring.names, curve.at(time), strict=True))
                self._keep_best(nlp, [rational_point(named, self._scope.variables)])


def _value_accuracy(objective: fmpq_mpoly, zero: newton.Zero) -> float:
    """log2 of the error in the objective's value, by Taylor's theorem."""
    slopes = (objective.derivative(i)(*zero.point) for i in range(len(zero.point)))
    radius = max(0, *map(log2, zero.point)) * degree(objective)
    curvature = max(map(log2, objective.coeffs()), default=0) + radius
    return max(*map(log2, slopes), curvature + zero.accuracy) + zero.accuracy + 8
