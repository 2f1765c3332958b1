"""A model of constraints without a claim, by solving their equations one after another."""

from functools import cached_property
from typing import TYPE_CHECKING

from sosproof.proof.nodes import relations
from sosproof.search.engine import Engine, Turn

if TYPE_CHECKING:
    from sosproof.heuristics.coordinates import CoordinateSearch


class Tuning:
    most_variables, highest_degree = 60, 40  # on more, an attempt is slow and hardly ever succeeds
    few_variables = 12  # on more, without a nonlinear equation, the simplex method does better
    term_work = 3e-5  # rough seconds of an attempt
    # One for each variable, within these, finds most of the models. Each delays a proof.
    least_attempts, most_attempts = 2, 6
    share = 1 / 6  # of the budget, in later rounds
    last_round = 3  # by then the orders and values have begun to repeat


class Coordinates(Engine):
    name = "coordinates"

    @cached_property
    def _size(self) -> int:
        return len({x for hypothesis in self.scope.hypotheses for x in hypothesis.names()})

    @cached_property
    def _work(self) -> float | None:
        """Of an attempt."""
        task, size = self.task, len(self.scope.variables)
        is_model = task.objective is None and not task.goals and self.options.is_free
        if not is_model or size > Tuning.most_variables:
            return None
        given = list(relations(self.scope.hypotheses))
        degree = max((r.left.degree() for r in given), default=0)
        is_curved = any(r.symbol == "=" and r.left.degree() > 1 for r in given)
        is_apt = is_curved or size <= Tuning.few_variables
        if not (is_apt and 1 < degree <= Tuning.highest_degree):
            return None
        return Tuning.term_work * (size**2 + sum(len(r.left.terms) for r in given))

    @cached_property
    def _search(self) -> "CoordinateSearch":
        from sosproof.heuristics.coordinates import CoordinateSearch

        return CoordinateSearch(self.scope)

    def cost(self, turn: Turn) -> float | None:
        return self._work if turn.round <= Tuning.last_round else None

    def run(self, turn: Turn) -> None:
        assert self._work is not None
        later = int(Tuning.share * turn.budget / self._work) * (turn.round > 0)
        first = min(max(Tuning.least_attempts, self._size), Tuning.most_attempts)
        for _ in range(first + later):
            self.spend(self._work)
            if point := self._search.attempt():
                self.task.report(point)
                return
