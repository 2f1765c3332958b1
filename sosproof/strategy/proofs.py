"""Proof trees while they are being built."""

import copy
from collections.abc import Callable
from dataclasses import dataclass

from sosproof.encode.nodes import open_goals
from sosproof.encode.values import Json
from sosproof.result import Relaxation
from sosverify.problem import Formula, Relation
from sosverify.scope import Scope

Goals = frozenset[Relation]  # the relations that deny the claim, in normal form


@dataclass(frozen=True)
class Proof:
    node: Json
    relaxation: Relaxation | None = None  # the largest that it took
    method: str = "direct"
    is_conditional: bool = False


def goals_of(denial: Formula) -> Goals:
    if isinstance(denial, Relation):
        return frozenset([denial.normal()])
    return frozenset(goal for part in denial.parts for goal in goals_of(part))


def complete(start: Proof, scope: Scope, prove: Callable[[Scope], Proof | None]) -> Proof | None:
    """A copy with its open sub-proofs filled in, if all of them can be."""
    if start.node.get("rule") == "identity":
        return start
    node, parts = copy.deepcopy(start.node), [start]
    for hole, inner in open_goals(node, scope):
        if (proof := prove(inner)) is None:
            return None
        hole.update(proof.node)
        parts.append(proof)
    relaxations = filter(None, (part.relaxation for part in parts))
    return Proof(
        node,
        max(relaxations, key=lambda relaxation: relaxation.side, default=None),
        next((part.method for part in parts if part.method != "direct"), "direct"),
        any(part.is_conditional for part in parts),
    )
