"""New facts from old, each with the identity that proves it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly
from gmpy2 import mpq

from sosproof.algebra.numbers import to_gmp
from sosproof.algebra.ring import Ring, content
from sosproof.decide.facts import Fact, Facts, Refutation
from sosproof.decide.farkas import Summand, combination

_MOST_FACTORED_TERMS = 400
Signs = Mapping[str, Fact]  # a fact p > 0 or p != 0, for each irreducible p that has one


class Lemma(NamedTuple):
    fact: Fact
    denied: Refutation  # of its negation


class Positive(NamedTuple):
    """A product of strict facts, where p != 0 stands for p^2."""

    factors: tuple[Fact, ...]
    value: fmpq_mpoly


def key(polynomial: fmpq_mpoly) -> str:
    """The same for all multiples by a number."""
    return str(polynomial / polynomial.leading_coefficient())


class Lemmas:
    def __init__(self, facts: Facts) -> None:
        self.facts, self.ring = facts, Ring(facts.variables)
        self._lifted: dict[Fact, fmpq_mpoly] = {}

    def polynomial(self, fact: Fact) -> fmpq_mpoly:
        if fact not in self._lifted:
            self._lifted[fact] = self.ring.lift(self.facts.relation(fact).left)
        return self._lifted[fact]

    def symbol(self, fact: Fact) -> str:
        return self.facts.relation(fact).symbol

    def factors(self, polynomial: fmpq_mpoly) -> list[tuple[fmpq_mpoly, int]]:
        if polynomial.is_constant():
            return []
        if len(polynomial) > _MOST_FACTORED_TERMS:
            return [(polynomial, 1)]
        return [(factor, int(power)) for factor, power in polynomial.factor()[1]]

    def product(self, factors: Sequence[Fact]) -> Positive:
        value = self.ring.context.constant(1)
        for fact in factors:
            value *= self.polynomial(fact) ** (2 if self.symbol(fact) == "!=" else 1)
        return Positive(tuple(factors), value)

    def known_part(self, polynomial: fmpq_mpoly, signs: Signs, round_up: bool = False) -> Positive:
        """The greatest product that divides it; or the least that its known factors divide."""
        cited: list[Fact] = []
        for factor, power in self.factors(polynomial):
            if (fact := signs.get(key(factor))) is not None:
                cited += [fact] * (power if self.symbol(fact) == ">" else (power + round_up) // 2)
        return self.product(cited)

    def _state(self, polynomial: fmpq_mpoly, symbol: str) -> tuple[Fact, Fact]:
        """A fact, and its negation."""
        fact = self.facts.sign(self.ring.lower(polynomial), symbol)
        self._lifted[fact] = polynomial
        return fact, self.facts.negation(fact)

    def _multiple(self, equation: Fact, cofactor: fmpq_mpoly) -> Summand:
        return Summand(mpq(1), (equation,), self.ring.lower(cofactor))

    def _vanishing(self, strict: Positive, equation: Fact) -> Refutation:
        cofactor = self._multiple(equation, -strict.value / self.polynomial(equation))
        return combination(self.facts, [Summand(mpq(1), strict.factors), cofactor])

    def discharged(self, lemmas: Sequence[Lemma], found: Refutation) -> Refutation:
        """The refutation with the proofs of those lemmas that it uses."""
        for fact, denied in reversed(lemmas):
            if fact in found.uses and fact not in denied.uses:
                found = self.facts.lemma(fact, denied, found)
        return found

    def nonzero(self, fact: Fact, factor: fmpq_mpoly) -> Lemma:
        """A factor of a strict fact is not zero."""
        new, denial = self._state(factor, "!=")
        return Lemma(new, self._vanishing(self.product([fact]), denial))

    def stripped(self, fact: Fact, signs: Signs) -> Lemma | None:
        """An equation or inequality without the factors that cannot matter."""
        old, symbol = self.polynomial(fact), self.symbol(fact)
        if old.is_constant():
            return None
        if symbol == "=":
            known, new, highest = self.known_part(old, signs, True), self.product([]).value, 1
            for factor, power in self.factors(old):
                if key(factor) not in signs:
                    new, highest = new * factor, max(highest, power)
            if new.total_degree() == old.total_degree():
                return None
            stated, denial = self._state(new, "=")
            strict = self.product([*known.factors, *[denial] * ((highest + 1) // 2)])
            return Lemma(stated, self._vanishing(strict, fact))
        known = self.known_part(old, {k: f for k, f in signs.items() if f != fact})
        if not known.factors:
            return None
        scale = content(old / known.value)
        stated, denial = self._state(old / known.value / scale, symbol)
        summands = [Summand(mpq(1), (fact,)), Summand(to_gmp(scale), (denial, *known.factors))]
        return Lemma(stated, combination(self.facts, summands))

    def substituted(self, fact: Fact, equation: Fact, variable: int, signs: Signs) -> Lemma:
        """By an equation d x^k + n = 0 in which d is not zero, with x^k solved for."""
        old, solved, symbol = self.polynomial(fact), self.polynomial(equation), self.symbol(fact)
        rest, *between, slope = coefficients(solved, variable)
        step, x = len(between) + 1, self.ring.context.gen(variable)
        known, parts = self.known_part(slope, signs, True), coefficients(old, variable)
        numerator, top = -rest * (known.value / slope), (len(parts) - 1) // step
        new = self.ring.context.constant(0)
        for k, part in enumerate(parts):
            times, left = divmod(k, step)
            new += part * x**left * numerator**times * known.value ** (top - times)
        cleared, scale = old * known.value**top, content(new)
        quotient = (cleared - new) / solved
        stated, denial = self._state(new / scale, symbol)
        one, weight, factors = mpq(1), to_gmp(scale), known.factors * top
        if symbol == "=":
            summands = [
                Summand(weight**2, (denial,)),
                self._multiple(fact, -new * known.value**top),
                self._multiple(equation, new * quotient),
            ]
        elif symbol == "!=":
            summands = [
                Summand(one, (fact, *factors, *factors)),
                self._multiple(denial, -cleared * scale),
                self._multiple(equation, -cleared * quotient),
            ]
        else:
            summands = [
                Summand(one, (fact, *factors)),
                Summand(weight, (denial,)),
                self._multiple(equation, -quotient),
            ]
        return Lemma(stated, combination(self.facts, summands))

    def added(self, fact: Fact, other: Fact) -> Lemma:
        """From p > 0 and q >= 0, p + q > 0; or weakly."""
        total = self.polynomial(fact) + self.polynomial(other)
        return self._following(total, self.symbol(fact), [(fact,), (other,)])

    def squared(self, fact: Fact, other: Fact | None = None) -> Lemma:
        """From p > 0 and q >= 0, (p + q)^2 - q^2 > 0; or weakly."""
        products = [(fact, fact), *([] if other is None else [(fact, other)] * 2)]
        total = self.polynomial(fact) ** 2
        total += 0 if other is None else 2 * self.polynomial(fact) * self.polynomial(other)
        return self._following(total, self.symbol(fact), products)

    def square_of(self, root: fmpq_mpoly) -> Lemma:
        stated, denial = self._state(root**2, ">=")
        summands = [Summand(mpq(1), (denial,)), Summand(mpq(1), (), self.ring.lower(root))]
        return Lemma(stated, combination(self.facts, summands))

    def _following(
        self, total: fmpq_mpoly, symbol: str, products: Sequence[tuple[Fact, ...]]
    ) -> Lemma:
        stated, denial = self._state(total, symbol)
        summands = (Summand(mpq(1), factors) for factors in (*products, (denial,)))
        return Lemma(stated, combination(self.facts, summands))

    def resolved(self, first: Fact, second: Fact, variable: int, signs: Signs) -> Lemma:
        """A lower and an upper bound on a variable, added so that it cancels."""
        new, summands = self.ring.context.constant(0), []
        for fact, other in ((first, second), (second, first)):
            weight, known = self.slope(other, variable, signs)
            new += self.polynomial(fact) * known.value * abs(weight)
            summands.append(Summand(to_gmp(abs(weight)), (fact, *known.factors)))
        symbol = ">" if ">" in (self.symbol(first), self.symbol(second)) else ">="
        stated, denial = self._state(new / content(new), symbol)
        summands.append(Summand(to_gmp(content(new)), (denial,)))
        return Lemma(stated, combination(self.facts, summands))

    def slope(self, fact: Fact, variable: int, signs: Signs) -> tuple[fmpq, Positive]:
        """The coefficient of a variable, whose sign is known, as a number times a product."""
        slope = self.polynomial(fact).derivative(variable)
        known = self.known_part(slope, signs)
        return (slope / known.value).leading_coefficient(), known


def coefficients(polynomial: fmpq_mpoly, variable: int) -> list[fmpq_mpoly]:
    """Of the powers of one variable, from the lowest."""
    found = []
    while True:
        found.append(polynomial.subs({variable: 0}))
        polynomial = (polynomial - found[-1]) / polynomial.context().gen(variable)
        if polynomial.is_zero():
            return found
