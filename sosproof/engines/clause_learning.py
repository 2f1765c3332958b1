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
    some_variables = 12  # on fewer, the tree and its engines do all that linearization does


def _cases(formula: Formula) -> int:
    if isinstance(formula, Relation):
        return 1
    counts = map(_cases, formula.parts)
    return min(sum(counts) if formula.word == "or" else prod(counts), Tuning.many_cases)


class ClauseLearning(Engine):
    name = "clause learning"
    _poses_conjunctions = True

    @cached_property
    def _is_apt(self) -> bool:
        is_wide = len(self.scope.variables) >= Tuning.many_variables and not self.task.goals
        return prod(map(_cases, self.scope.hypotheses)) >= (2 if is_wide else Tuning.many_cases)

    @cached_property
    def _search(self) -> "LearningSearch":
        from sosproof.engines.cases.conjunctions import LearningSearch

        return LearningSearch(self.task, self.spend, self._poses_conjunctions)

    def cost(self, turn: Turn) -> float | None:
        """`direct` promises a real problem a proof without derivations, which Coq can take."""
        is_allowed = self.task is self.task.context.root and self.options.is_free
        is_allowed &= self.options.method == "auto" or bool(self.scope.integers)
        return 0.0 if is_allowed and self._is_apt else None

    def run(self, turn: Turn) -> Search[None]:
        return self._search.run(turn)


class IncrementalLinearization(ClauseLearning):
    """The same beside a tree of cases, which poses the conjunctions itself."""

    name = "incremental linearization"
    _poses_conjunctions = False

    @cached_property
    def _is_apt(self) -> bool:
        has_cases = not all(isinstance(h, Relation) for h in self.scope.hypotheses)
        return has_cases and len(self.scope.variables) >= Tuning.some_variables
