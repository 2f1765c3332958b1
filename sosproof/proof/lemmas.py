"""New literals from old, each with the identity that proves it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly
from gmpy2 import mpq

from sosproof.algebra.numbers import to_gmp
from sosproof.algebra.ring import Ring, content
from sosproof.proof.farkas import Summand, combination
from sosproof.proof.literals import Conflict, Literal, Literals

_MOST_FACTORED_TERMS = 400  # elimination factors at every step, so that must stay cheap
Signs = Mapping[str, Literal]  # a literal p > 0 or p != 0, for each irreducible p that has one


class Lemma(NamedTuple):
    literal: Literal
    denied: Conflict  # of its negation


class Positive(NamedTuple):
    """A product of strict literals, where p != 0 stands for p^2."""

    factors: tuple[Literal, ...]
    value: fmpq_mpoly


def key(polynomial: fmpq_mpoly) -> str:
    """The same for all multiples by a number."""
    return str(polynomial / polynomial.leading_coefficient())


class Lemmas:
    def __init__(self, literals: Literals) -> None:
        self.literals, self.ring = literals, Ring(literals.variables)
        self._lifted: dict[Literal, fmpq_mpoly] = {}

    def polynomial(self, literal: Literal) -> fmpq_mpoly:
        if literal not in self._lifted:
            self._lifted[literal] = self.ring.lift(self.literals.relation(literal).left)
        return self._lifted[literal]

    def symbol(self, literal: Literal) -> str:
        return self.literals.relation(literal).symbol

    def factors(self, polynomial: fmpq_mpoly) -> list[tuple[fmpq_mpoly, int]]:
        if polynomial.is_constant():
            return []
        if len(polynomial) > _MOST_FACTORED_TERMS:
            return [(polynomial, 1)]
        return [(factor, int(power)) for factor, power in polynomial.factor()[1]]

    def product(self, factors: Sequence[Literal]) -> Positive:
        value = self.ring.context.constant(1)
        for literal in factors:
            value *= self.polynomial(literal) ** (2 if self.symbol(literal) == "!=" else 1)
        return Positive(tuple(factors), value)

    def known_part(self, polynomial: fmpq_mpoly, signs: Signs, round_up: bool = False) -> Positive:
        """The greatest product that divides it; or the least that its known factors divide."""
        cited: list[Literal] = []
        for factor, power in self.factors(polynomial):
            if (literal := signs.get(key(factor))) is not None:
                cited += [literal] * (
                    power if self.symbol(literal) == ">" else (power + round_up) // 2
                )
        return self.product(cited)

    def _state(self, polynomial: fmpq_mpoly, symbol: str) -> tuple[Literal, Literal]:
        """A literal, and its negation."""
        literal = self.literals.sign(self.ring.lower(polynomial), symbol)
        self._lifted[literal] = polynomial
        return literal, self.literals.negation(literal)

    def _multiple(self, equation: Literal, cofactor: fmpq_mpoly) -> Summand:
        return Summand(mpq(1), (equation,), self.ring.lower(cofactor))

    def _vanishing(self, strict: Positive, equation: Literal) -> Conflict:
        cofactor = self._multiple(equation, -strict.value / self.polynomial(equation))
        return combination(self.literals, [Summand(mpq(1), strict.factors), cofactor])

    def discharged(self, lemmas: Sequence[Lemma], found: Conflict) -> Conflict:
        """The refutation with the proofs of those lemmas that it uses."""
        for literal, denied in reversed(lemmas):
            if literal in found.uses and literal not in denied.uses:
                found = self.literals.lemma(literal, denied, found)
        return found

    def nonzero(self, literal: Literal, factor: fmpq_mpoly) -> Lemma:
        """A factor of a strict literal is not zero."""
        new, denial = self._state(factor, "!=")
        return Lemma(new, self._vanishing(self.product([literal]), denial))

    def stripped(self, literal: Literal, signs: Signs) -> Lemma | None:
        """An equation or inequality without the factors that cannot matter."""
        old, symbol = self.polynomial(literal), self.symbol(literal)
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
            return Lemma(stated, self._vanishing(strict, literal))
        known = self.known_part(old, {k: f for k, f in signs.items() if f != literal})
        if not known.factors:
            return None
        scale = content(old / known.value)
        stated, denial = self._state(old / known.value / scale, symbol)
        summands = [Summand(mpq(1), (literal,)), Summand(to_gmp(scale), (denial, *known.factors))]
        return Lemma(stated, combination(self.literals, summands))

    def substituted(
        self, literal: Literal, equation: Literal, variable: int, signs: Signs
    ) -> Lemma:
        """By an equation d x^k + n = 0 in which d is not zero, with x^k solved for."""
        old, solved, symbol = (
            self.polynomial(literal),
            self.polynomial(equation),
            self.symbol(literal),
        )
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
                self._multiple(literal, -new * known.value**top),
                self._multiple(equation, new * quotient),
            ]
        elif symbol == "!=":
            summands = [
                Summand(one, (literal, *factors, *factors)),
                self._multiple(denial, -cleared * scale),
                self._multiple(equation, -cleared * quotient),
            ]
        else:
            summands = [
                Summand(one, (literal, *factors)),
                Summand(weight, (denial,)),
                self._multiple(equation, -quotient),
            ]
        return Lemma(stated, combination(self.literals, summands))

    def added(self, literal: Literal, other: Literal) -> Lemma:
        """From p > 0 and q >= 0, p + q > 0; or weakly."""
        total = self.polynomial(literal) + self.polynomial(other)
        return self._following(total, self.symbol(literal), [(literal,), (other,)])

    def squared(self, literal: Literal, other: Literal | None = None) -> Lemma:
        """From p > 0 and q >= 0, (p + q)^2 - q^2 > 0; or weakly."""
        products = [(literal, literal), *([] if other is None else [(literal, other)] * 2)]
        total = self.polynomial(literal) ** 2
        total += 0 if other is None else 2 * self.polynomial(literal) * self.polynomial(other)
        return self._following(total, self.symbol(literal), products)

    def square_of(self, root: fmpq_mpoly) -> Lemma:
        stated, denial = self._state(root**2, ">=")
        summands = [Summand(mpq(1), (denial,)), Summand(mpq(1), (), self.ring.lower(root))]
        return Lemma(stated, combination(self.literals, summands))

    def _following(
        self, total: fmpq_mpoly, symbol: str, products: Sequence[tuple[Literal, ...]]
    ) -> Lemma:
        stated, denial = self._state(total, symbol)
        summands = (Summand(mpq(1), factors) for factors in (*products, (denial,)))
        return Lemma(stated, combination(self.literals, summands))

    def resolved(self, first: Literal, second: Literal, variable: int, signs: Signs) -> Lemma:
        """A lower and an upper bound on a variable, added so that it cancels."""
        new, summands = self.ring.context.constant(0), []
        for literal, other in ((first, second), (second, first)):
            weight, known = self.slope(other, variable, signs)
            new += self.polynomial(literal) * known.value * abs(weight)
            summands.append(Summand(to_gmp(abs(weight)), (literal, *known.factors)))
        symbol = ">" if ">" in (self.symbol(first), self.symbol(second)) else ">="
        stated, denial = self._state(new / content(new), symbol)
        summands.append(Summand(to_gmp(content(new)), (denial,)))
        return Lemma(stated, combination(self.literals, summands))

    def slope(self, literal: Literal, variable: int, signs: Signs) -> tuple[fmpq, Positive]:
        """The coefficient of a variable, whose sign is known, as a number times a product."""
        slope = self.polynomial(literal).derivative(variable)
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
