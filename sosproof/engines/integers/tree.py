"""A tree of cases. Each is simplified, and then refuted or divided in two.

A refutation of either part that does not use what sets it apart serves for both. Refutations are
kept, and serve wherever their hypotheses hold again.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable

from sosproof.engines.integers import lemmas, omega, splits
from sosproof.engines.integers.case import Case, size
from sosproof.engines.integers.lemmas import Refutation
from sosproof.engines.integers.rounding import Rounding
from sosproof.heuristics.simple import Values
from sosproof.proof.linear import LinearArithmetic
from sosproof.proof.literals import Literals
from sosproof.proof.nodes import Proof
from sosproof.runtime.recursion import Search, below
from sosproof.search.engine import Turn
from sosproof.search.task import Task
from sosverify.problem import Formula, Junction, Relation
from sosverify.scope import conjuncts

_OPEN = Refutation([], frozenset())  # in place of a part that was given up


class Tuning:
    case_work = 1e-4  # rough seconds for each term of a case
    depth_per_round = 6  # of splits at a point, which may follow an unbounded region for ever


class CaseTree(ABC):
    """It grows afresh in each turn, until it has its allowance of work or the task a new point."""

    turn: Turn

    def __init__(self, task: Task, spend: Callable[[float], None]) -> None:
        self.task, self.rounding, self.spend = task, Rounding(task), spend
        self.parts: list[Proof] = []  # those of sub-tasks that its refutation may embed
        self._learned = defaultdict[tuple[str, ...], list[Refutation]](list)  # by their variables
        self._limit, self._start = 0.0, task.primal

    @abstractmethod
    def examine(self, case: Case, point: Values, depth: int) -> Search[Refutation | None]:
        """Of a conjunction, whose linear relaxation has this solution."""

    def allow(self, work: float) -> None:
        self._limit = self._work() + work

    def restrict(self, work: float) -> None:
        self._limit = min(self._limit, self._work() + work)

    def _work(self) -> float:
        return sum(tally.work for tally in self.task.context.statistics.engines.values())

    @property
    def is_spent(self) -> bool:
        return self._work() > self._limit

    @property
    def is_over(self) -> bool:
        task = self.task
        return bool(task.point or task.curve or task.primal is not self._start) or self.is_spent

    def grow(self, case: Case, turn: Turn) -> Search[Refutation | None]:
        self.turn, self._start = turn, self.task.primal
        return self.refute(case, 0)

    def refute(self, case: Case, depth: int) -> Search[Refutation | None]:
        learned, given = self._learned[case.variables], frozenset(case.hypotheses)
        if known := next((found for found in learned if found.uses <= given), None):
            return known
        found = omega.simplify(case) or (yield from below(self._simplified(case, depth)))
        if found:
            learned.append(found := case.closed(found))
        return found

    def _simplified(self, case: Case, depth: int) -> Search[Refutation | None]:
        self.spend(Tuning.case_work * size(case.hypotheses))
        literals = Literals(case.variables)
        known, linear = literals.of(*case.hypotheses), LinearArithmetic(literals)
        if conflict := linear.refute(known):
            used = sorted(conflict.uses)
            return lemmas.embedded(conflict.write(used), literals.scope(used).hypotheses)

        def urgency(clause: Junction) -> tuple[bool, int]:
            (literal,) = literals.of(clause)
            excluded = [any(map(linear.excludes, part)) for part in literals.alternatives(literal)]
            return linear.holds(literal), excluded.count(False)

        def is_met(clause: Junction) -> bool:
            parts = (literals.of(p)[0] for p in clause.parts if isinstance(p, Relation))
            return any(p in known or linear.excludes(literals.negation(p)) for p in parts)

        if met := list(filter(is_met, case.clauses())):
            return (yield from self.refute(case.below(*met), depth))
        if clause := min(case.clauses(), key=urgency, default=None):
            return (yield from self.split(case, clause.parts[0], depth, clause))
        if forced := splits.by_sides(case) or splits.by_residues(case):
            return (yield from self.split(case, forced, depth))
        return (yield from self.examine(case, linear.point(), depth))

    def deepen(self, case: Case, cut: Relation | None, depth: int) -> Search[Refutation | None]:
        """A split of a kind that might never end."""
        if cut is None or depth >= Tuning.depth_per_round * (self.turn.round + 1):
            return None
        return (yield from self.split(case, cut, depth + 1))

    def split(
        self, case: Case, supposed: Formula, depth: int, clause: Junction | None = None
    ) -> Search[Refutation | None]:
        """With a clause, the second part has its other alternatives and not the negation."""
        self.task.context.statistics.techniques["integer case splits"] = None
        first = case.below(clause) if clause else case.below()
        second = first.below()
        first.add(supposed)
        found = None if self.is_over else (yield from self.refute(first, depth))
        if found and found.uses.isdisjoint(conjuncts([supposed])):
            return found
        if self.is_over:
            return None
        between, rest = [lemmas.denial(supposed, found or _OPEN)], supposed.negation()
        if clause is not None:
            rest = Junction("or", clause.parts[1:]) if clause.parts[2:] else clause.parts[1]
            between.append(lemmas.denial(rest.negation(), lemmas.propagation(clause)))
        second.add(rest)
        other = yield from self.refute(second, depth)  # after a failure too, for its points
        if other is None or other.uses.isdisjoint(between[-1].gives):
            return other
        return found and lemmas.closed(between, other)
