"""What the ways of finding values have in common, and the way for a convex problem."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import ClassVar, NamedTuple

from sosproof.options import Options
from sosproof.sos.solve.margin import Empty
from sosproof.synthesis.conditions import Condition
from sosproof.synthesis.convex import Convex, Proposal, proposals_in
from sosproof.synthesis.judge import Judge
from sosproof.synthesis.solving import Inside, cost_of, precisions
from sosproof.synthesis.templates import by_coefficients
from sosverify.polynomial import Polynomial
from sosverify.problem import Problem


class Tuning:
    many_terms = 8  # in several variables: from here on, doing without them is worth one more solve


class Templated(NamedTuple):
    """The problem with templates of some degree put in."""

    forms: Mapping[str, Polynomial]
    requirements: Sequence[Problem]
    conditions: Sequence[Condition]
    objective: Polynomial  # to be minimized


class Method(ABC):
    name: ClassVar[str]
    solves: ClassVar[int] = 1  # about how many programs one run takes
    typical: Convex  # of those

    def __init__(self, problem: Templated, judge: Judge, options: Options) -> None:
        self.problem, self.judge, self.options = problem, judge, options

    def plan(self, level: int) -> object:
        """Equal for two levels that have the same programs."""
        return self.typical.plan(level)

    def precisions(self, level: int) -> list[int]:
        return precisions(self.typical.family(level), self.options.solver)

    def cost(self, level: int, bits: int) -> float:
        family = self.typical.family(level)
        return self.solves * (cost_of(family, bits) if family else self.typical.estimate(level))

    def offer(self, proposals: Iterable[Proposal], level: int) -> bool:
        return self.judge.take(proposals, self.problem.forms, self.typical.estimate(level))

    @abstractmethod
    def run(self, level: int, bits: int) -> bool:
        """Offer what it finds. True if more precision would change nothing."""


class OneProgram(Method):
    name = "coefficients"

    def __init__(self, problem: Templated, judge: Judge, options: Options) -> None:
        super().__init__(problem, judge, options)
        self.typical = Convex(problem.conditions, problem.objective, options)

    def run(self, level: int, bits: int) -> bool:
        if isinstance(found := self.typical.inside(level, bits), Empty):
            return found.certain
        if not self.problem.objective and (pure := self._in_pure_powers(found, bits)):
            self.offer(proposals_in(pure), level)
        if self.problem.objective or self.judge.best is None:
            self.offer(self.typical.best(found, bits, self.judge.best), level)
        return self.judge.best is not None

    def _in_pure_powers(self, found: Inside, bits: int) -> Inside | None:
        """Rounding keeps to the face, so it cannot drop the terms that a smaller face would."""
        terms = (by_coefficients(form).items() for form in self.problem.forms.values())
        mixed = {name for ((name, _),), term in chain(*terms) if len(term.names()) > 1}
        is_worthwhile = len(mixed & {*found.family.names}) >= Tuning.many_terms
        return self.typical.without(found, mixed, bits) if is_worthwhile else None
