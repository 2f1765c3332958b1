"""The nodes of a proof tree. An empty object marks a sub-proof that is still open."""

import copy
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Union

from gmpy2 import mpq

from sosproof.proof.values import Json, polynomial_json
from sosproof.result import Relaxation
from sosproof.runtime.recursion import Search
from sosverify.document import Node
from sosverify.polynomial import Polynomial
from sosverify.problem import Formula, Relation
from sosverify.rules import RULES
from sosverify.scope import Scope, Subproof

if TYPE_CHECKING:  # a linear claim is proved without it
    from flint import fmpq

Goals = frozenset[Relation]  # the relations that deny the claim, in normal form
Weight = Union["fmpq", mpq, int]
Rows = Iterable[Sequence[Weight]]
ONE = Polynomial.constant(1)


@dataclass(frozen=True)
class Proof:
    """That a scope is empty."""

    node: Json
    relaxation: Relaxation | None = None  # the largest that it took
    method: str = "direct"
    is_conditional: bool = False

    @staticmethod
    def of(node: Json, parts: Sequence["Proof"]) -> "Proof":
        """A tree that is made of these proofs."""
        relaxations = filter(None, (part.relaxation for part in parts))
        return Proof(
            node,
            max(relaxations, key=lambda relaxation: relaxation.side, default=None),
            next((part.method for part in parts if part.method != "direct"), "direct"),
            any(part.is_conditional for part in parts),
        )


def relations(formulas: Iterable[Formula]) -> Iterator[Relation]:
    """All that occur in them, in normal form."""
    for formula in formulas:
        yield from [formula.normal()] if isinstance(formula, Relation) else relations(formula.parts)


def goals_of(denial: Formula) -> Goals:
    return frozenset(relations([denial]))


def squares_term(factors: Iterable[int], squares: Iterable[tuple[Weight, Polynomial]]) -> Json:
    listed = [{"weight": str(w), "polynomial": polynomial_json(p)} for w, p in squares if w and p]
    return {"factors": list(factors), "squares": listed}


def matrix_term(
    factors: Iterable[int], basis: Iterable[Polynomial], gram: Rows, factor: Rows | None
) -> Json:
    """`factor` is an L with gram - L L^T diagonally dominant."""
    described: Json = {"basis": list(map(polynomial_json, basis))}
    for key, rows in (("matrix", gram), ("factor", factor)):
        if rows is not None:
            described[key] = [list(map(str, row[: i + 1])) for i, row in enumerate(rows)]
    return {"factors": list(factors), "gram": described}


def identity_node(
    strict: Iterable[int],
    terms: Iterable[Json] = (),
    cofactors: Mapping[int, Polynomial] | None = None,
    constant: Weight = 1,
) -> Json:
    return {
        "rule": "identity",
        "constant": str(constant),
        "strict": list(strict),
        "terms": [term for term in terms if term.get("squares") != []],
        "cofactors": cofactors_json(cofactors or {}),
    }


def cofactors_json(cofactors: Mapping[int, Polynomial]) -> list[Json]:
    return [{"equation": i, "polynomial": polynomial_json(h)} for i, h in cofactors.items() if h]


def split_node(polynomial: Polynomial, cases: Mapping[str, Json]) -> Json:
    listed = [{"relation": symbol, "proof": proof} for symbol, proof in cases.items()]
    return {"rule": "split", "polynomial": polynomial_json(polynomial), "cases": listed}


def cases_node(hypothesis: int, proofs: list[Json]) -> Json:
    return {"rule": "cases", "hypothesis": hypothesis, "proofs": proofs}


def open_goals(node: Json, scope: Scope) -> list[tuple[Json, Scope]]:
    """The open sub-proofs below a node, each with the scope that the verifier will give it."""
    if not node:
        return [(node, scope)]
    if node["rule"] == "identity":
        return []
    demands = RULES[node["rule"]](Node(node), scope)
    return [
        goal
        for demand in demands
        if isinstance(demand, Subproof) and isinstance(demand.node.value, dict)
        for goal in open_goals(demand.node.value, demand.scope)
    ]


def completed(
    start: Proof, scope: Scope, prove: Callable[[Scope], Search[Proof | None]]
) -> Search[Proof | None]:
    """A copy with its open sub-proofs filled in, if all of them can be."""
    if start.node.get("rule") == "identity":
        return start
    node, parts = copy.deepcopy(start.node), [start]
    for hole, inner in open_goals(node, scope):
        if (proof := (yield from prove(inner))) is None:
            return None
        hole.update(proof.node)
        parts.append(proof)
    return Proof.of(node, parts)
