"""The order of work on integers: points, the real relaxation, and a tree of relaxed cases.

For an objective, the claim is that no point is lower than the best.
"""

from collections.abc import Callable
from functools import cached_property

from flint import fmpq

from sosproof.algebra.numbers import magnitude
from sosproof.engines.integers.case import size
from sosproof.engines.integers.proving import prove
from sosproof.engines.integers.relaxed import RelaxedTree
from sosproof.engines.integers.rounding import exact, real_task
from sosproof.heuristics.simple import Values
from sosproof.presolve.ranges import bounded_variables
from sosproof.runtime.recursion import Search
from sosproof.search.engine import Role, Turn
from sosproof.search.loop import visit
from sosproof.search.task import DualBound, Task
from sosverify.problem import Junction


class Tuning:
    term_work = 2e-6  # rough seconds to evaluate a term
    point_share, most_points = 1 / 8, 10**5  # of the budget; most claims are true
    allowance = 4  # trees grow exponentially, so each pauses after so many times the budget
    # An objective on bounded integers suits branch and bound: at most this work, and this share.
    bounded_work, bounded_share = 1.0, 1 / 4
    descents_per_round = 16  # of an objective, which may be unbounded


class IntegerSearch:
    def __init__(self, task: Task, spend: Callable[[float], None]) -> None:
        self.task, self.scope, self.spend = task, task.scope, spend
        self._relaxed = real_task(task, task.scope, task.goals, task.objective, task.definitions)
        self._tree = RelaxedTree(task, spend)
        self._rounding = self._tree.rounding
        self._has_cases = any(isinstance(h, Junction) for h in task.scope.hypotheses)

    @cached_property
    def _is_bounded(self) -> bool:
        return bounded_variables(self.scope.hypotheses).issuperset(self.scope.integers)

    def run(self, turn: Turn) -> Search[None]:
        """An objective's relaxation comes late: it costs more, and is seldom sharp.

        So does that of a claim with cases, whose work is not bounded by the turn.
        """
        task = self.task
        if turn.role == Role.FINISH:  # the bounds are near, and may be made to meet
            return (yield from self._grow(turn))
        best = exact(task.primal.point.coordinates) if task.primal else None
        yield from self._search_points(turn, best)
        if task.objective is not None and not turn.round:
            yield from self._grow(turn)
        is_deferred = self._has_cases and task.objective is None and not turn.round
        for search in (self._grow,) if is_deferred else (self._relax, self._grow):
            if not task.is_settled:
                yield from search(turn)

    def _grow(self, turn: Turn) -> Search[None]:
        task, work = self.task, Tuning.allowance * turn.budget
        if task.objective is not None and self._is_bounded:
            work = min(work, Tuning.bounded_work + Tuning.bounded_share * turn.budget)
        self._tree.allow(work)
        turn = turn if task.objective is None else turn.as_(Role.CLAIM)
        if not task.primal:
            task.report((yield from prove(self._tree, self.scope, task.goals, turn)))
        self._rounding.follow(self._relaxed.curve)
        yield from self._bound(turn)
        self._rounding.follow(self._relaxed.curve)

    def _search_points(self, turn: Turn, centre: Values | None) -> Search[None]:
        terms = len(self.scope.variables) + size(self.scope.hypotheses)
        terms += len(self.task.objective.terms) if self.task.objective else 0
        count = int(Tuning.point_share * turn.budget / Tuning.term_work / terms)
        self.spend(Tuning.point_share * turn.budget)
        return self._rounding.around(centre, min(count, Tuning.most_points), turn)

    def _relax(self, turn: Turn) -> Search[None]:
        """What holds for all reals holds for integers."""
        task, relaxed = self.task, self._relaxed
        was_settled = relaxed.is_settled
        yield from visit(relaxed, turn)
        task.report(relaxed.proof, relaxed.dual)
        if point := relaxed.point or (relaxed.primal and relaxed.primal.point):
            if not was_settled:
                yield from self._search_points(turn, exact(point.coordinates))
            if not task.is_settled:
                yield from self._rounding.fix(exact(point.coordinates), turn)

    def _bound(self, turn: Turn) -> Search[None]:
        """Prove that no point is lower than the best. After each lower one, aim twice as far."""
        from sosproof.engines.target import below as backed_off

        task, reach = self.task, fmpq(0)
        for _ in range(Tuning.descents_per_round * (turn.round + 1)):
            if not task.primal or task.curve or self._tree.is_spent:
                return
            rest = yield from self._rounding.fix(exact(task.primal.point.coordinates), turn)
            self._rounding.remember()
            bound = (best := task.primal).value
            if rest and rest.dual and rest.is_settled:
                bound = min(bound, rest.dual.value)
            elif rest:
                bound = backed_off(bound, task.context.tolerance * magnitude(bound))
            if not task.curve and not (task.dual and task.dual.value >= bound - reach):
                goal = task.denial(bound - reach)
                proof = yield from prove(
                    self._tree, self.scope.assuming(goal), frozenset([goal]), turn
                )
                task.report(proof and DualBound(bound - reach, proof))
            if task.primal is best and not reach:
                return
            reach = fmpq((2 * (best.value - task.primal.value)).floor())
