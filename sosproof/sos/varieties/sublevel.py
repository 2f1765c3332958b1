"""What a reduction works on: one strict goal, and the equations and weak inequalities beside it."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

from sosproof.proof.nodes import ONE, identity_node, split_node, squares_term
from sosproof.proof.values import Json
from sosverify.document import Node
from sosverify.names import naming_fault
from sosverify.polynomial import Polynomial
from sosverify.problem import Relation
from sosverify.rules.sublevel import Sublevel
from sosverify.scope import Scope


@dataclass(frozen=True)
class Setting:
    scope: Scope
    objective: int
    constraints: tuple[int, ...]

    @cached_property
    def sublevel(self) -> Sublevel:
        return Sublevel.read(Node(self.node("")), self.scope)

    def node(self, rule: str, **fields: object) -> Json:
        return {
            "rule": rule,
            "objective": self.objective,
            "constraints": list(self.constraints),
            **fields,
        }

    def without(self, positions: Collection[int]) -> "Setting":
        kept = (
            index for position, index in enumerate(self.constraints) if position not in positions
        )
        return replace(self, constraints=tuple(kept))

    def fresh_names(self, stem: str, number: int) -> list[str]:
        taken, names = list(self.scope.variables), (f"{stem}{k}" for k in count(1))
        while len(taken) < len(self.scope.variables) + number:
            if not naming_fault([*taken, name := next(names)]):
                taken.append(name)
        return taken[len(self.scope.variables) :]


def setting_of(scope: Scope, goal: Relation) -> Setting:
    """A weak goal that `strengthening` has replaced is no constraint."""
    usable = [
        i
        for i, h in enumerate(scope.hypotheses)
        if isinstance(h, Relation) and h.symbol in ("=", ">=") and not _is_replaced(h, goal)
    ]
    return Setting(scope, scope.hypotheses.index(goal), tuple(usable))


def _is_replaced(hypothesis: Relation, goal: Relation) -> bool:
    margin = goal.left - hypothesis.left
    return hypothesis.symbol == ">=" and margin.degree() == 0 and margin.constant_term() > 0


def weakening(scope: Scope, goal: Relation) -> Json | None:
    """A split that adds p >= 0 for a strict constraint p > 0, which a reduction would drop."""
    for index, hypothesis in enumerate(scope.hypotheses):
        if not isinstance(hypothesis, Relation) or hypothesis.symbol != ">" or hypothesis == goal:
            continue
        if Relation(hypothesis.left, ">=", hypothesis.right) not in scope.hypotheses:
            negative = identity_node([index], [squares_term([len(scope.hypotheses)], [(1, ONE)])])
            return split_node(hypothesis.left, {">=": {}, "<": negative})
    return None


def strengthening(scope: Scope, goal: Relation, margin: Polynomial) -> tuple[Json, Relation]:
    """A split that trades the weak goal s >= 0 for the strict one s + margin > 0."""
    factors = (scope.hypotheses.index(goal), len(scope.hypotheses))
    rest = identity_node(
        [], [squares_term([i], [(1, ONE)]) for i in factors], None, margin.constant_term()
    )
    strict = Relation(goal.left + margin, ">", Polynomial())
    return split_node(strict.left, {">": {}, "<=": rest}), strict
