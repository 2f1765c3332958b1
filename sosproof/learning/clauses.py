"""The clauses of a search. Each says that some literals cannot all hold, and why."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from sosproof.learning.atoms import Atoms
from sosproof.proof.nodes import Proof
from sosverify.polynomial import Polynomial
from sosverify.problem import Relation
from sosverify.scope import Scope

Clause = tuple[int, ...]
ONE = mpq(1)


class Addend(NamedTuple):
    """A weight times literals and the squares of polynomials. An equation takes any weight."""

    weight: mpq | Polynomial
    factors: tuple[int | Polynomial, ...]


class Clash(NamedTuple):
    """The premises hold both this literal and its negation."""

    literal: int


class Embedded(NamedTuple):
    """A proof for the scope whose hypotheses are these literals."""

    proof: Proof
    hypotheses: Sequence[int]


# Addends add up to a contradiction, and may cite a premise's tight form. Weights cite only those.
Reason = Sequence[Addend] | dict[int, mpq] | Clash | Embedded


class Justified(NamedTuple):
    premises: tuple[int, ...]
    reason: Reason


class ClauseStore:
    """All that any solver of one search has been told about a scope."""

    def __init__(self, scope: Scope) -> None:
        self.scope, self.atoms = scope, Atoms(scope.integers)
        self.given: dict[int, int] = {}  # each hypothesis as a literal, with its number
        # Relations first, so that the sign of an equation is that of its hypothesis.
        for number, hypothesis in sorted(enumerate(scope.hypotheses), key=_is_disjunction):
            self.given.setdefault(self.atoms.of(hypothesis), number)
        self.proved: dict[Clause, Justified] = {}

    def add(self, premises: Iterable[int], reason: Reason) -> Clause:
        """The clause leaves out what is given."""
        kept = tuple(dict.fromkeys(premises))
        clause = tuple(sorted(-premise for premise in kept if premise not in self.given))
        self.proved.setdefault(clause, Justified(kept, reason))
        return clause

    def linear(self, weights: dict[int, mpq]) -> Clause:
        """Of a conflict of the simplex method, which sees tight forms."""
        return self.add(weights, weights)

    def meaning(self, literal: int) -> list[Clause]:
        """What follows from a junction, or from p != 0: Plaisted and Greenbaum's encoding."""
        atoms = self.atoms
        if alternatives := atoms.alternatives(literal):
            return [self.add([literal, *(-part for part in alternatives)], Clash(literal))]
        if (relation := atoms.relations.get(literal)) is None:
            return [self.add([literal, -part], Clash(part)) for part in atoms.conjuncts(literal)]
        if relation.symbol != "!=":
            return []
        sides = atoms.sign(relation.left, ">="), atoms.sign(-relation.left, ">=")
        factors = sides if relation.left else ()
        addends = [Addend(ONE, (literal,)), *([Addend(ONE, factors)] if factors else [])]
        return [self.add([literal, *factors], addends)]

    def split(self, form: Polynomial, below: int) -> Clause:
        """An integer is at most `below`, or at least one more."""
        gap = form - Polynomial.constant(below)
        sides = self.atoms.sign(gap, ">"), self.atoms.sign(Polynomial.constant(1) - gap, ">")
        return self.linear(dict.fromkeys(sides, ONE))


def _is_disjunction(numbered: tuple[int, object]) -> bool:
    return not isinstance(numbered[1], Relation)
