"""Conditions with all their nonlinearity in products of coefficients.

A hypothesis with unknowns gets a template for its multiplier, and moves into the claim.
"""

from collections.abc import Iterable, Sequence
from itertools import count, islice
from typing import NamedTuple

from flint import fmpq
from gmpy2 import mpq

from sosproof.algebra.numbers import to_gmp
from sosproof.synthesis.conditions import Condition
from sosproof.synthesis.templates import (
    Numbers,
    by_coefficients,
    coefficients_in,
    combination,
    monomials_of,
)
from sosverify.polynomial import Monomial, Polynomial, monomial_degree
from sosverify.problem import Relation

SLACK = Polynomial.variable("?slack")
_ONE, _ZERO = Polynomial.constant(1), Polynomial()


class Multiplier(NamedTuple):
    monomials: dict[str, Monomial]  # by coefficient
    is_free: bool  # it multiplies an equation
    vector: frozenset[str]

    def start(self, constant: int, square: int) -> dict[str, int]:
        """The coefficients of constant + square * (the sum of the squares of the variables)."""
        found = {}
        for name, monomial in self.monomials.items():
            degree = monomial_degree(monomial) - 2 * bool(self.vector)
            value = {0: constant, 2: square}.get(degree, 0) * all(k == 2 for _, k in monomial)
            found[name] = value if self.is_free else abs(value)
        return found


def _degree(polynomial: Polynomial) -> int:
    return max((part.degree() for part in by_coefficients(polynomial).values()), default=0)


def _around_centre(polynomial: Polynomial, condition: Condition) -> Polynomial:
    centre = {x: Polynomial.constant(to_gmp(value)) for x, value in condition.centre.items()}
    return polynomial.substitute({x: Polynomial.variable(x) - at for x, at in centre.items()})


def with_multipliers(
    given: Sequence[Condition], level: int
) -> tuple[list[Condition], list[Multiplier]]:
    conditions, multipliers, names = [], [], map("?m{}".format, count())
    for condition in given:
        moved, claim, vector = [], condition.claim, condition.vector
        used = {x for h in condition.literals for x in h.names()} & {*condition.variables} - vector
        for i, (left, symbol, _) in condition.hypotheses.items():
            if not coefficients_in([left]):
                continue
            top = _degree(claim) - 2 * bool(vector) - _degree(left)
            top = max(top + top % 2, 2 * (symbol != "=" and _degree(left) > 0)) + 2 * level
            monomials = [
                tuple(sorted(scalar + form))
                for scalar in monomials_of(used, range(top + 1))
                for form in monomials_of(vector, [2 * bool(vector)])
            ]
            own = dict(zip(islice(names, len(monomials)), monomials, strict=True))
            multipliers.append(Multiplier(own, symbol == "=", vector))
            multiplier = _around_centre(combination(monomials, iter(own)), condition)
            claim -= multiplier * left
            moved.append(i)
            if symbol != "=":
                sign = Condition.that(Relation(multiplier, ">=", _ZERO), condition.variables)
                conditions.append(sign._replace(vector=vector, centre=condition.centre))
        conditions.append(condition.without(moved).claiming(claim))
    return conditions, multipliers


def held_fixed(polynomials: Iterable[Polynomial], order: Sequence[str]) -> list[str]:
    """Coefficients whose values leave the polynomials affine. The earlier ones stay free."""
    partners: dict[str, set[str]] = {name: set() for name in order}
    for product in {product for p in polynomials for product in by_coefficients(p)}:
        for name, power in product:
            partners[name].update(other for other, _ in product if other != name or power > 1)
    free: set[str] = set()
    for name in order:
        if name not in partners[name] and partners[name].isdisjoint(free):
            free.add(name)
    return [name for name in order if name not in free]


def linearized(polynomial: Polynomial, at: Numbers) -> Polynomial:
    """To first order in the coefficients."""
    terms = []
    for product, part in by_coefficients(polynomial).items():
        term = Polynomial([(product, mpq(1))])
        if monomial_degree(product) > 1:
            point = {name: to_gmp(at.get(name, fmpq(0))) for name, _ in product}
            steps = (Polynomial.variable(name) - Polynomial.constant(point[name]) for name in point)
            slopes = [slope.value_at(point) for slope in term.gradient(list(point))]
            term = Polynomial.constant(term.value_at(point)) + Polynomial.combination(steps, slopes)
        terms.append(term * part)
    return Polynomial.sum(terms)


def with_slack(condition: Condition) -> Condition:
    """Enough of it makes any claim a sum of squares."""
    used, vector = condition.claim.names() & {*condition.variables}, condition.vector
    squares = {x: Polynomial.variable(x) ** 2 for x in used | vector}
    base = Polynomial.sum([_ONE, *(squares[x] for x in used - vector)])
    weight = base ** max(0, (_degree(condition.claim) + 1) // 2 - bool(vector))
    weight *= Polynomial.sum(squares[x] for x in vector) or _ONE
    return condition.claiming(condition.claim + SLACK * _around_centre(weight, condition))
