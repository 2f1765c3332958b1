"""The search for a point that satisfies the constraints and denies the claim."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from flint import fmpq

from sosproof.algebra.arrays import Floats
from sosproof.algebra.numbers import log2, nearest_float
from sosproof.algebra.roots import AlgebraicPoint
from sosproof.backends.budget import Budget
from sosproof.heuristics import newton, sampling
from sosproof.heuristics.curves import CurveSearch
from sosproof.heuristics.exact import Neighbourhood
from sosproof.heuristics.lines import points_on_lines
from sosproof.heuristics.nonlinear import NonlinearProgram, nonlinear_programs, normalized
from sosproof.heuristics.simple import as_point
from sosproof.heuristics.tuning import Tuning
from sosproof.heuristics.undercover import Undercover
from sosproof.proof.points import Point, rational_point
from sosverify.polynomial import Polynomial
from sosverify.problem import Relation
from sosverify.scope import Scope


class _Branch:
    """One conjunction. The search climbs its first goal, subject to the rest."""

    def __init__(self, nlp: NonlinearProgram, scope: Scope, undercover: Undercover) -> None:
        self.whole, self._variables = nlp, scope.variables
        self._scope, self._undercover = scope, undercover
        self._goal = normalized(self.whole.scaling.to_local(-self.whole.objective))
        others = tuple(g for g in self.whole.inequalities if g != self._goal)
        self._free = replace(self.whole, inequalities=others)
        self.zeros: list[AlgebraicPoint] = []
        self._examined: set[tuple[float, ...]] = set()
        # The height at which the goal is zero: the two differ by a constant and a factor.
        origin = [fmpq(0)] * self.whole.size
        slope = (self._goal - self._goal(*origin)).leading_coefficient()
        ratio = self.whole.height.leading_coefficient() / slope if slope else 0
        level = -self._goal(*origin) * ratio
        self._level = nearest_float(level)
        self._floor = self._level - 1 - abs(self._level)
        if self.whole.equations and slope:  # or a descent towards a pole leaves them behind
            cap = self.whole.height - (level - 2 - 2 * abs(level))
            self._free = replace(self._free, inequalities=(*others, normalized(cap)))

    def on_axes(self) -> Iterator[Point]:
        """A lone equation often has no simple point, and bounds keep its others off the axes."""
        is_surface = self.whole.equations and not self.whole.height
        return points_on_lines(self.whole, self._variables, 12 if is_surface else 2, 0)

    def thorough(self, effort: int, seed: int, budget: Budget) -> Iterator[Point]:
        free, floor, minima = self._free, self._floor, []
        if free.strict and not free.height:  # nothing else keeps a descent off the open sides
            margins = (g - Tuning.strict_margin * (g in free.strict) for g in free.inequalities)
            inner, own = replace(free, inequalities=tuple(margins)), budget.part(1 / 2)
            starts = sampling.random_starts(inner, Tuning.starts * effort, seed)
            for point in sampling.local_minima(inner, starts, effort, own):
                yield from self.near(point, own)
        starts = sampling.random_starts(free, Tuning.starts * effort, seed)
        for point in sampling.local_minima(free, starts, effort, budget.part(2 / 3), floor):
            minima.append(point)
            if free.evaluator.values(point)[0] < floor or not free.height:
                yield from self.near(point, budget)
        for point in sampling.lowest_distinct(free, minima)[: Tuning.tried_points]:
            yield from self.near(point, budget)
        yield from points_on_lines(self.whole, self._variables, 6 * effort, seed)
        for part, point in sampling.thin_minima(free, effort, seed, budget.part(2 / 3), floor):
            yield from self.near(point, budget, part)
        origin, count = [fmpq(0)] * self.whole.size, Tuning.curves * effort
        for curve in CurveSearch(free).at_random(origin, count, seed, budget) if budget else ():
            for time in (2**2**k + 1 for k in range(12)):
                if curve.denominator(time):
                    named = dict(zip(self.whole.ring.names, curve.at(time), strict=True))
                    yield rational_point(named, self._variables)

    def from_guess(self, guess: Mapping[str, fmpq]) -> Iterator[Point]:
        point = sampling.descend(self._free, self.whole.locate(guess), Budget(), self._floor)
        return self.near(point, Budget())

    def near(
        self, point: Floats, budget: Budget, part: NonlinearProgram | None = None
    ) -> Iterator[Point]:
        part = part or self._free
        excess = part.evaluator.values(point)[0] - self._level
        key = (len(part.equations), *point.round(3))
        is_hopeless = excess > Tuning.hopeful * (1 + abs(self._level))
        if is_hopeless or key in self._examined or budget.is_overdrawn:
            return
        self._examined.add(key)
        near, start = Neighbourhood(part, self._variables, Tuning.claim_bits), newton.exactly(point)
        yield from near.rounded(start)
        if self._undercover.can_repair:
            guess = near.simplest(start, Tuning.shallow[-1]).coordinates
            if found := self._undercover.near(guess, budget):
                yield as_point(found, self._scope)
        budget.spend(Tuning.polish_passes * part.work)
        if excess > -Tuning.hopeful and (zero := newton.polish(part, point, Tuning.claim_bits)):
            if self._goal(*zero.point) < -(fmpq(2) ** round(zero.accuracy)):
                return
            start = zero.point
            for exact in near.recognized(zero):
                self.zeros += filter(None, [exact.exact])
                yield exact
        margin = self._goal(*start)
        needed = max(0, round(-log2(margin)) + 6) if margin > 0 else 0
        depths = [*(d for d in Tuning.shallow if d < needed), max(needed, 3), needed + 24]
        budget.spend(Tuning.repair_passes * part.work)
        if part.equations and part.size <= Tuning.most_precise_unknowns:
            budget.spend(Tuning.precise_work * part.size**3)
        for depth in depths if margin or self._goal.is_zero() else ():
            yield from near.inside(start, min(depth, Tuning.claim_bits // 2))
        if not margin > fmpq(1, 2**100):
            yield from replace(near, nlp=self.whole).inside(start, Tuning.shallow[-1])


class CounterexampleSearch:
    def __init__(self, scope: Scope, goals: Collection[Relation]) -> None:
        self._scope = scope
        self._branches, undercover = [], Undercover(scope)
        for relations in sampling.branches(scope):
            climbable = (r.left for r in relations if r in goals and r.symbol in (">", ">="))
            programs = nonlinear_programs(
                -next(climbable, Polynomial()), relations, scope.variables
            )
            self._branches += [_Branch(nlp, scope, undercover) for nlp in programs]

    def zeros(self) -> list[AlgebraicPoint]:
        """Exact points met on the way, at which the claim may hold with equality."""
        return [zero for branch in self._branches for zero in branch.zeros][: Tuning.most_zeros]

    def _first(self, points: Iterator[Point]) -> Point | None:
        scope = self._scope
        return next((p for p in points if p.satisfies(scope.hypotheses, scope.variables)), None)

    def on_axes(self) -> Point | None:
        return self._first(point for branch in self._branches for point in branch.on_axes())

    def thorough(self, effort: int, seed: int, budget: Budget) -> Point | None:
        shares = budget.shared(self._branches)
        return self._first(p for branch, own in shares for p in branch.thorough(effort, seed, own))

    def near(self, guesses: Sequence[Mapping[str, fmpq]]) -> Point | None:
        """Start from points that something else suggests."""
        return self._first(
            point
            for guess in guesses
            for branch in self._branches
            for point in branch.from_guess(guess)
        )
