"""Values for a problem with products of unknowns, by a local search from several starts.

Until the conditions hold, what is lowered is a slack in the claims that have products.
"""

from collections.abc import Iterator

from flint import fmpq

from sosproof.backends.sdp.multiprecision import DOUBLE
from sosproof.options import Options
from sosproof.synthesis.bilinear import SLACK
from sosproof.synthesis.conditions import coefficients_of
from sosproof.synthesis.convex import Proposal, proposals_in
from sosproof.synthesis.descent import Descent, Stage
from sosproof.synthesis.judge import Judge
from sosproof.synthesis.method import Method, Templated
from sosverify.polynomial import Polynomial

_LOCAL = "the values come from a local search, so much better ones may exist"


class Tuning:
    # Relative gains of a step. A slack has far to go, and another start may do better.
    stalled_slack, stalled_objective = 1 / 50, 1e-4
    no_slack = 1e-5  # ten times the programs' accuracy: below it, the conditions may hold
    loss_to_rounding = 1e-3  # of the objective, for shorter values of the fixed unknowns


class SuccessiveLinearization(Method):
    name, solves = "successive linearization", 30

    def __init__(self, problem: Templated, judge: Judge, options: Options) -> None:
        super().__init__(problem, judge, options)
        descent = Descent(problem, 0, DOUBLE, options)
        ones = dict.fromkeys(descent.fixed, fmpq(1))
        self.typical = descent.program(descent.conditions, Polynomial(), ones)

    def plan(self, level: int) -> object:
        return level

    def run(self, level: int, bits: int) -> bool:
        descent = Descent(self.problem, level, bits, self.options)
        starts = {tuple(start.values()): start for start in descent.starts()}.values()
        firsts = filter(None, (descent.stage(descent.relaxed, SLACK, at) for at in starts))
        for first in sorted(firsts, key=lambda stage: max(stage.value, Tuning.no_slack)):
            if (stage := self._feasible(descent, first)) is None:
                continue
            if self.problem.objective:
                # Any values will do if time runs out.
                self.offer(self._proposals(descent, stage, bits, is_last=False), level)
                stage = self._improved(descent, stage)
            self.offer(self._proposals(descent, stage, bits, is_last=True), level)
            if self.judge.best is not None:
                break
        return True

    def _feasible(self, descent: Descent, first: Stage) -> Stage | None:
        for slack, numbers in descent.path(descent.relaxed, SLACK, first, Tuning.stalled_slack):
            self.judge.announce(f"the requirements fail by {slack:.2g}")
            for held in (numbers, *descent.shortened(numbers)) if slack < Tuning.no_slack else ():
                if found := descent.stage(descent.conditions, self.problem.objective, held):
                    return found
        return None

    def _improved(self, descent: Descent, first: Stage) -> Stage:
        objective = self.problem.objective
        for stage in descent.path(descent.conditions, objective, first, Tuning.stalled_objective):
            self.judge.announce(f"the objective is near {self.judge.sign * stage.value:.6g}")
        return stage

    def _proposals(
        self, descent: Descent, stage: Stage, bits: int, is_last: bool
    ) -> Iterator[Proposal]:
        exact, objective = descent.held(stage.numbers), self.problem.objective
        is_shown = is_last and not {*exact}.isdisjoint(coefficients_of(self.problem.conditions))
        worst = stage.value + Tuning.loss_to_rounding * abs(stage.value)
        for held in [*descent.shortened(exact)] * is_shown + [exact]:
            near = stage if held is exact else descent.stage(descent.conditions, objective, held)
            program = descent.program(descent.conditions, objective, held)
            if near and near.value <= worst and (found := descent.inside(program)):
                best = program.best(found, bits, self.judge.best)
                for proposal in best if is_last else proposals_in(found):
                    numbers, caveat = {**proposal.numbers, **held}, _LOCAL if objective else None
                    yield proposal._replace(numbers=numbers, caveat=caveat)
