"""Low points of an objective, by local search from many starts and along curves to infinity."""

from sosproof.search.engine import Engine, Role, Turn
from sosproof.search.task import Curve


class Tuning:
    work_per_effort = 0.15  # for the statistics


class Multistart(Engine):
    name = "multistart"

    def cost(self, turn: Turn) -> float | None:
        """At the finish it is for the optimizers, if other engines have closed the gap alone."""
        return None if turn.role == Role.FINISH and self.task.has_incumbent else 0.0

    def run(self, turn: Turn) -> None:
        self.announce("searching for low points")
        self.spend(Tuning.work_per_effort * turn.effort)
        incumbent = self.task.incumbent
        incumbent.explore(turn.effort, turn.round)
        self.task.report(Curve(incumbent.unbounded) if incumbent.unbounded else None)
