"""Refutations that cite literals, not positions in a scope.

One that does not use a case's assumption serves for all cases, and one that is found once serves
wherever its literals hold. Hypotheses get their numbers only when the proof is written out.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence

from sosproof.proof.nodes import cases_node, split_node
from sosproof.proof.values import Json
from sosverify.polynomial import Polynomial
from sosverify.problem import Formula, Junction, Relation
from sosverify.scope import Scope

Literal = int


class Conflict:
    def __init__(
        self,
        uses: frozenset[Literal],
        node: Callable[[Sequence[Literal], list[Json]], Json],  # given a scope, and its sub-proofs
        cases: "Sequence[tuple[Sequence[Literal], Conflict]]" = (),  # each with what it assumes
    ) -> None:
        self.uses, self.node, self.cases = uses, node, cases

    def write(self, scope: Sequence[Literal]) -> Json:
        """The proof for a scope with these literals, in this order."""
        root: Json = {}
        pending = [(self, scope, root)]
        while pending:
            conflict, known, hole = pending.pop()
            holes: list[Json] = [{} for _ in conflict.cases]
            hole.update(conflict.node(known, holes))
            for (added, case), inner in zip(conflict.cases, holes, strict=True):
                pending.append((case, [*known, *added], inner))
        return root


class Literals:
    """Numbers each distinct hypothesis."""

    def __init__(self, variables: tuple[str, ...]) -> None:
        self.variables = variables
        self._formulas: list[Formula] = []
        self._numbers: dict[Formula, Literal] = {}
        self._alternatives: dict[Literal, list[list[Literal]]] = {}

    def of(self, *formulas: Formula) -> list[Literal]:
        """What assuming the formulas adds to a scope."""
        hypotheses = Scope(self.variables).assuming(*formulas).hypotheses
        for hypothesis in hypotheses:
            if self._numbers.setdefault(hypothesis, len(self._formulas)) == len(self._formulas):
                self._formulas.append(hypothesis)
        return [self._numbers[hypothesis] for hypothesis in hypotheses]

    def sign(self, polynomial: Polynomial, symbol: str) -> Literal:
        return self.of(Relation(polynomial, symbol, Polynomial()))[0]

    def is_relation(self, literal: Literal) -> bool:
        return isinstance(self._formulas[literal], Relation)

    def relation(self, literal: Literal) -> Relation:
        formula = self._formulas[literal]
        assert isinstance(formula, Relation)
        return formula

    def negation(self, literal: Literal) -> Literal:
        return self.of(self.relation(literal).negation())[0]

    def alternatives(self, literal: Literal) -> list[list[Literal]]:
        if literal not in self._alternatives:
            formula = self._formulas[literal]
            assert isinstance(formula, Junction)
            self._alternatives[literal] = [self.of(part) for part in formula.parts]
        return self._alternatives[literal]

    def scope(self, literals: Iterable[Literal]) -> Scope:
        return Scope(self.variables, tuple(self._formulas[literal] for literal in literals))

    def split(self, polynomial: Polynomial, cases: Mapping[str, Conflict]) -> Conflict:
        added = {symbol: self.sign(polynomial, symbol) for symbol in cases}
        for symbol, case in cases.items():
            if added[symbol] not in case.uses:
                return case
        return Conflict(
            frozenset().union(*(case.uses - {added[symbol]} for symbol, case in cases.items())),
            lambda _, proofs: split_node(polynomial, dict(zip(cases, proofs, strict=True))),
            [([added[symbol]], case) for symbol, case in cases.items()],
        )

    def cases(self, disjunction: Literal, proofs: Sequence[Conflict]) -> Conflict:
        pairs = list(zip(self.alternatives(disjunction), proofs, strict=True))
        return Conflict(
            frozenset([disjunction]).union(*(p.uses.difference(added) for added, p in pairs)),
            lambda scope, written: cases_node(scope.index(disjunction), written),
            pairs,
        )

    def lemma(self, literal: Literal, denied: Conflict, rest: Conflict) -> Conflict:
        """`denied` refutes the literal's negation, and `rest` may use the literal."""
        relation = self.relation(literal)
        return self.split(
            relation.left, {relation.symbol: rest, relation.negation().symbol: denied}
        )


def from_identity(node: Json) -> Conflict:
    """Of an identity that cites literals."""
    return Conflict(_cited(node), lambda scope, _: _renumbered(node, _positions(scope).__getitem__))


def _positions(scope: Sequence[Literal]) -> dict[Literal, int]:
    """The first of each."""
    return dict(zip(reversed(scope), range(len(scope) - 1, -1, -1), strict=True))


def from_proof(node: Json, literals: Sequence[Literal]) -> Conflict:
    """Of any proof for the scope that has just these literals."""
    count = len(literals)
    if node["rule"] == "derivation" and [step[0] for step in node["steps"]] != ["proof"]:
        node = node | {"steps": [["proof", node, *range(count)]]}  # it need not cite all it uses
    return Conflict(
        frozenset(literals[index] for index in _cited(node) if index < count),
        lambda scope, _: _renumbered(
            node, lambda i: scope.index(literals[i]) if i < count else i - count + len(scope)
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
        case "derivation":
            [(word, proof, *cited)] = node["steps"]
            return node | {"steps": [[word, proof, *map(new, cited)]]}
    # Below a reduction the numbering starts afresh.
    kept = {"constraints": list(map(new, node["constraints"]))} if "constraints" in node else {}
    return node | {"objective": new(node["objective"])} | kept
