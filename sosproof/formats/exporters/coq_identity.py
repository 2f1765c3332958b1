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
class Hypothesis:
    """Where Coq's scope has a hypothesis, and the positive number by which it has multiplied it."""

    position: int
    scale: int


@dataclass(frozen=True)
class _Part:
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


def _at_weight(part: _Part, weight: mpq) -> str:
    factor = (part.weight / weight).numerator
    return part.text if factor == 1 else f"(Times {factor:#x} {part.text})"


@dataclass(frozen=True)
class _Writer:
    variables: Sequence[str]
    hypotheses: Sequence[Hypothesis]
    define: Callable[[str], str]

    def primitive(self, polynomial: Polynomial) -> tuple[str, mpq]:
        content = _content(polynomial.terms.values())
        return _horner(polynomial.scaled(1 / content), self.variables), content

    def add(self, left: _Part, right: _Part) -> _Part:
        weight = _content([left.weight, right.weight])
        text = f"(Sum {_at_weight(left, weight)} {_at_weight(right, weight)})"
        return _Part(self.define(text) if len(text) > _DEFINITION_LENGTH else text, weight)

    def total(self, parts: Sequence[_Part]) -> _Part:
        if len(parts) <= 1:
            return parts[0] if parts else _Part("(Square (K 0%Z))", mpq(1))
        half = len(parts) // 2
        return self.add(self.total(parts[:half]), self.total(parts[half:]))

    def squares(self, squares: Sequence[tuple[mpq, Polynomial]]) -> tuple[_Part, Polynomial]:
        """Also the exact sum. In an LDL^T its denominators are far smaller than the squares'."""
        if len(squares) == 1:
            ((weight, root),) = squares
            text, content = self.primitive(root)
            return _Part(f"(Square {text})", weight * content**2), root.scaled(weight) * root
        half = len(squares) // 2
        (left, first), (right, second) = self.squares(squares[:half]), self.squares(squares[half:])
        part, exact = self.add(left, right), first + second
        content = _content(exact.terms.values())
        common = (content / part.weight).numerator
        if common.bit_length() > _COMMON_FACTOR_BITS:
            part = _Part(f"(Over {common:#x} {part.text})", content)
        return part, exact

    def term(self, term: Term) -> _Part | None:
        squares = short_squares(term)
        if not squares:
            return None
        part, _ = self.squares(squares)
        for given in (self.hypotheses[number] for number in term.factors):
            part = _Part(
                f"(Product (Given {given.position}) {part.text})", part.weight / given.scale
            )
        return part

    def multiple(self, equation: int, cofactor: Polynomial) -> _Part:
        (text, content), given = self.primitive(cofactor), self.hypotheses[equation]
        return _Part(f"(Multiple {text} {given.position})", content / given.scale)


def identity_data(
    leaf: Step, hypotheses: Sequence[Hypothesis], define: Callable[[str], str]
) -> str:
    """`define` gives a name to a part of the result."""
    identity, writer = leaf.identity(), _Writer(leaf.scope.variables, hypotheses, define)
    parts = [part for term in identity.terms if (part := writer.term(term))]
    rest = writer.total(parts + [writer.multiple(*entry) for entry in identity.cofactors])
    strict = [hypotheses[number] for number in identity.strict]
    constant = identity.constant / math.prod(given.scale for given in strict)
    unit = _content([constant, rest.weight])
    positions = "; ".join(str(given.position) for given in strict)
    return f"Identity {(constant / unit).numerator:#x} [{positions}]%nat {_at_weight(rest, unit)}"
