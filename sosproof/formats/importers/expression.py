"""Expressions that keep their shape, since the shape is the proof, and know their exact value."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import comb
from typing import Literal

from flint import fmpq_mpoly

from sosproof.algebra.ring import degree
from sosverify import limits
from sosverify.errors import InputError

# FLINT aborts when memory runs out, so one sum, power or product may not be larger than this.
_MOST_TERMS, _MOST_BITS = 1_000_000, 2_000_000_000


@dataclass(frozen=True, eq=False)
class Expression:
    """Its value is top/bottom in lowest terms, with bottom monic."""

    kind: Literal["atom", "sum", "product", "power"]
    top: fmpq_mpoly
    bottom: fmpq_mpoly
    parts: tuple["Expression", ...] = ()
    exponent: int = 1
    place: str = ""

    def operands(self, kind: str) -> Sequence["Expression"]:
        return self.parts if self.kind == kind else (self,)


def atom(value: fmpq_mpoly, place: str = "") -> Expression:
    return Expression("atom", value, value.context().constant(1), place=place)


def expanded(value: fmpq_mpoly) -> Expression:
    """A polynomial as the sum of its terms."""
    terms = [atom(value.context().from_dict({m: c})) for m, c in value.terms()]
    return add(terms) if terms else atom(value)


def _lowest(top: fmpq_mpoly, bottom: fmpq_mpoly) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    if bottom.is_one():
        return top, bottom
    common = top.gcd(bottom) * bottom.leading_coefficient()
    return top / common, bottom / common


def _bits(polynomial: fmpq_mpoly) -> int:
    return max((c.height_bits() for c in polynomial.coeffs()), default=0)


def times(left: fmpq_mpoly, right: fmpq_mpoly) -> fmpq_mpoly:
    work, total = len(left) * len(right), degree(left) + degree(right)
    limits.require(work, limits.TERM_PRODUCTS, "the number of term products in an expansion")
    limits.require(total, limits.EXPONENT, "the degree of a product")
    bits = _bits(left) + _bits(right)
    limits.require(bits * 3 // 10, limits.DIGITS, "the number of digits in a product")
    terms = min(work, comb(left.context().nvars() + total, total))
    limits.require(terms * bits, _MOST_BITS, "the size of a product, in bits,")
    return left * right


def _raised(base: fmpq_mpoly, exponent: int) -> fmpq_mpoly:
    total, bits = degree(base) * exponent, (_bits(base) + len(base).bit_length()) * exponent
    limits.require(max(total, exponent), limits.EXPONENT, "the degree of a power")
    limits.require(bits * 3 // 10, limits.DIGITS, "the number of digits in a power")
    terms = min(comb(len(base) + exponent, exponent), comb(base.context().nvars() + total, total))
    limits.require(terms, _MOST_TERMS, "the number of terms in a power")
    limits.require(terms * bits, _MOST_BITS, "the size of a power, in bits,")
    return base**exponent


def add(terms: Sequence[Expression]) -> Expression:
    if len(terms) == 1:
        return terms[0]
    top, bottom = terms[0].top, terms[0].bottom
    for term in terms[1:]:
        if term.bottom == bottom:
            top = top + term.top
        else:
            top = times(top, term.bottom) + times(term.top, bottom)
            top, bottom = _lowest(top, times(bottom, term.bottom))
    parts = tuple(part for term in terms for part in term.operands("sum"))
    limits.require(len(parts), _MOST_TERMS, "the number of terms in a sum")
    return Expression("sum", *_lowest(top, bottom), parts, place=terms[0].place)


def multiply(factors: Sequence[Expression]) -> Expression:
    if len(factors) == 1:
        return factors[0]
    top, bottom = factors[0].top, factors[0].bottom
    for factor in factors[1:]:
        top = times(top, factor.top)
        bottom = bottom if factor.bottom.is_one() else times(bottom, factor.bottom)
    parts = tuple(part for factor in factors for part in factor.operands("product"))
    limits.require(len(parts), _MOST_TERMS, "the number of factors in a product")
    return Expression("product", *_lowest(top, bottom), parts, place=factors[0].place)


def power(base: Expression, exponent: int) -> Expression:
    if exponent < 0 and base.top.is_zero():
        raise InputError("division by zero")
    top, bottom = (base.top, base.bottom) if exponent >= 0 else (base.bottom, base.top)
    value = _lowest(_raised(top, abs(exponent)), _raised(bottom, abs(exponent)))
    if base.kind == "product":
        return multiply([power(part, exponent) for part in base.parts])
    if base.kind == "power":
        base, exponent = base.parts[0], base.exponent * exponent
    return Expression("power", *value, (base,), exponent, base.place)


def negate(value: Expression, place: str = "") -> Expression:
    return multiply([atom(value.top.context().constant(-1), place or value.place), value])


def renamed(node: Expression, images: Mapping[int, int]) -> Expression:
    """With the variables at some positions replaced by others."""
    if node.kind == "atom":
        context = node.top.context()
        variables = [context.gen(images.get(i, i)) for i in range(context.nvars())]
        return node if node.top.is_constant() else atom(node.top.compose(*variables), node.place)
    parts = [renamed(part, images) for part in node.parts]
    if node.kind == "power":
        return power(parts[0], node.exponent)
    return add(parts) if node.kind == "sum" else multiply(parts)


def divisors(root: Expression) -> Iterator[fmpq_mpoly]:
    """Each polynomial by which the expression divides, whether or not it cancels."""
    pending, seen = [root], {root}
    while pending:
        node = pending.pop()
        if node.exponent < 0 and not node.parts[0].top.is_constant():
            yield node.parts[0].top
        pending += [part for part in node.parts if part not in seen]
        seen.update(node.parts)
