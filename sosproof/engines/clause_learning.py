"""Formulas with many cases, by clause learning. The other engines decide its hard conjunctions."""

from functools import cached_property
from math import prod
from typing import TYPE_CHECKING

from sosproof.runtime.recursion import Search
from sosproof.search.engine import Engine, Turn
from sosverify.problem import Formula, Relation

if TYPE_CHECKING:
    from sosproof.engines.cases.conjunctions import LearningSearch


class Tuning:
    # Less is left to a tree of cases, which starts sooner and writes format 1.
    many_cases, many_variables = 256, 40


def _cases(formula: Formula) -> int:
    if isinstance(formula, Relation):
        return 1
    counts = map(_cases, formula.parts)
    return min(sum(counts) if formula.word == "or" else prod(counts), Tuning.many_cases)


class ClauseLearning(Engine):
    name = "clause learning"

    @cached_property
    def _has_many_cases(self) -> bool:
        cases = prod(map(_cases, self.scope.hypotheses))
        is_wide = len(self.scope.variables) >= Tuning.many_variables
        return cases >= (2 if is_wide and not self.task.goals else Tuning.many_cases)

    @cached_property
    def _search(self) -> "LearningSearch":
        from sosproof.engines.cases.conjunctions import LearningSearch

        return LearningSearch(self.task, self.spend)

    def cost(self, turn: Turn) -> float | None:
        is_apt = self.task is self.task.context.root and self.options.is_free
        return 0.0 if is_apt and self._has_many_cases else None

    def run(self, turn: Turn) -> Search[None]:
        return self._search.run(turn)
