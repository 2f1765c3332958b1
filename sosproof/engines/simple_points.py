"""Zeros, ones and corners, tried exactly before anything is imported or built."""

from itertools import islice

from sosproof.algebra.numbers import rational
from sosproof.heuristics.simple import as_point, simple_points, value_at
from sosproof.proof.nodes import relations
from sosproof.search.engine import Engine, Turn
from sosproof.search.task import PrimalBound, Task


class Tuning:
    term_work = 1e-6  # rough seconds to evaluate a term
    tries = 500  # all combinations of the small numbers in two variables, or of 0 and 1 in eight
    share = 1 / 300  # of the budget: most claims are true, and then every try is wasted


class SimplePoints(Engine):
    name = "simple points"

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        terms = sum(len(r.left.terms) for r in relations(self.scope.hypotheses))
        terms += len(self.scope.variables) + (len(task.objective.terms) if task.objective else 1)
        self._work, self._left = Tuning.term_work * terms, Tuning.tries
        self._points = simple_points(self.scope, Tuning.tries, task.definitions)

    def cost(self, turn: Turn) -> float | None:
        """A single try is worth more than its share."""
        return self._work / Tuning.share / 10 if self._left else None

    def run(self, turn: Turn) -> None:
        task, objective = self.task, self.task.objective
        count = min(self._left, 2 + int(turn.budget * Tuning.share / self._work))
        self._left -= count
        self.spend(count * self._work)
        points = (point for point in islice(self._points, count) if point is not None)
        if objective is None:
            if (first := next(points, None)) is not None:
                task.report(as_point(first, self.scope))
        elif (best := min(points, key=lambda x: value_at(objective, x), default=None)) is not None:
            value = rational(value_at(objective, best))
            task.report(PrimalBound(value, as_point(best, self.scope)))
