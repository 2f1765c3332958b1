"""Case distinctions: on the sign of a polynomial, and on a disjunction in scope."""

from sosverify.document import Node
from sosverify.problem import SIGNS
from sosverify.scope import Demands, Scope, Subproof


def split(node: Node, scope: Scope) -> Demands:
    node.only("rule", "polynomial", "cases")
    polynomial = node["polynomial"].polynomial(scope.names)
    covered: set[int] = set()
    for case in node["cases"].items():
        case.only("relation", "proof")
        symbol = case["relation"].choice(SIGNS)
        covered |= SIGNS[symbol]
        yield Subproof(case["proof"], scope.assuming_each([polynomial], symbol))
    node["cases"].require(covered == {-1, 0, 1}, "the cases do not cover every sign")


def cases(node: Node, scope: Scope) -> Demands:
    node.only("rule", "hypothesis", "proofs")
    alternatives = scope.alternatives(node["hypothesis"])
    proofs = node["proofs"].items(len(alternatives))
    for proof, alternative in zip(proofs, alternatives, strict=True):
        yield Subproof(proof, scope.assuming(alternative))
