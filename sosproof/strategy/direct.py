"""Showing that a scope has no solution by identities and case splits alone.

A call spends at most about `budget` on each attempt. What failed is remembered, so calling again
with a larger budget repeats nothing.
"""

import math
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from sosproof.algebra.ring import to_univariate
from sosproof.algebra.roots import AlgebraicPoint
from sosproof.assemble.identity import cancelling_cofactors
from sosproof.assemble.univariate import univariate_proof
from sosproof.encode.nodes import identity_node
from sosproof.encode.values import Json
from sosproof.process.parallel import available_cores, in_order
from sosproof.reduce import splits
from sosproof.reduce.chart import Location
from sosproof.reduce.relevance import relevant
from sosproof.reduce.system import System, prepare
from sosproof.relax.shapes import Shape, lowest_degree, shapes, size_of
from sosproof.strategy.attempts import LEVELS, Outcome, attempt, level_cost, shortened
from sosproof.strategy.proofs import Goals, Proof, complete
from sosverify.problem import Formula, Relation
from sosverify.scope import Scope

_WORTH_A_PROCESS = 0.2
_PLANNING_COST = 0.02  # so that splits which find nothing to try still come to an end
_SPLIT_SHARE = 1 / 6  # of the budget, for each attempt inside an optional split
_LEAST_SPLIT_BUDGET = 0.1
_SPLIT_ALLOWANCE = 4  # budgets that one optional split may spend in all
_CASES_ALLOWANCE = 8
_DEEPEST_SPLIT = 14
_DEEPEST_LEMMA = 3
_HIGHEST_POWER = 4
_MOST_PRODUCTS = 1_000_000  # of terms, in forming and reducing such a power
_RELUCTANCE_PER_DEGREE = 1.35  # past the first rise, a higher degree is ever less likely to help
_ASIDE = 4  # how much less likely a second chart, or irrelevant hypotheses, are to help


@dataclass
class _Leaf:
    """What is known of one choice of hypotheses."""

    system: System
    reluctance: float
    tried: dict[Shape, int] = field(default_factory=dict)  # how many levels of each


@dataclass
class _Record:
    leaves: list[_Leaf]
    proof: Proof | None = None
    unfinished: list[Proof] = field(default_factory=list)


class _Planned(NamedTuple):
    rank: float
    cost: float
    leaf: _Leaf
    shape: Shape
    levels: list[int]


