"""Points of bilinear problems: simple values for one side of each product, the rest by simplex."""

from functools import cached_property

from sosproof.algebra.numbers import rational
from sosproof.backends.budget import Budget
from sosproof.heuristics.simple import as_point, value_at
from sosproof.heuristics.undercover import Undercover
from sosproof.search.engine import Engine, Turn
from sosproof.search.task import PrimalBound
from sosverify.problem import Relation


class Tuning:
    share = 1 / 8  # of the budget: most claims are true, and most objectives yield to a descent
    least_programs = 4  # the first few mostly learn which values are impossible
    boolean_work = 0.5  # at least: a tree of cases takes far longer, and does not pause
    quick_variables, quick_work = 12, 3e-3  # of a program, below which that tree is quick too


class FixAndSolve(Engine):
    name = "undercover"

    @cached_property
    def _search(self) -> Undercover:
        return Undercover(self.scope, self.task.objective)

    def _allowance(self, turn: Turn) -> float:
        """A plain claim, or a small one, has a round of proofs first."""
        is_plain = self.task.goals and all(isinstance(h, Relation) for h in self.scope.hypotheses)
        if self.task.objective is None and not is_plain:
            is_small = len(self.scope.variables) <= Tuning.quick_variables
            if is_small and not turn.round and self._search.work <= Tuning.quick_work:
                return 0.0
            return max(Tuning.boolean_work, Tuning.share * turn.budget)
        return Tuning.share * turn.budget * (turn.round > 0 or self.task.objective is not None)

    def cost(self, turn: Turn) -> float | None:
        if not ((allowed := self._allowance(turn)) and self._search.has_products):
            return None
        return turn.budget * Tuning.least_programs * self._search.work / allowed

    def run(self, turn: Turn) -> None:
        self.announce("fixing one side of each product")
        task, search = self.task, self._search
        # With few variables to fix, more programs than this would repeat themselves.
        most = (1 + turn.round) * (1 + len(search.cover())) ** 2 * search.work
        budget = Budget(min(most, self._allowance(turn)))
        for values in search.walk(turn.round, budget):
            point = as_point(values, self.scope)
            if task.objective is None:
                task.report(point)
                break
            task.report(PrimalBound(rational(value_at(task.objective, values)), point))
        self.spend(budget.spent)
