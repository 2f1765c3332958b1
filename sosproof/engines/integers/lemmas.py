"""Pieces of a derivation that cite formulas, not numbers, and know which ones they need.

So a proof keeps only the lemmas that it uses, and one that does not use a supposition also refutes
the case above.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from sosproof.proof.values import Json, definition_json, formula_json, polynomial_json
from sosverify.definitions import Definition
from sosverify.document import Node
from sosverify.polynomial import Polynomial
from sosverify.problem import Formula, Junction, Relation
from sosverify.rules.derivation import INFERENCES
from sosverify.scope import Scope, conjuncts
from sosverify.stack import Stack

Entries = list[Any]  # of a step or a term, with each hypothesis itself in place of its number


class Refutation(NamedTuple):
    steps: list[Entries]
    uses: frozenset[Formula]


class Deduction(NamedTuple):
    steps: list[Entries]
    uses: frozenset[Formula]
    gives: frozenset[Formula]


def combination(*terms: Entries) -> Refutation:
    """A term is a weight, and then hypotheses and polynomials to square."""
    written = [[w if isinstance(w, Polynomial) else str(w), *factors] for w, *factors in terms]
    uses = frozenset(f for term in terms for f in term if isinstance(f, Relation))
    return Refutation([["combination", *written]], uses)


def embedded(node: Json, hypotheses: Sequence[Formula]) -> Refutation:
    """A proof of the scope with just these hypotheses."""
    return Refutation([["proof", node, *hypotheses]], frozenset(hypotheses))


def propagation(clause: Junction) -> Refutation:
    return Refutation(
        [["propagation", clause]], frozenset([clause, *conjuncts([clause.negation()])])
    )


def denial(supposed: Formula, found: Refutation) -> Deduction:
    uses, gives = found.uses.difference(conjuncts([supposed])), conjuncts([supposed.negation()])
    return Deduction([["suppose", supposed], *found.steps], uses, frozenset(gives))


def closed(lemmas: Iterable[Deduction], found: Refutation) -> Refutation:
    """With the lemmas that it needs before it. Definitions stay, since a split may name them."""
    kept, uses = [found.steps], found.uses
    for lemma in reversed(list(lemmas)):
        if lemma.steps[0][0] == "define" or not uses.isdisjoint(lemma.gives):
            kept.append(lemma.steps)
            uses = (uses - lemma.gives) | lemma.uses
    return Refutation([step for steps in reversed(kept) for step in steps], uses)


def derivation(steps: Sequence[Entries], scope: Scope) -> Json:
    stack = Stack(scope)

    def spelled(entry: object) -> object:
        if isinstance(entry, Relation | Junction):
            return stack.hypotheses.index(entry)
        if isinstance(entry, Definition):
            return definition_json(entry)
        if isinstance(entry, Polynomial):
            return polynomial_json(entry)
        return list(map(spelled, entry)) if isinstance(entry, list) else entry

    written: list[object] = []
    for step in steps:
        written.append([step[0], formula_json(step[1])] if step[0] == "suppose" else spelled(step))
        if step[0] in INFERENCES:
            node = Node(written[-1])
            INFERENCES[step[0]](node, node.items()[1:], stack)
        elif stack.frames:
            stack.discharge()
    return {"rule": "derivation", "steps": written}
