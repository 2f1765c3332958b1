"""A task: a scope, a goal, and what is known of them. Engines share that and nothing else.

Without an objective, the task is to prove the scope empty or to find a point of it. With one, it is
to minimize: a user's `maximize` is negated on the way in and out.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from flint import fmpq

from sosproof.algebra.numbers import magnitude, rational, to_gmp
from sosproof.algebra.roots import AlgebraicPoint
from sosproof.options import Options
from sosproof.proof.nodes import Goals, Proof, goals_of
from sosproof.proof.points import Point, displayed
from sosproof.proof.values import Json
from sosproof.result import Relaxation
from sosproof.runtime.messages import TreeProgress
from sosproof.search.statistics import Statistics
from sosverify.definitions import Definition
from sosverify.formula import FALSE
from sosverify.polynomial import Polynomial
from sosverify.problem import Objective, Problem, Relation
from sosverify.scope import Scope

if TYPE_CHECKING:
    from sosproof.heuristics.incumbent import Incumbent
    from sosproof.presolve.box import Box
    from sosproof.presolve.scaling import Location


class PrimalBound(NamedTuple):
    """The objective is at most `value` at this point of the scope."""

    value: fmpq
    point: Point


class DualBound(NamedTuple):
    """The scope with `objective < value` as its last hypothesis is empty."""

    value: fmpq
    proof: Proof

    @property
    def rank(self) -> tuple[bool, fmpq]:
        return not self.proof.is_conditional, self.value


class Curve(NamedTuple):
    """One along which the objective is unbounded."""

    node: Json


class Optimizers(NamedTuple):
    """In floats, for people."""

    points: tuple[dict[str, float], ...] = ()
    ideal: tuple[str, ...] = ()
    flat_extension: Relaxation | None = None


class Hints(NamedTuple):
    """Guesses that make a proof easier to find. A wrong one costs time, and nothing else."""

    zeros: Sequence[AlgebraicPoint] = ()  # where every square of an identity has to vanish
    locations: Mapping[str, Location] = {}
    radius: float = 1.0  # of a ball that holds the minimizers
    highest_order: float = math.inf  # past which no relaxation is worth its cost


Finding = Point | Proof | PrimalBound | DualBound | Curve | Optimizers | Hints


class Context:
    """What all the tasks of one search have in common."""

    def __init__(
        self,
        options: Options,
        announce: Callable[[str], None] = lambda _: None,
        show: Callable[[str, TreeProgress], None] = lambda *_: None,
    ) -> None:
        self.options, self.announce, self.show = options, announce, show
        self.tolerance, self.statistics = rational(options.tolerance), Statistics()
        self.tasks: dict[Hashable, Task] = {}
        self.root: Task | None = None  # that of the user's problem
        self._deadline = time.monotonic() + options.seconds

    def time_left(self) -> float:
        return self._deadline - time.monotonic()


class Task:
    def __init__(
        self,
        context: Context,
        scope: Scope,
        goals: Goals = frozenset(),
        objective: Polynomial | None = None,
        definitions: Sequence[Definition] = (),
    ) -> None:
        self.context, self.scope, self.goals = context, scope, goals
        self.objective, self.definitions = objective, definitions
        self.point: Point | None = None  # of the scope, if there is no objective
        self.proof: Proof | None = None  # that the scope is empty
        self.primal: PrimalBound | None = None
        self.dual: DualBound | None = None
        self.curve: Curve | None = None
        self.optimizers, self.hints = Optimizers(), Hints()
        self.restated: Task | None = None  # an equivalent task that is searched in its place
        self.stated: Task | None = None  # the one in whose place this is searched
        self.box: Box | None = None  # proved bounds on the variables, if there is an objective
        self.engines: dict[str, Any] = {}  # those that have had a turn, to resume them
        self.observe: Callable[[], None] = lambda: None  # called after each report
        self._incumbent: Incumbent | None = None

    @staticmethod
    def of(context: Context, problem: Problem) -> Task:
        scope, goal = Scope.of(problem), problem.goal
        if isinstance(goal, Objective):
            objective = goal.polynomial.scaled(1 if goal.sense == "minimize" else -1)
            context.root = Task(context, scope, frozenset(), objective, problem.definitions)
        else:
            goals = frozenset() if goal == FALSE else goals_of(goal.negation())
            denied = scope.assuming(goal.negation())
            context.root = Task(context, denied, goals, None, problem.definitions)
        return context.root

    def pose(self, scope: Scope, goals: Goals | None = None, **hints: Any) -> Task:
        """A sub-task with these hints, and otherwise this task's. Equal ones are one task."""
        goals = self.goals if goals is None else goals
        content: Hashable = scope.variables, scope.integers, scope.hypotheses, goals
        if self.context.tasks.get(content) is self:  # a variety may be the whole set
            content = content, self
        if (task := self.context.tasks.get(content)) is None:
            task = Task(self.context, scope, goals, None, self.definitions)
            self.context.tasks[content] = task
        task.hints = self.hints._replace(**hints)
        return task

    def denial(self, bound: fmpq) -> Relation:
        """What a proof of this dual bound refutes."""
        assert self.objective is not None
        return Relation(self.objective, "<", Polynomial.constant(to_gmp(bound))).normal()

    def reached(self, value: fmpq) -> Relation:
        """What the point of this primal bound satisfies."""
        return self.denial(value)._replace(symbol=">=")

    @property
    def incumbent(self) -> Incumbent:
        """The approximate points of an objective. Its best exact one becomes the primal bound."""
        from sosproof.heuristics.incumbent import Incumbent

        assert self.objective is not None
        if self._incumbent is None:
            self._incumbent = Incumbent(self.objective, self.scope, self.context.tolerance)
            self._exchange_points()
        return self._incumbent

    @property
    def has_incumbent(self) -> bool:
        return self._incumbent is not None

    @property
    def estimate(self) -> fmpq | None:
        """Of the infimum, from above. It need not be certified."""
        if self.restated is not None:
            return self.restated.estimate
        known = [task.primal.value for task in (self, self.stated) if task and task.primal]
        if self._incumbent is not None and (own := self._incumbent.estimate) is not None:
            known.append(own)
        return min(known, default=None)

    def report(self, *findings: Finding | None) -> None:
        """Keep those that improve on what is known."""
        improved = sum([self._record(finding) for finding in findings if finding is not None])
        improved += self._exchange_points()
        if (running := self.context.statistics.running) is not None:
            self.context.statistics.engines[running].successes += improved
        if self._incumbent is not None and self._is_near(self.estimate):
            if self.primal is None or not self._is_near(self.primal.value):
                self._incumbent.doubt_limits()
            points = self._incumbent.optimizers() if self._is_near(self.estimate) else ()
            self.optimizers = self.optimizers._replace(points=tuple(points))
        elif self.primal and self._is_near(self.primal.value) and not self.restated:
            point = displayed(self.primal.point.coordinates, self.scope.variables)
            self.optimizers = self.optimizers._replace(points=self.optimizers.points or (point,))
        self.observe()

    def _record(self, finding: Finding) -> bool:
        match finding:
            case Point() if self.point is None:
                self.point = finding
            case Proof() if (
                self.proof is None or self.proof.is_conditional > finding.is_conditional
            ):
                self.proof = finding
            case PrimalBound() if self.primal is None or finding.value < self.primal.value:
                self.primal = finding
            case DualBound() if self.dual is None or finding.rank > self.dual.rank:
                self.dual = finding
            case Curve():
                self.curve = finding
            case Optimizers() if finding != self.optimizers:
                self.optimizers = finding
            case Hints():
                self.hints = finding
                return False
            case _:
                return False
        return True

    def _exchange_points(self) -> bool:
        """Whether the incumbent had the better one."""
        if (incumbent := self._incumbent) is None:
            return False
        if self.primal and (incumbent.value is None or self.primal.value < incumbent.value):
            incumbent.value, incumbent.point = self.primal
        if incumbent.value is None or incumbent.point is None:
            return False
        return self._record(PrimalBound(incumbent.value, incumbent.point))

    def is_firm(self, proof: Proof) -> bool:
        """Whether it assumes nothing, or only what the user said to."""
        return not proof.is_conditional or self.context.options.assume is not None

    def _is_near(self, value: fmpq | None) -> bool:
        if value is None or self.dual is None:
            return False
        return value - self.dual.value <= self.context.tolerance * magnitude(value)

    @property
    def is_settled(self) -> bool:
        if self.point or self.curve or (self.proof and self.is_firm(self.proof)):
            return True
        return bool(self.dual and self.is_firm(self.dual.proof) and self._is_near(self.estimate))