class DirectProver:
    def __init__(self, solver: str, order: int | None, announce: Callable[[str], None]) -> None:
        self._solver, self._order, self._announce = solver, order, announce
        self._records: dict[tuple[tuple[str, ...], tuple[Formula, ...]], _Record] = {}
        self.spent = 0.0
        self.sizes: Mapping[str, Location] = {}
        self.zeros: Sequence[AlgebraicPoint] = ()
        self.highest_order = math.inf  # a cap that callers may set for a while
        self.highest_degree: int | None = None
        self.techniques: dict[str, None] = {}

    def refute(self, scope: Scope, goals: Goals, budget: float) -> Proof | None:
        if proof := self._by_cases(scope, goals, budget):
            return proof
        if self._order is not None or budget * _SPLIT_SHARE < _LEAST_SPLIT_BUDGET:
            return None
        if self.highest_degree is None:  # nothing was affordable, and no case would be cheaper
            return None
        for chooser in (splits.by_order, splits.by_range):
            limit = self.spent + _SPLIT_ALLOWANCE * budget
            if proof := self._by_splitting(scope, goals, budget * _SPLIT_SHARE, chooser, limit, 0):
                return proof
        return None

    def _by_splitting(
        self,
        scope: Scope,
        goals: Goals,
        budget: float,
        chooser: Callable[[Scope, Goals], Json | None],
        limit: float,
        depth: int,
    ) -> Proof | None:
        if depth and (proof := self._by_cases(scope, goals, budget)):
            return proof
        if self.spent > limit or depth == _DEEPEST_SPLIT or not (node := chooser(scope, goals)):
            return None
        self.techniques["case splits"] = None
        return complete(
            Proof(node),
            scope,
            lambda s: self._by_splitting(s, goals, budget, chooser, limit, depth + 1),
        )

    def _by_cases(
        self, scope: Scope, goals: Goals, budget: float, depth: int = 0, limit: float = math.inf
    ) -> Proof | None:
        """Identities, under the splits that the hypotheses themselves call for.

        Sides, factors and denominators make exponentially many cases, so those pause at a `limit`.
        """
        if self.spent > limit:
            return None
        if proof := self._by_identity(scope, goals, budget, depth, limit):
            return proof
        node = splits.by_alternatives(scope)
        if node is None and (node := splits.by_sides(scope) or splits.by_factors(scope)):
            limit = min(limit, self.spent + _CASES_ALLOWANCE * budget)
        if node is None:
            return None
        return complete(
            Proof(node), scope, lambda s: self._by_cases(s, goals, budget, depth, limit)
        )

    def _by_identity(
        self, scope: Scope, goals: Goals, budget: float, depth: int, limit: float
    ) -> Proof | None:
        content = scope.variables, scope.hypotheses  # a scope itself is equal to no other
        if (record := self._records.get(content)) is None:
            record = self._records[content] = self._open_record(scope, goals)
        limit = min(limit, self.spent + _CASES_ALLOWANCE * budget)
        if record.proof is None:
            with closing(self._candidates(record, len(scope.hypotheses), budget)) as candidates:
                for candidate in candidates:
                    record.proof = complete(
                        candidate,
                        scope,
                        lambda s: (
                            self._by_cases(s, goals, budget / 2, depth + 1, limit)
                            if depth < _DEEPEST_LEMMA
                            else None
                        ),
                    )
                    if record.proof:
                        break
        return record.proof

    def _open_record(self, scope: Scope, goals: Goals) -> _Record:
        indices = [i for i, hypothesis in enumerate(scope.hypotheses) if hypothesis in goals]
        everything = [i for i, h in enumerate(scope.hypotheses) if isinstance(h, Relation)]
        likely = relevant(scope, indices)
        leaves = []
        for kept in [likely] + [everything] * (likely != everything):
            system, *rescaled = prepare(scope, kept, indices, self.sizes)
            if node := _by_algebra(system):
                return _Record([], Proof(node))
            if len(system.ring.names) > 1:
                reluctance = 1 if kept is likely else _ASIDE
                leaves.append(_Leaf(system, reluctance))
                leaves += [_Leaf(other, reluctance * _ASIDE) for other in rescaled]
            elif node := _in_one_variable(scope, system, kept):
                return _Record([], Proof(shortened(system, node)))
        if not indices and splits.by_alternatives(scope) and goals:
            leaves = [_Leaf(leaf.system, _ASIDE**2) for leaf in leaves]
        return _Record(leaves)

    def _plan(self, leaf: _Leaf, budget: float) -> Iterator[_Planned]:
        lowest = lowest_degree(leaf.system)
        if self._order is None:
            found = shapes(leaf.system, lambda size: level_cost(size, LEVELS[0]) <= budget)
        else:
            size = size_of(leaf.system, Shape(2 * self._order))
            found = iter([(Shape(2 * self._order), size)] if size and size.sides else [])
        for shape, size in found:
            rise = 0 if self._order else max(0, shape.degree - lowest - 2)
            reluctance = leaf.reluctance * _RELUCTANCE_PER_DEGREE**rise
            costs = {level: level_cost(size, level) for level in LEVELS[leaf.tried.get(shape, 0) :]}
            levels = [level for level, cost in costs.items() if cost * reluctance <= budget]
            if levels and shape.order <= self.highest_order:
                yield _Planned(
                    costs[levels[0]] * reluctance, costs[levels[-1]], leaf, shape, levels
                )

    def _candidates(
        self, record: _Record, count: int, budget: float
    ) -> Generator[Proof, None, None]:
        """Identities found earlier whose other cases were too hard, then new ones."""
        yield from list(record.unfinished)
        planned = [plan for leaf in record.leaves for plan in self._plan(leaf, budget)]
        self.spent += _PLANNING_COST
        planned.sort(key=lambda plan: plan.rank)
        tasks = [
            partial(attempt, p.leaf.system, p.shape, p.levels, self._solver, count, self.zeros)
            for p in planned
        ]
        cores = available_cores()
        is_shared = cores > 1 and any(plan.cost > _WORTH_A_PROCESS for plan in planned)
        crashed = Outcome(None, is_final=True)
        outcomes = in_order(tasks, cores, crashed) if is_shared else (task() for task in tasks)
        with closing(outcomes):
            for _, cost, leaf, shape, levels in planned:
                self._note(shape, levels)
                outcome = next(outcomes)
                self.spent += cost
                leaf.tried[shape] = (
                    len(LEVELS) if outcome.is_final else LEVELS.index(levels[-1]) + 1
                )
                if outcome.proof:
                    record.unfinished.append(outcome.proof)
                    yield outcome.proof

    def _note(self, shape: Shape, levels: list[int]) -> None:
        self.highest_degree = max(self.highest_degree or 0, shape.degree)
        if shape.depth > 1:
            self.techniques["products of constraints"] = None
        if levels[-1] > LEVELS[1]:
            self.techniques["extended precision"] = None
        self._announce(f"trying {shape}")


def _by_algebra(system: System) -> Json | None:
    """A proof with no squares: the equations divide 1, or a power of a strict hypothesis."""
    strict = [index for index, inequality in system.inequalities.items() if inequality.strict]
    powers = filter(None, (_vanishing_power(system, index) for index in strict))
    for factors in [[], *sorted(powers, key=len)]:
        cofactors = cancelling_cofactors(system, system.quotient, system.product(factors))
        if cofactors is not None:
            return identity_node(factors, [], cofactors)
    return None


def _vanishing_power(system: System, index: int) -> list[int] | None:
    """The least, if there is a small one. Reducing after each product keeps the degree down."""
    base = power = system.quotient.normal_form(system.inequalities[index].polynomial)
    divisors = sum(map(len, system.quotient.basis()))
    for exponent in range(1, _HIGHEST_POWER + 1 if system.equations else 2):
        if exponent > 1:
            if len(power) * len(base) * divisors > _MOST_PRODUCTS:
                break
            power = system.quotient.normal_form(power * base)
        if power.is_zero():
            return [index] * exponent
    return None


def _in_one_variable(scope: Scope, system: System, kept: list[int]) -> Json | None:
    relations = {i: h for i in kept if isinstance(h := scope.hypotheses[i], Relation)}
    hypotheses = {
        i: (to_univariate(system.ring.lift(r.left)), r.symbol) for i, r in relations.items()
    }
    return univariate_proof(hypotheses, "".join(system.ring.names), len(scope.hypotheses))
