"""Points of bilinear problems: simple values for one side of each product, the rest by simplex."""

from sosproof.algebra.numbers import rational
from sosproof.backends.budget import Budget
from sosproof.heuristics.simple import as_point, value_at
from sosproof.heuristics.undercover import Undercover
from sosproof.search.engine import Engine, Turn
from sosproof.search.task import PrimalBound, Task


class Tuning:
    share = 1 / 8  # of the budget: most claims are true, and most objectives yield to a descent
    # Linear programs in a turn. With few variables to fix, more would only repeat themselves.
    least_programs, programs_per_variable = 4, 30


class FixAndSolve(Engine):
    name = "undercover"

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self._search = Undercover(self.scope, task.objective)

    def cost(self, turn: Turn) -> float | None:
        search = self._search
        return Tuning.least_programs * search.work / Tuning.share if search.has_products else None

    def run(self, turn: Turn) -> None:
        self.announce("fixing one side of each product")
        task, search = self.task, self._search
        most = Tuning.programs_per_variable * len(search.cover()) * search.work
        budget = Budget(allowed := min(most, Tuning.share * turn.budget))
        for values in search.walk(turn.round, budget):
            point = as_point(values, self.scope)
            if task.objective is None:
                task.report(point)
                break
            task.report(PrimalBound(rational(value_at(task.objective, values)), point))
        self.spend(allowed - budget.left)
