"""Integer variables, bounded or not. No sub-task has any, so other engines never see one."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

from sosproof.runtime.recursion import Search
from sosproof.search.engine import Engine, Role, Turn

if TYPE_CHECKING:
    from sosproof.engines.integers.exact import ExactTree
    from sosproof.engines.integers.search import IntegerSearch


class IntegerCases(Engine):
    name = "integer cases"

    @cached_property
    def _tree(self) -> "ExactTree":
        from sosproof.engines.integers.exact import ExactTree

        return ExactTree(self.task, self.spend)

    def cost(self, turn: Turn) -> float | None:
        return 0.0 if self.scope.integers else None

    def run(self, turn: Turn) -> Search[None]:
        return self._tree.run(turn)


class Integers(Engine):
    """In the role EXACT it only keeps the task from the rows below."""

    name = "integers"

    @cached_property
    def _search(self) -> "IntegerSearch":
        from sosproof.engines.integers.search import IntegerSearch

        return IntegerSearch(self.task, self.spend)

    def cost(self, turn: Turn) -> float | None:
        return (math.inf if turn.role == Role.EXACT else 0.0) if self.scope.integers else None

    def run(self, turn: Turn) -> Search[None]:
        return self._search.run(turn)
