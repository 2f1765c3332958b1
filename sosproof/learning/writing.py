"""Refuted clauses as a derivation, in which each clause is proved once and cited from then on."""

from collections.abc import Sequence
from typing import Any

from sosproof.algebra.integral import primitive
from sosproof.learning.clauses import ONE, Addend, Clash, Clause, ClauseStore, Embedded, Justified
from sosproof.learning.resolution import Chain, refutation
from sosproof.proof.derivation import Derivation
from sosproof.proof.nodes import Proof
from sosproof.proof.values import polynomial_json
from sosverify.polynomial import Polynomial
from sosverify.problem import Junction


def proof_of(store: ClauseStore) -> Proof:
    """Once a solver has refuted them."""
    given = [(literal,) for literal in store.given]
    writer = _ClauseWriter(store)
    for chain in refutation(list(dict.fromkeys([*given, *store.proved]))):
        for clause in chain.antecedents:
            if clause not in writer.written:
                writer.lemma(clause, store.proved[clause])
        if () not in writer.written:
            writer.chain(chain)
    return Proof.of(writer.derivation.node, writer.parts)


class _ClauseWriter:
    def __init__(self, store: ClauseStore) -> None:
        self._atoms, self.derivation = store.atoms, Derivation(len(store.scope.hypotheses))
        self._lasting = dict(store.given)  # the number of each literal that is a hypothesis
        self._supposed: dict[int, int] = {}  # the same, until the supposition is refuted
        self.written: dict[Clause, int] = {
            (literal,): number for literal, number in store.given.items()
        }
        self._repeating = {
            literal
            for literal, number in store.given.items()
            if isinstance(hypothesis := store.scope.hypotheses[number], Junction)
            and len(hypothesis.parts) > len(self._atoms.alternatives(literal))
        }
        self.parts: list[Proof] = []

    def _number(self, literal: int) -> int | None:
        return self._lasting.get(literal, self._supposed.get(literal))

    def _assume(self, literals: Sequence[int], first: int, numbers: dict[int, int]) -> None:
        conjuncts = (c for literal in literals for c in self._atoms.conjuncts(literal))
        for number, conjunct in enumerate(conjuncts, first):
            numbers.setdefault(conjunct, number)

    def _deny(self, clause: Clause) -> None:
        self._supposed = {}
        if formulas := tuple(self._atoms.formula(-literal) for literal in clause):
            first = self.derivation.suppose(
                Junction("and", formulas) if clause[1:] else formulas[0]
            )
            self._assume([-literal for literal in clause], first, self._supposed)

    def _refute(self, clause: Clause, step: Sequence[Any]) -> None:
        self.written[clause] = number = self.derivation.refute(*step)
        added = [-self._atoms.conjunction(-part for part in clause)] if clause[1:] else clause
        self._assume(added, number, self._lasting)

    def lemma(self, clause: Clause, lemma: Justified) -> None:
        reason = lemma.reason
        if isinstance(reason, Clash) and reason.literal not in self._repeating:
            alternatives = self._atoms.alternatives(reason.literal)
            if clause[1:] and {*clause} == {*alternatives} and (reason.literal,) in self.written:
                self.written[clause] = self._lasting[reason.literal]
                return
        self._deny(clause)
        if isinstance(reason, Clash):
            self._refute(clause, self._clash(reason.literal))
        elif isinstance(reason, Embedded):
            self.parts.append(reason.proof)
            self._refute(
                clause, ["proof", reason.proof.node, *map(self._number, reason.hypotheses)]
            )
        else:
            if isinstance(reason, dict):
                reason = [Addend(w, (self._atoms.tight(premise),)) for premise, w in reason.items()]
            self._round(lemma.premises, {f for _, fs in reason for f in fs if isinstance(f, int)})
            self._refute(clause, self._combination(reason))

    def _round(self, premises: Sequence[int], cited: set[int]) -> None:
        for premise in premises:
            if (tight := self._atoms.tight(premise)) in cited and self._number(tight) is None:
                relation, number = self._atoms.relations[premise], self._number(premise)
                if (scale := 1 / primitive(relation.left)[0]) != 1:
                    scaled = relation._replace(left=relation.left.scaled(scale))
                    number = self.derivation.lemma(scaled, [[str(scale), number]])
                assert number is not None
                self._supposed[tight] = self.derivation.round(number)

    def _combination(self, addends: Sequence[Addend]) -> list[Any]:
        step: list[Any] = ["combination"]
        for weight, factors in addends:
            cited = (self._number(f) if isinstance(f, int) else polynomial_json(f) for f in factors)
            spelled = polynomial_json(weight) if isinstance(weight, Polynomial) else str(weight)
            step.append([spelled, *cited])
        return step

    def _clash(self, literal: int) -> list[Any]:
        """The scope has the literal and its negation."""
        if (relation := self._atoms.relations.get(abs(literal))) is None:
            return ["propagation", self._number(-abs(literal))]
        weight = -relation.left if relation.symbol == "=" else ONE
        return self._combination([Addend(weight, (abs(literal),)), Addend(ONE, (-abs(literal),))])

    def chain(self, chain: Chain) -> None:
        """A junction brings its conjuncts, so the verifier may see the conflict sooner."""
        self._deny(chain.clause)
        cited = []
        for clause in chain.antecedents:
            if clause[1:]:
                cited.append(self.written[clause])
                if not (left := [part for part in clause if not self._is_denied(part)]):
                    self._refute(chain.clause, ["propagation", *cited])
                    return
                self._assume(left, 0, self._supposed)
        self._refute(chain.clause, self._clash(chain.antecedents[-1][0]))

    def _is_denied(self, literal: int) -> bool:
        return all(self._number(part) is not None for part in self._atoms.conjuncts(-literal))
