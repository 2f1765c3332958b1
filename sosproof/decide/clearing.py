"""Clearing denominators: facts about quotients become facts about the user's own variables.

A quotient q has the equation q d = n. A fact is multiplied by a power of d, or of d^2 where the
sign of d is not known, and then n takes the place of q d.
"""

from collections.abc import Callable, Sequence

from flint import fmpq_mpoly
from gmpy2 import mpq

from sosproof.decide.facts import Fact, Facts, Refutation
from sosproof.decide.farkas import Summand, combination
from sosproof.decide.lemmas import Lemma, Lemmas, key
from sosverify.definitions import Definition

_MOST_TERMS = 20_000

Refuter = Callable[[Sequence[Fact]], Refutation | None]


class Clearing:
    """`current` maps each given fact to what has become of it, unless it has served its purpose."""

    def __init__(self, facts: Facts, relations: Sequence[Fact], refute: Refuter) -> None:
        """`refute` is asked for the signs of the denominators."""
        self._facts, self._algebra, self._refute = facts, Lemmas(facts), refute
        self._signs: dict[str, Fact] = {}
        self._lemmas: list[Lemma] = []
        self.current = {fact: fact for fact in relations}

    def remove(self, quotient: Definition) -> bool:
        """False if that is not possible. Those inside its arguments must have been removed."""
        algebra, variable = self._algebra, self._facts.variables.index(quotient.name)
        nonzero, defining = self._facts.of(*quotient.constraints())
        equation = self.current.pop(defining)
        slope = algebra.polynomial(equation).derivative(variable)
        if slope.is_zero() or not all(
            key(factor) in self._signs or self._find_sign(factor, self.current[nonzero])
            for factor, _ in algebra.factors(slope)
        ):
            return False
        for given, fact in self.current.items():
            if (power := int(algebra.polynomial(fact).degrees()[variable])) > 0:
                if len(algebra.polynomial(fact)) * len(slope) ** power > _MOST_TERMS:
                    return False
                fact = self._added(algebra.substituted(fact, equation, variable, self._signs))
                shorter = algebra.symbol(fact) != "!=" and algebra.stripped(fact, self._signs)
                self.current[given] = self._added(shorter) if shorter else fact
        return True

    def _added(self, lemma: Lemma) -> Fact:
        self._lemmas.append(lemma)
        return lemma.fact

    def _find_sign(self, factor: fmpq_mpoly, nonzero: Fact) -> bool:
        algebra, facts = self._algebra, self._facts
        if not divmod(algebra.polynomial(nonzero), factor)[1].is_zero():
            return False
        lemma, lowered = algebra.nonzero(nonzero, factor), algebra.ring.lower(factor)
        names = lowered.names()
        nearby = [
            fact
            for fact in self.current.values()
            if algebra.symbol(fact) != "!=" and self._is_plain(fact, names)
        ]
        self._signs[key(factor)] = self._added(lemma)
        for side in (lowered, -lowered):
            if denied := self._refute([*nearby, facts.sign(side, "<")]):
                both = self._added(Lemma(facts.sign(side, ">="), denied)), facts.sign(side, "<=")
                zero = combination(facts, [Summand(mpq(1), (lemma.fact,)), Summand(mpq(1), both)])
                self._signs[key(factor)] = self._added(Lemma(facts.sign(side, ">"), zero))
                break
        return True

    def _is_plain(self, fact: Fact, names: set[str]) -> bool:
        polynomial = self._facts.relation(fact).left
        return polynomial.degree() <= 1 or polynomial.names() <= names

    def restored(self, found: Refutation) -> Refutation:
        """From a refutation of the current facts, one of the given facts."""
        return self._algebra.discharged(self._lemmas, found)
