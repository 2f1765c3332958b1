"""An identity as data for the checker in proofs.v, which computes over Z.

Coq's integers are lists of bits, so the size of the numbers decides the time. One denominator for
the whole identity could be the product of all its pivots. Instead each partial sum is kept as a
rational weight, which only this module knows, times a polynomial with small integer coefficients.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from sosproof.formats.exporters.short_squares import short_squares
from sosproof.proof.certificate import Step, Term
from sosverify.polynomial import Polynomial

# A smaller common factor costs less to carry along than to divide out.
_COMMON_FACTOR_BITS = 64
# Longer terms get a name of their own: Coq's time for one definition grows faster than its size.
_DEFINITION_LENGTH = 4000


@dataclass(frozen=True)
class Fact:
    """Where Coq's scope has a hypothesis, and the positive number by which it has multiplied it."""

    position: int
    scale: int


@dataclass(frozen=True)
class _Cone:
    """Stands for `weight` times what Coq expands `text` to."""

    text: str
    weight: mpq


def _content(numbers: Iterable[mpq]) -> mpq:
    """The greatest rational of which all are integer multiples; 1 if there are none."""
    pairs = [(int(number.numerator), int(number.denominator)) for number in numbers]
    return mpq(math.gcd(*(n for n, _ in pairs)) or 1, math.lcm(*(d for _, d in pairs)))


def _horner(polynomial: Polynomial, variables: Sequence[str]) -> str:
    used = polynomial.names()
    if not used:
        constant = polynomial.constant_term().numerator
        return f"(K ({constant:#x})%Z)"
    if skipped := next(i for i, name in enumerate(variables) if name in used):
        return f"(Skip {skipped} {_horner(polynomial, variables[skipped:])})"
    groups = {0: Polynomial()} | polynomial.coefficients(variables[0])
    powers = sorted(groups, reverse=True)
    leading = _horner(groups[powers[0]], variables)
    return (
        "(X " * (len(powers) - 1)
        + leading
        + "".join(
            f" {powers[i] - power} {_horner(groups[power], variables[1:])})"
            for i, power in enumerate(powers[1:])
        )
    )


def _at_weight(cone: _Cone, weight: mpq) -> str:
    factor = (cone.weight / weight).numerator
    return cone.text if factor == 1 else f"(Times {factor:#x} {cone.text})"


@dataclass(frozen=True)
class _Writer:
    variables: Sequence[str]
    facts: Sequence[Fact]
    define: Callable[[str], str]

    def primitive(self, polynomial: Polynomial) -> tuple[str, mpq]:
        content = _content(polynomial.terms.values())
        return _horner(polynomial.scaled(1 / content), self.variables), content

    def add(self, left: _Cone, right: _Cone) -> _Cone:
        weight = _content([left.weight, right.weight])
        text = f"(Sum {_at_weight(left, weight)} {_at_weight(right, weight)})"
        return _Cone(self.define(text) if len(text) > _DEFINITION_LENGTH else text, weight)

    def total(self, cones: Sequence[_Cone]) -> _Cone:
        if len(cones) <= 1:
            return cones[0] if cones else _Cone("(Square (K 0%Z))", mpq(1))
        half = len(cones) // 2
        return self.add(self.total(cones[:half]), self.total(cones[half:]))

    def squares(self, squares: Sequence[tuple[mpq, Polynomial]]) -> tuple[_Cone, Polynomial]:
        """Also the exact sum. In an LDL^T its denominators are far smaller than the squares'."""
        if len(squares) == 1:
            ((weight, root),) = squares
            text, content = self.primitive(root)
            return _Cone(f"(Square {text})", weight * content**2), root.scaled(weight) * root
        half = len(squares) // 2
        (left, first), (right, second) = self.squares(squares[:half]), self.squares(squares[half:])
        cone, exact = self.add(left, right), first + second
        content = _content(exact.terms.values())
        common = (content / cone.weight).numerator
        if common.bit_length() > _COMMON_FACTOR_BITS:
            cone = _Cone(f"(Over {common:#x} {cone.text})", content)
        return cone, exact

    def term(self, term: Term) -> _Cone | None:
        squares = short_squares(term)
        if not squares:
            return None
        cone, _ = self.squares(squares)
        for fact in (self.facts[number] for number in term.factors):
            cone = _Cone(f"(Product (Given {fact.position}) {cone.text})", cone.weight / fact.scale)
        return cone

    def multiple(self, equation: int, cofactor: Polynomial) -> _Cone:
        (text, content), fact = self.primitive(cofactor), self.facts[equation]
        return _Cone(f"(Multiple {text} {fact.position})", content / fact.scale)


def identity_data(leaf: Step, facts: Sequence[Fact], define: Callable[[str], str]) -> str:
    """`define` gives a name to a part of the result."""
    identity, writer = leaf.identity(), _Writer(leaf.scope.variables, facts, define)
    cones = [cone for term in identity.terms if (cone := writer.term(term))]
    rest = writer.total(cones + [writer.multiple(*entry) for entry in identity.cofactors])
    strict = [facts[number] for number in identity.strict]
    constant = identity.constant / math.prod(fact.scale for fact in strict)
    unit = _content([constant, rest.weight])
    positions = "; ".join(str(fact.position) for fact in strict)
    return f"Identity {(constant / unit).numerator:#x} [{positions}]%nat {_at_weight(rest, unit)}"
