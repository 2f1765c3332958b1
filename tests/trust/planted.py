"""False claims f >= 0 that are nearly true, each built around its counterexample.

A family is written in coordinates u, v that are zero at a random place.
"""

import random
from fractions import Fraction
from typing import NamedTuple

from tests.support import problem
from tests.trust.reference.algebra import Polynomial, variable
from tests.trust.reference.formulas import is_shown


class Planted(NamedTuple):
    function: Polynomial
    constraints: list
    point: dict

    def value(self):
        return self.function.at(self.point).constant()

    def is_feasible(self):
        def signs(p):
            value = p.at(self.point).constant()
            return {(value > 0) - (value < 0)}

        return all(is_shown(constraint, signs) for constraint in self.constraints)

    def text(self, goal):
        constraints = (f"{written(p)} {symbol} 0" for symbol, p in self.constraints)
        return problem(goal.format(written(self.function)), *constraints)


def written(polynomial):
    terms = (
        "*".join([f"({coefficient})", *(f"{x}^{k}" for x, k in monomial)])
        for monomial, coefficient in polynomial.terms.items()
    )
    return " + ".join(terms) or "0"


def tiny(chance, u, v, gap):
    return u**2 + (v + chance.randint(-1, 1) * u**2) ** 2 - gap, [], (0, 0)


def singular(chance, u, v, gap):
    """The minimizer is a cusp, where no multiplier exists."""
    return u - gap, [(chance.choice(["=", ">="]), u**3 - v**2)], (0, 0)


def isolated(chance, u, v, gap):
    """The claim holds on the rest of the set."""
    return u - 1, [(chance.choice(["=", ">="]), u**2 * (u - 1) - v**2)], (0, 0)


def far(chance, u, v, gap):
    """Positive in a huge ball, and not bounded below."""
    return u**2 + v**2 + chance.randint(1, 3) - gap * u**3, [], (2 / gap, 0)


def unattained(chance, u, v, gap):
    """The claim holds at the only critical point."""
    return (u * v - 1) ** 2 + u**2 - chance.choice([gap, 1]), [], (gap, 1 / gap)


FAMILIES = [tiny, singular, isolated, far, unattained]


def planted(family, seed):
    chance = random.Random(f"{family.__name__} {seed}")
    a, b = (Fraction(chance.randint(-3, 3), chance.randint(1, 2)) for _ in "ab")
    shear, gap = chance.randint(-1, 1), Fraction(1, 10 ** chance.choice([3, 7, 12, 30]))
    u = variable("x") - a
    function, constraints, (u0, v0) = family(chance, u, variable("y") - b + shear * u, gap)
    return Planted(function, constraints, {"x": a + u0, "y": b + v0 - shear * u0})
