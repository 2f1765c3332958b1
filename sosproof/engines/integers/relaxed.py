"""The tree whose cases are relaxed to the reals. Those sub-tasks resume when it grows again."""

from collections.abc import Hashable
from functools import cached_property

from gmpy2 import mpq

from sosproof.engines.integers import splits
from sosproof.engines.integers.case import Case
from sosproof.engines.integers.lemmas import Refutation, embedded
from sosproof.engines.integers.rounding import exact, real_task
from sosproof.engines.integers.tree import CaseTree
from sosproof.heuristics.simple import Values
from sosproof.runtime.recursion import Search
from sosproof.search.engine import Role
from sosproof.search.loop import visit
from sosproof.search.task import Task


class Tuning:
    relaxation_work = 0.01  # rough seconds for a nonlinear one, besides what its engines count


class RelaxedTree(CaseTree):
    @cached_property
    def _relaxations(self) -> dict[Hashable, Task]:
        return {}

    def examine(self, case: Case, point: Values, depth: int) -> Search[Refutation | None]:
        relaxed, fractional = (yield from self._relaxation(case)), None
        if relaxed.proof and self.task.is_firm(relaxed.proof):
            self.parts.append(relaxed.proof)
            return embedded(relaxed.proof.node, case.hypotheses)
        if relaxed.point:
            point = dict.fromkeys(case.variables, mpq(0)) | exact(relaxed.point.coordinates)
            fractional = splits.by_fraction(case, point, depth % 2 == 0)
            yield from self.rounding.around(guess := case.completed(point), 0, self.turn)
            if not fractional and not self.is_over:
                yield from self.rounding.fix(guess, self.turn)
        if cut := splits.by_remainders(case):
            return (yield from self.split(case, cut, depth))
        return (yield from self.deepen(case, fractional or splits.by_halves(case), depth))

    def _relaxation(self, case: Case) -> Search[Task]:
        """As in a first round, which leaves out the slow engines; then a search for a point."""
        scope, turn = case.scope(), self.turn
        if (task := self._relaxations.get(scope.hypotheses)) is None:
            goals = case.goals.intersection(scope.hypotheses)
            task = real_task(self.task, scope, goals, None, self.task.definitions)
            self._relaxations[scope.hypotheses] = task
        if not task.is_settled:
            yield from visit(task, turn._replace(round=0))
            yield from visit(task, turn._replace(role=Role.POINT, round=turn.round + 1))
            is_linear = all(h.left.degree() <= 1 for h in case.relations(">=", ">", "=", "!="))
            self.spend(0 if is_linear else Tuning.relaxation_work)
        return task
