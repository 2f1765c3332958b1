"""The tree whose cases are refuted by products of hypotheses. It needs no floats and no sub-task.

Its splits give the products their factors: an integer polynomial is 0, or at least 1 in size.
"""

from collections.abc import Hashable
from functools import cached_property

from sosproof.engines.integers import equations, omega, splits
from sosproof.engines.integers.case import Case
from sosproof.engines.integers.lemmas import Refutation
from sosproof.engines.integers.products import by_products
from sosproof.engines.integers.tree import Tree
from sosproof.heuristics.simple import Values
from sosproof.runtime.recursion import Search


class Tuning:
    few_remainders = 8  # so many values are listed before any sign is


class ExactTree(Tree):
    @cached_property
    def _tried(self) -> dict[Hashable, Refutation | None]:
        return {}

    def examine(self, case: Case, point: Values, depth: int) -> Search[Refutation | None]:
        shadow = case.below()
        if found := omega.project(shadow):
            return shadow.closed(found)
        factors = splits.factors(shadow)
        if (key := frozenset(shadow.hypotheses)) not in self._tried:
            self._tried[key] = by_products(shadow.relations(">=", ">", "="), factors, self.spend)
        if found := self._tried[key]:
            return shadow.closed(found)
        yield from self.rounding.around(case.completed(point), 0, self.turn)
        cut = splits.by_remainders(shadow, Tuning.few_remainders)
        if not cut and equations.expand(expanded := case.below()):
            return (yield from self.refute(expanded, depth))
        if cut := cut or splits.by_sign(shadow, factors) or splits.by_remainders(case):
            return (yield from self.split(case, cut, depth))
        cut = splits.by_fraction(case, point, False) or splits.by_value(case, point)
        return (yield from self.deepen(case, cut, depth))
