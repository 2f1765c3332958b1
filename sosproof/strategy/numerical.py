"""The numerical searches for a point and for a proof of one scope, from round to round."""

from functools import cached_property

from sosproof.encode.points import Point
from sosproof.points.counterexample import CounterexampleSearch
from sosproof.strategy.proofs import Goals, Proof
from sosproof.strategy.relaxations import Hierarchy
from sosproof.strategy.run import Round, Run
from sosverify.scope import Scope

_MOMENT_SHARE = 1 / 4
_FIRST_MOMENT_ROUND = 2


class NumericalSearch:
    def __init__(self, run: Run, scope: Scope, goals: Goals) -> None:
        self._run, self._scope, self._goals = run, scope, goals
        self._search = CounterexampleSearch(scope, goals)
        self._point = self._search.simple()

    @cached_property
    def _hierarchies(self) -> list[Hierarchy]:
        goals = (h for h in self._scope.hypotheses if h in self._goals)
        climbable = [goal for goal in goals if goal.symbol in (">", ">=")]
        return [Hierarchy(self._scope, goal, {}, None) for goal in climbable[:1]]

    def point(self, current: Round) -> Point | None:
        run, (number, effort, budget) = self._run, current
        if self._point is None and number > 0 and not run.is_complete:
            run.announce("searching for a counterexample")
            self._point = self._search.thorough(effort, number)
        if self._point is None and number >= _FIRST_MOMENT_ROUND:
            estimates = (
                estimate
                for hierarchy in self._hierarchies
                for estimate in hierarchy.estimates(budget * _MOMENT_SHARE, run.options.solver, 1)
            )
            self._point = self._search.near(
                [guess for e in estimates if e.value >= 0 for guess in e.likely_points()]
            )
        return self._point

    def proof(self, budget: float) -> Proof | None:
        self._run.prover.direct.zeros = self._search.zeros()
        return self._run.prover.refute(self._scope, self._goals, budget)
