"""The lowest points known of an objective: an estimate of its infimum, and a certified point."""

import math
import random
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np
from flint import fmpq, fmpq_mpoly

from sosproof.algebra.arrays import Floats
from sosproof.algebra.numbers import log2, magnitude, shortest_decimal_between, to_gmp
from sosproof.algebra.ring import degree
from sosproof.algebra.roots import AlgebraicPoint
from sosproof.backends.budget import Budget
from sosproof.backends.nlp import descent
from sosproof.heuristics import newton, sampling, simple
from sosproof.heuristics.branches import branches
from sosproof.heuristics.curves import CurveSearch, RationalCurve
from sosproof.heuristics.exact import Neighbourhood
from sosproof.heuristics.lines import points_on_lines
from sosproof.heuristics.nonlinear import NonlinearProgram, nonlinear_programs
from sosproof.heuristics.recognition import as_fraction
from sosproof.heuristics.tuning import Tuning
from sosproof.heuristics.undercover import Undercover
from sosproof.proof.points import Point, curve_node, descends, displayed, rational_point
from sosproof.proof.values import Json
from sosverify.polynomial import Polynomial
from sosverify.problem import Relation
from sosverify.scope import Scope

Report = Callable[[], None]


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
        self._bits = max(Tuning.bits, round(-6 * log2(tolerance)))
        self._critical: list[_Critical] = []
        self._limit: fmpq | None = None  # the lowest limit along a curve
        self._trusts_limits, self._undercover = True, Undercover(scope, objective)
        self._base: Mapping[str, fmpq] = {}  # an early point, through which curves are drawn
        self._started_from: Point | None = None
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
        return list(found)[: Tuning.most_zeros]

    def explore(
        self, effort: int, seed: int, work: float = 1.0, report: Report = lambda: None
    ) -> float:
        """The work that it took. `report` is called at the first point and after each scaling."""
        budget = Budget(work)
        if self.point is not None and self.point.is_rational:
            self._base = self._base or self.point.coordinates
        is_new = self.point is not self._started_from  # another engine's, and so not yet polished
        guesses, found = [self.point.coordinates] if self.point and is_new else [], []
        if seed > 0:  # the budget may end before the last has had a start
            random.Random(seed).shuffle(self._programs)
        for nlp, own in budget.part(2 / 3).shared(self._programs):
            if seed == 0 and nlp.size == 1:
                self._take_line(nlp)
            drawn = sampling.random_starts(nlp, Tuning.starts * (effort + seed), seed)
            minima = sampling.local_minima(nlp, chain(map(nlp.locate, guesses), drawn), effort, own)
            found.append((nlp, self._take_minima(nlp, minima, own, report)))
        # In the first turn a critical point is enough to go on with: a proof will most often agree.
        if seed > 0 or self.point is None:
            for nlp, own in budget.part(1 / 2).shared(self._programs):
                for part, point in sampling.thin_minima(nlp, effort, seed, own):
                    self._take_all(part, [point], own)
        if seed > 0 or not self._lowest_critical():
            endless = [pair for pair in found if not np.isfinite(pair[0].box).all()]
            for (nlp, ends), own in budget.shared(endless):
                if not self.unbounded:
                    self._follow_curves(nlp, ends, effort, seed, own)
        self._started_from = self.point
        return budget.spent

    def suggest(self, guesses: Iterable[Mapping[str, fmpq]]) -> None:
        """Look near these points, which may be infeasible."""
        for guess in guesses:
            for nlp in self._programs:
                tries = (start := nlp.locate(guess)), sampling.descend(nlp, start, Budget())
                self._take_all(nlp, sampling.lowest_distinct(nlp, tries), Budget())

    def widen(self, work: float = Tuning.widening_work) -> None:
        """Look for more minimizers: mirror images of the known ones, and fresh starts."""
        for nlp, own in Budget(work).shared(self._programs):
            starts = sampling.random_starts(nlp, Tuning.widening_starts, 1000)
            minima = sampling.local_minima(nlp, starts, 2, own.part(1 / 2))
            self._take_all(nlp, sampling.lowest_distinct(nlp, minima), own)
            known = [nlp.locate(critical.point) for critical in self._lowest_critical()]
            self._take_all(nlp, sampling.mirror_images(nlp, known), own)

    def _take_line(self, nlp: NonlinearProgram) -> None:
        """In one variable the search is complete."""
        line = points_on_lines(nlp, self._scope.variables, 1, 0)
        valued = [(self._value_at(nlp, point.coordinates), point) for point in line]
        for value, point in sorted(valued, key=lambda pair: pair[0]):
            self._take_all(nlp, [nlp.locate(point.coordinates)], Budget())
            if point.is_rational or not self._reaches(value):  # a root is slow to verify
                self._keep_best(nlp, [point])

    def _take_minima(
        self, nlp: NonlinearProgram, minima: Iterator[Floats], budget: Budget, report: Report
    ) -> list[Floats]:
        """Polishing costs more than a descent, so only a first point has it before all are in."""
        polishing, first = budget.part(1), list(islice(minima, self.point is None))
        self._take_all(nlp, first, polishing)
        report()
        lowest = sampling.lowest_distinct(nlp, chain(first, minima))
        self._take_all(nlp, lowest, polishing)
        if polishing:  # starts may agree before a symmetry has shown
            self._take_all(nlp, sampling.mirror_images(nlp, lowest[:1]), polishing)
        report()
        return lowest

    def _value_at(self, nlp: NonlinearProgram, point: Mapping[str, fmpq]) -> fmpq:
        return nlp.objective(*(point.get(name, fmpq(0)) for name in nlp.ring.names))

    def _global(self, nlp: NonlinearProgram, local: list[fmpq]) -> dict[str, fmpq]:
        return dict(zip(nlp.ring.names, nlp.scaling.global_point(local), strict=True))

    def _take_all(self, nlp: NonlinearProgram, points: list[Floats], budget: Budget) -> None:
        """They come lowest first. One that is no improvement is polished only within the budget."""
        for point in points:
            value = self._value_at(nlp, self._global(nlp, newton.exactly(point)))
            estimate, near = self.estimate, Tuning.competitive * (1 + abs(value))
            if estimate is not None and value > estimate + near:
                return
            is_best = point is points[0] and (estimate is None or value < estimate - near)
            if (budget or is_best) and not self._is_known(nlp, point):
                self._take(nlp, point)
                passes = (
                    Tuning.polish_passes if self._reaches(value + near) else Tuning.repair_passes
                )
                budget.spend(passes * nlp.work)

    def _is_known(self, nlp: NonlinearProgram, point: Floats) -> bool:
        gaps = (np.abs(nlp.locate(c.point) - point).max() for c in self._critical)
        return any(gap < Tuning.same_optimizer * (1 + np.abs(point).max()) for gap in gaps)

    def _take(self, nlp: NonlinearProgram, point: Floats) -> None:
        """Polish an approximate point, and certify one near it if that would be an improvement."""
        near, start = Neighbourhood(nlp, self._scope.variables, self._bits), newton.exactly(point)
        self._keep_best(nlp, near.rounded(start))
        is_far = np.abs(point).max() >= descent.Tuning.far_away
        zero = None if is_far else newton.polish(nlp, point, self._bits)
        if zero is not None and not self._is_known(nlp, newton.floats(zero.point)):
            self._record(near, zero)
            self._approach(near, zero.point)
        if zero is None or self.point is None:
            self._approach(near, start)

    def _record(self, near: Neighbourhood, zero: newton.Zero) -> None:
        nlp = near.nlp
        point = self._global(nlp, zero.point)
        value = self._value_at(nlp, point)
        noise = zero.accuracy / 2
        point = self._global(nlp, [u * (log2(u) > noise) for u in zero.point])
        accuracy = _value_accuracy(nlp.scaling.to_local(nlp.objective), zero)
        if (fraction := as_fraction(value, accuracy)) is not None:
            value = fraction
        is_first = self.value is None or self.value > value
        exact = list(near.recognized(zero, algebraic=is_first and fraction is not None))
        open_sides = (p for p, symbol in nlp.relations if symbol in (">", "!="))
        is_feasible = all(log2(p(*point.values())) > noise for p in open_sides)
        known = exact[0].exact if exact else None
        self._critical.append(_Critical(point, value, accuracy, known, is_feasible))
        self._keep_best(nlp, exact)

    def _slack(self, value: fmpq) -> fmpq:
        return self._tolerance * Tuning.far_side_share * (abs(value) or 1)

    def _reaches(self, value: fmpq) -> bool:
        return self.value is not None and self.value <= value + self._slack(value)

    def _approach(self, near: Neighbourhood, local: list[fmpq]) -> None:
        """Certify points ever nearer to this one, until their value is as good as its own."""
        wanted = self._value_at(near.nlp, self._global(near.nlp, local))
        wanted = as_fraction(wanted, -self._bits / 2) or wanted * (log2(wanted) > -self._bits / 2)
        first = max(8, round(-log2(self._tolerance * Tuning.far_side_share)))
        shallow = [first // 2] * (near.nlp.size <= Tuning.few_variables)  # for shorter coordinates
        if not self._reaches(wanted) and self._undercover.can_repair:
            guess = near.simplest(local, first + 4).coordinates
            if found := self._undercover.near(guess, Budget(0)):
                self._keep_best(near.nlp, [simple.as_point(found, self._scope)])
        for depth in (*shallow, first + 4, first + 24, 3 * first):
            if self._reaches(wanted):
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
        if point.is_rational and (near.height_bits() <= Tuning.short_bits or near in exact):
            return [near]
        if not self._objective.degree():
            return [near]
        slack = self._slack(near) / 4
        rounded = shortest_decimal_between(near + slack / 2 * (not point.is_rational), near + slack)
        return [*exact[:1], rounded] if point.node["kind"] == "algebraic" else [rounded]

    def _follow_curves(
        self, nlp: NonlinearProgram, minima: list[Floats], effort: int, seed: int, budget: Budget
    ) -> None:
        minima = [x for x in minima[:3] if not self._is_known(nlp, x)]
        if not (budget or minima):
            return
        search, centre = (
            CurveSearch(nlp),
            dict(zip(nlp.ring.names, nlp.scaling.centre, strict=True)),
        )
        known = self.point.coordinates if self.point and self.point.is_rational else {}
        # The objective may be flat at an early point, and a late one has long coordinates.
        base, best = (
            [x.get(*pair) for pair in centre.items()] for x in (self._base or known, known)
        )
        curves = [
            curve
            for far in minima
            for curve in search.along(base, nlp.scaling.global_point(newton.exactly(far)))
        ]
        count = Tuning.curves * effort * (1 + seed) ** 2  # the budget ends a costly draw sooner
        drawn = search.at_random(best if seed % 2 else base, count, seed, budget)
        for curve in chain(
            curves, search.on_axes(best) if nlp.size <= Tuning.few_variables else (), drawn
        ):
            if curve.limit is None:
                named = dict(zip(nlp.ring.names, curve.numerators, strict=True))
                self.unbounded = curve_node(named, curve.denominator, self._scope.variables)
                return
            if self.value is None or curve.limit < self.value:
                self._run_along(nlp, curve, curve.limit)
        equations = [p for p, symbol in nlp.relations if symbol == "="]
        if len(equations) == 1 and budget:
            count, scope = Tuning.branch_curves * effort, self._scope
            found = branches(nlp.ring.lower(equations[0]), scope.variables, count, seed)
            self.unbounded = next((c for c in found if descends(c, self._objective, scope)), None)

    def _run_along(self, nlp: NonlinearProgram, curve: RationalCurve, limit: fmpq) -> None:
        self._limit = limit if self._limit is None else min(limit, self._limit)
        for time in (10 ** (3 * 2**k) for k in range(8)):
            if self._reaches(limit):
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
