"""A point of the scope: on the axes, then by local search, then from the moments of relaxations."""

from functools import cached_property
from typing import TYPE_CHECKING

from sosproof.backends.budget import Budget
from sosproof.presolve.linear import is_linear
from sosproof.proof.points import Point
from sosproof.search.engine import Engine, Role, Turn
from sosproof.search.loop import FIRST_BUDGET
from sosproof.search.task import Task
from sosverify.problem import Relation

if TYPE_CHECKING:  # they load NumPy, and most claims only ask for the cost
    from sosproof.heuristics.counterexample import CounterexampleSearch
    from sosproof.sos.hierarchy import MomentHierarchy


class Tuning:
    # Most claims are true, so moments wait until proofs have failed twice, and get less than those.
    first_moment_round = 2
    moment_share = 1 / 4
    # Local search gets a fraction of what proofs have taken, and of what one attempt may take.
    least_work, work_per_effort, share = 0.15, 0.1, 1 / 2
    most_for_claims = 1.0  # of either share: a stated claim that has come so far is seldom false
    many_variables = 12  # on more, a round of elimination takes seconds


class Counterexample(Engine):
    name = "counterexample"

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self._round = -1  # the last that was searched

    @cached_property
    def _search(self) -> "CounterexampleSearch":
        from sosproof.heuristics.counterexample import CounterexampleSearch

        return CounterexampleSearch(self.scope, self.task.goals)

    @cached_property
    def _hierarchy(self) -> "MomentHierarchy | None":
        from sosproof.sos.hierarchy import MomentHierarchy

        goals = (
            h for h in self.scope.hypotheses if isinstance(h, Relation) and h in self.task.goals
        )
        goal = next((goal for goal in goals if goal.symbol in (">", ">=")), None)
        return goal and MomentHierarchy(self.scope, goal, {}, None)

    def cost(self, turn: Turn) -> float | None:
        """Of a claim that another engine has restated, it is needed only if that one is stuck."""
        return FIRST_BUDGET if self.task.definitions and turn.role == Role.CLAIM else 0.0

    def run(self, turn: Turn) -> None:
        most = Tuning.most_for_claims if self.task.goals else turn.budget
        point = self._search.on_axes() if self._round < 0 else None
        if point is None and turn.round > max(0, self._round):
            self.announce("searching for a counterexample")
            allowed = Tuning.least_work + Tuning.work_per_effort * turn.effort
            allowed += min(most, Tuning.share * turn.budget)
            point = self._search.thorough(turn.effort, turn.round, budget := Budget(allowed))
            self.spend(budget.spent)
        if point is None and turn.round >= Tuning.first_moment_round:
            point = self._from_moments(min(most, turn.budget * Tuning.moment_share))
        self._round = max(self._round, turn.round)
        self.task.report(point, self.task.hints._replace(zeros=self._search.zeros()))

    def _from_moments(self, budget: float) -> Point | None:
        if self._hierarchy is None:
            return None
        estimates = self._hierarchy.estimates(budget, self.options.solver, 1)
        return self._search.near([x for e in estimates if e.value >= 0 for x in e.likely_points()])


class WideConjunction(Counterexample):
    """Constraints without a claim go to elimination, which is slow on many variables."""

    def cost(self, turn: Turn) -> float | None:
        is_conjunction = all(isinstance(h, Relation) for h in self.scope.hypotheses)
        is_wide = len(self.scope.variables) > Tuning.many_variables
        is_apt = is_conjunction and is_wide and not self.task.goals
        return 0.0 if is_apt and not is_linear(self.scope.hypotheses) else None

    def run(self, turn: Turn) -> None:
        super().run(turn._replace(round=turn.round + 1))
