"""The tree whose cases are refuted by products of hypotheses. It needs no floats.

The products are those of a case's shadow, from which the variables that occur only linearly are
projected away. Splits give them more factors: an integer polynomial is 0, or at least 1 in size.
"""

from collections.abc import Hashable
from functools import cached_property

from sosproof.engines.integers import equations, omega, splits
from sosproof.engines.integers.case import Case
from sosproof.engines.integers.factors import factors
from sosproof.engines.integers.lemmas import Refutation
from sosproof.engines.integers.products import by_products
from sosproof.engines.integers.proving import prove
from sosproof.engines.integers.tree import CaseTree
from sosproof.heuristics.simple import Values
from sosproof.proof.nodes import relations
from sosproof.runtime.recursion import Search
from sosproof.search.engine import Role, Turn


class Tuning:
    first_points = 30  # most false claims fail at small numbers
    # Budgets in a turn on a claim. A tree that has to guess values may well need the relaxations
    # after it, and from then on has few.
    allowance, guessing_allowance = 16, 3
    few_remainders = 8  # so many values are listed before any sign is


class ExactTree(CaseTree):
    @cached_property
    def _failed(self) -> set[Hashable]:
        """The shadows that products did not refute."""
        return set()

    def run(self, turn: Turn) -> Search[None]:
        task = self.task
        if not turn.round:
            yield from self.rounding.around(None, Tuning.first_points, turn)
        if not task.is_settled:
            self.allow(turn.budget * (Tuning.allowance if turn.role == Role.CLAIM else 1))
            task.report((yield from prove(self, task.scope, task.goals, turn)))

    def examine(self, case: Case, point: Values, depth: int) -> Search[Refutation | None]:
        shadow = case.below()
        if found := omega.project(shadow):
            return shadow.closed(found)
        listed = splits.by_remainders(shadow, Tuning.few_remainders)
        if definition := equations.expandable(case):
            if listed:  # each leaves a variable less to expand in
                return (yield from self.split(case, listed, depth))
            equations.substitute(case, *definition)
            return (yield from self.refute(case.below(), depth))
        forms = factors(shadow)
        if (key := frozenset(shadow.hypotheses)) not in self._failed:
            if found := by_products(shadow.relations(">=", ">", "="), forms, self.spend):
                return shadow.closed(found)
            self._failed.add(key)
        yield from self.rounding.around(guess := case.completed(point), 0, self.turn)
        if self.is_over:
            return None
        if cut := listed or splits.by_sign(shadow, forms) or splits.by_remainders(case):
            return (yield from self.split(case, cut, depth))
        self.restrict(Tuning.guessing_allowance * self.turn.budget)
        cut = splits.by_fraction(case, point, False) or splits.by_value(case, point)
        if not cut and all(h.left.degree() <= 1 for h in relations(case.hypotheses)):
            yield from self.rounding.fix(guess, self.turn)  # the reals have been projected away
        return (yield from self.deepen(case, cut, depth))
