"""All the minimizers: raise the order until the moments are flat, or their ideal stops changing."""

from collections.abc import Iterator

from flint import fmpq

from sosproof.algebra.numbers import magnitude, rational
from sosproof.engines.hierarchy import offset
from sosproof.engines.varieties import is_small
from sosproof.proof.nodes import open_goals
from sosproof.search.engine import Engine, Turn
from sosproof.search.task import Optimizers
from sosproof.sos.hierarchy import Estimate, MomentHierarchy
from sosproof.sos.varieties.critical import fritz_john
from sosproof.sos.varieties.sublevel import setting_of
from sosverify.problem import Relation


class Tuning:
    # The answer is there already, and the user waits: this much, or what the proof took.
    least_budget, orders = 1.5, 3
    agreement = fmpq(1, 10**6)  # of a relaxation with the optimum, for its moments to mean anything
    rough_budget = 0.1  # for a first solve in doubles, which is wasted if a minimizer is singular


def _agree(points: list[dict[str, fmpq]], known: list[dict[str, float]]) -> bool:
    def is_near(point: dict[str, fmpq], other: dict[str, float]) -> bool:
        gaps = (abs(c - rational(other[x])) / magnitude(c) for x, c in point.items())
        return len(point) == len(other) and all(gap <= Tuning.agreement for gap in gaps)

    return len(points) == len(known) and all(any(is_near(p, k) for p in points) for k in known)


class FlatExtension(Engine):
    name = "flat extension"

    def cost(self, turn: Turn) -> float | None:
        return 0.0 if self.task.incumbent.optimizers() else None

    def run(self, turn: Turn) -> None:
        task, incumbent, previous = self.task, self.task.incumbent, None
        self.announce("listing the optimizers")
        for estimate in self._tight_estimates(Tuning.rough_budget, is_rough=True):
            if estimate.is_flat and _agree(estimate.points, incumbent.optimizers()):
                task.report(Optimizers((), estimate.ideal, estimate.relaxation))
                return
        for estimate in self._tight_estimates(max(turn.budget, Tuning.least_budget)):
            if estimate.is_flat:
                incumbent.suggest(estimate.points)
                if len(estimate.points) == len(incumbent.optimizers()):
                    task.report(Optimizers((), estimate.ideal, estimate.relaxation))
                    return
            elif estimate.ideal and estimate.ideal == previous:
                task.report(Optimizers((), estimate.ideal))
                return
            previous = estimate.ideal
        incumbent.widen()

    def _tight_estimates(self, budget: float, is_rough: bool = False) -> Iterator[Estimate]:
        """On the feasible set, then on its Fritz John variety, where every minimizer lies."""
        task, goal = self.task, self.task.denial(offset(self.task))
        scope, known = self.scope.assuming(goal), task.estimate
        if known is None or not all(isinstance(h, Relation) for h in scope.hypotheses):
            return
        scopes = [scope] if self.scope.hypotheses else []
        if not scopes or is_small(scope):
            plan = next(fritz_john(setting_of(scope, goal), 0))
            scopes += [variety for _, variety in open_goals(plan.node, scope)]
        for variety in scopes:
            order = min(2, (goal.left.degree() + 1) // 2) if is_rough else None
            hierarchy = MomentHierarchy(variety, goal, task.hints.locations, order)
            hierarchy.is_rough = is_rough
            for estimate in hierarchy.estimates(budget, self.options.solver, Tuning.orders):
                self.spend(estimate.cost)
                if abs(offset(task) - estimate.value - known) <= Tuning.agreement * magnitude(
                    known
                ):
                    yield estimate
