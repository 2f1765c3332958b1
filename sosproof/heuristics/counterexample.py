"""The search for a point that satisfies the constraints and denies the claim."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from flint import fmpq

from sosproof.algebra.arrays import Floats
from sosproof.algebra.numbers import log2, nearest_float
from sosproof.algebra.roots import AlgebraicPoint
from sosproof.heuristics import newton, sampling
from sosproof.heuristics.curves import CurveSearch
from sosproof.heuristics.exact import Neighbourhood
from sosproof.heuristics.lines import points_on_lines
from sosproof.heuristics.local import descend
from sosproof.heuristics.nonlinear import NonlinearProgram, nonlinear_programs, normalized
from sosproof.proof.points import Point, rational_point
from sosverify.polynomial import Polynomial
from sosverify.problem import Relation
from sosverify.scope import Scope

_BITS = 400
_HOPEFUL = 1e-6  # a claim that holds by less than this may fail at higher precision
_TRIED_POINTS = 4
_MOST_ZEROS = 32
_SHALLOW = (3, 10)  # bits: first tries, which give simple coordinates


class _Branch:
    """One conjunction. The search climbs its first goal, subject to the rest."""

    def __init__(self, nlp: NonlinearProgram, variables: Sequence[str]) -> None:
        self.whole, self._variables = nlp, variables
        self._goal = normalized(self.whole.scaling.to_local(-self.whole.objective))
        others = tuple(g for g in self.whole.inequalities if g != self._goal)
        self._free = replace(self.whole, inequalities=others)
        self.zeros: list[AlgebraicPoint] = []
        self._examined: set[tuple[float, ...]] = set()
        # The height at which the goal is zero: the two differ by a constant and a factor.
        origin = [fmpq(0)] * self.whole.size
        slope = (self._goal - self._goal(*origin)).leading_coefficient()
        level = (
            -self._goal(*origin) * self.whole.height.leading_coefficient() / slope
            if slope
            else fmpq(0)
        )
        self._level = nearest_float(level)
        self._floor = self._level - 1 - abs(self._level)
        if self.whole.equations and slope:  # or a descent towards a pole leaves them behind
            cap = self.whole.height - (level - 2 - 2 * abs(level))
            self._free = replace(self._free, inequalities=(*others, normalized(cap)))

    def simple(self) -> Iterator[Point]:
        near = Neighbourhood(self.whole, self._variables, _BITS)
        for point in sampling.simple_samples(self.whole)[: 8 * _TRIED_POINTS]:
            yield near.simplest(newton.exactly(point), 40)
        yield from points_on_lines(self.whole, self._variables, 2, 0)

    def thorough(self, effort: int, seed: int) -> Iterator[Point]:
        for point in sampling.local_minima(self._free, 8 * effort, seed, self._floor)[
            :_TRIED_POINTS
        ]:
            yield from self.near(point)
        yield from points_on_lines(self.whole, self._variables, 6 * effort, seed)
        for part, point in sampling.thin_minima(self._free, 3 * effort, seed, self._floor):
            yield from self.near(point, part)
        origin = [fmpq(0)] * self.whole.size
        for curve in CurveSearch(self.whole).at_random(origin, 40 * effort, seed):
            for time in (2**2**k + 1 for k in range(12)):
                if curve.denominator(time):
                    named = dict(zip(self.whole.ring.names, curve.at(time), strict=True))
                    yield rational_point(named, self._variables)

    def from_guess(self, guess: Mapping[str, fmpq]) -> Iterator[Point]:
        return self.near(descend(self._free, self.whole.locate(guess), self._floor))

    def near(self, point: Floats, part: NonlinearProgram | None = None) -> Iterator[Point]:
        part = part or self._free
        excess = part.evaluator.values(point)[0] - self._level
        key = (len(part.equations), *point.round(3))
        if excess > _HOPEFUL * (1 + abs(self._level)) or key in self._examined:
            return
        self._examined.add(key)
        near, start = Neighbourhood(part, self._variables, _BITS), newton.exactly(point)
        yield from near.rounded(start)
        if excess > -_HOPEFUL and (zero := newton.polish(part, point, _BITS)):
            if self._goal(*zero.point) < -(fmpq(2) ** round(zero.accuracy)):
                return
            start = zero.point
            for exact in near.recognized(zero):
                self.zeros += filter(None, [exact.exact])
                yield exact
        margin = self._goal(*start)
        needed = max(0, round(-log2(margin)) + 6) if margin > 0 else 0
        depths = [depth for depth in _SHALLOW if depth < needed] + [max(needed, 3), needed + 24]
        for depth in depths if margin or self._goal.is_zero() else ():
            yield from near.inside(start, min(depth, _BITS // 2))
        if not margin > fmpq(1, 2**100):
            yield from Neighbourhood(self.whole, self._variables, _BITS).inside(start, _SHALLOW[-1])


class CounterexampleSearch:
    def __init__(self, scope: Scope, goals: Collection[Relation]) -> None:
        self._scope = scope
        self._branches = []
        for relations in sampling.branches(scope):
            climbable = (r.left for r in relations if r in goals and r.symbol in (">", ">="))
            programs = nonlinear_programs(
                -next(climbable, Polynomial()), relations, scope.variables
            )
            self._branches += [_Branch(nlp, scope.variables) for nlp in programs]

    def zeros(self) -> list[AlgebraicPoint]:
        """Exact points met on the way, at which the claim may hold with equality."""
        return [zero for branch in self._branches for zero in branch.zeros][:_MOST_ZEROS]

    def _first(self, points: Iterator[Point]) -> Point | None:
        scope = self._scope
        return next((p for p in points if p.satisfies(scope.hypotheses, scope.variables)), None)

    def simple(self) -> Point | None:
        return self._first(point for branch in self._branches for point in branch.simple())

    def thorough(self, effort: int, seed: int) -> Point | None:
        return self._first(p for branch in self._branches for p in branch.thorough(effort, seed))

    def near(self, guesses: Sequence[Mapping[str, fmpq]]) -> Point | None:
        """Start from points that something else suggests."""
        return self._first(
            point
            for guess in guesses
            for branch in self._branches
            for point in branch.from_guess(guess)
        )
