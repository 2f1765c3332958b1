"""Refutations that cite facts, not positions in a scope.

One that does not use a case's assumption serves for all cases, and one that is found once serves
wherever its facts hold. Hypotheses get their numbers only when the proof is written out.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from sosproof.encode.nodes import split_node
from sosproof.encode.values import Json
from sosverify.polynomial import Polynomial
from sosverify.problem import Formula, Junction, Relation
from sosverify.scope import Scope

Fact = int


@dataclass(frozen=True)
class Refutation:
    uses: frozenset[Fact]
    write: Callable[[Sequence[Fact]], Json]  # given the facts of a scope, in order


class Facts:
    """Numbers each distinct hypothesis."""

    def __init__(self, variables: tuple[str, ...]) -> None:
        self.variables = variables
        self._formulas: list[Formula] = []
        self._numbers: dict[Formula, Fact] = {}
        self._alternatives: dict[Fact, list[list[Fact]]] = {}

    def of(self, *formulas: Formula) -> list[Fact]:
        """What assuming the formulas adds to a scope."""
        hypotheses = Scope(self.variables).assuming(*formulas).hypotheses
        for hypothesis in hypotheses:
            if self._numbers.setdefault(hypothesis, len(self._formulas)) == len(self._formulas):
                self._formulas.append(hypothesis)
        return [self._numbers[hypothesis] for hypothesis in hypotheses]

    def sign(self, polynomial: Polynomial, symbol: str) -> Fact:
        return self.of(Relation(polynomial, symbol, Polynomial()))[0]

    def is_relation(self, fact: Fact) -> bool:
        return isinstance(self._formulas[fact], Relation)

    def relation(self, fact: Fact) -> Relation:
        formula = self._formulas[fact]
        assert isinstance(formula, Relation)
        return formula

    def negation(self, fact: Fact) -> Fact:
        return self.of(self.relation(fact).negation())[0]

    def alternatives(self, fact: Fact) -> list[list[Fact]]:
        if fact not in self._alternatives:
            formula = self._formulas[fact]
            assert isinstance(formula, Junction)
            self._alternatives[fact] = [self.of(part) for part in formula.parts]
        return self._alternatives[fact]

    def scope(self, facts: Iterable[Fact]) -> Scope:
        return Scope(self.variables, tuple(self._formulas[fact] for fact in facts))

    def split(self, polynomial: Polynomial, cases: Mapping[str, Refutation]) -> Refutation:
        added = {symbol: self.sign(polynomial, symbol) for symbol in cases}
        for symbol, case in cases.items():
            if added[symbol] not in case.uses:
                return case
        return Refutation(
            frozenset().union(*(case.uses - {added[symbol]} for symbol, case in cases.items())),
            lambda scope: split_node(
                polynomial, {s: case.write([*scope, added[s]]) for s, case in cases.items()}
            ),
        )

    def cases(self, disjunction: Fact, proofs: Sequence[Refutation]) -> Refutation:
        pairs = list(zip(self.alternatives(disjunction), proofs, strict=True))
        return Refutation(
            frozenset([disjunction]).union(*(p.uses.difference(added) for added, p in pairs)),
            lambda scope: {
                "rule": "cases",
                "hypothesis": scope.index(disjunction),
                "proofs": [proof.write([*scope, *added]) for added, proof in pairs],
            },
        )

    def lemma(self, fact: Fact, denied: Refutation, rest: Refutation) -> Refutation:
        """`denied` refutes the fact's negation, and `rest` may use the fact."""
        relation = self.relation(fact)
        return self.split(
            relation.left, {relation.symbol: rest, relation.negation().symbol: denied}
        )


def from_identity(node: Json) -> Refutation:
    """Of an identity that cites facts."""
    return Refutation(_cited(node), lambda scope: _renumbered(node, scope.index))


def from_proof(node: Json, facts: Sequence[Fact]) -> Refutation:
    """Of any proof for the scope that has just these facts."""
    count = len(facts)
    return Refutation(
        frozenset(facts[index] for index in _cited(node) if index < count),
        lambda scope: _renumbered(
            node, lambda i: scope.index(facts[i]) if i < count else i - count + len(scope)
        ),
    )


def _cited(node: Json) -> frozenset[int]:
    seen: dict[int, int] = {}
    _renumbered(node, lambda index: seen.setdefault(index, index))
    return frozenset(seen)


def _renumbered(node: Json, new: Callable[[int], int]) -> Json:
    match node["rule"]:
        case "identity":
            return node | {
                "strict": list(map(new, node["strict"])),
                "terms": [t | {"factors": list(map(new, t["factors"]))} for t in node["terms"]],
                "cofactors": [c | {"equation": new(c["equation"])} for c in node["cofactors"]],
            }
        case "split":
            cases = [case | {"proof": _renumbered(case["proof"], new)} for case in node["cases"]]
            return node | {"cases": cases}
        case "cases":
            proofs = [_renumbered(proof, new) for proof in node["proofs"]]
            return node | {"hypothesis": new(node["hypothesis"]), "proofs": proofs}
    # Below a reduction the numbering starts afresh.
    kept = {"constraints": list(map(new, node["constraints"]))} if "constraints" in node else {}
    return node | {"objective": new(node["objective"])} | kept
