"""Numbers, polynomials and formulas as text, abridged when they are long."""

import decimal
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from gmpy2 import mpq

from sosverify.polynomial import Polynomial, monomial_text
from sosverify.problem import Formula, Relation
from sosverify.report import fraction, readable_text

Item = TypeVar("Item")

_ROUNDING = decimal.Context(6, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
_LONGEST_NUMBER = 13
_MOST_TERMS = 10


def rounded(value: mpq) -> str:
    """Always with a decimal point, which no exact number but a bound has."""
    quotient = _ROUNDING.divide(int(value.numerator), int(value.denominator))
    digits, e, exponent = format(quotient, "g").partition("e")
    return digits + ".0" * ("." not in digits) + e + exponent


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" + "s" * (count != 1)


@dataclass
class Notation:
    """Remembers whether it has left anything out, so that the reader can be told."""

    is_full: bool
    has_abridged: bool = False
    bounds: Container[mpq] = ()  # their sizes: one that is a short decimal is shown as that

    def first(self, items: Sequence[Item], most: int) -> tuple[Sequence[Item], int]:
        """The items to show, and how many are left out: never just one."""
        if self.is_full or len(items) <= most + 1:
            return items, 0
        self.has_abridged = True
        return items[:most], len(items) - most

    def number(self, value: mpq) -> str:
        if self.is_full or len(str(value)) <= _LONGEST_NUMBER:
            return str(value)
        self.has_abridged = True
        return rounded(value)

    def constant(self, size: mpq) -> str:
        is_decimal = size in self.bounds and "/" not in (text := readable_text(fraction(size)))
        return text if is_decimal else self.number(size)

    def product(self, weight: mpq, factors: Iterable[str]) -> str:
        return "*".join([*([self.number(weight)] if weight != 1 else []), *factors]) or "1"

    def polynomial(self, polynomial: Polynomial) -> str:
        terms, omitted = self.first(polynomial.sorted_terms(), _MOST_TERMS)
        pieces = [
            ("- " if c < 0 else "+ ")
            + (self.product(abs(c), [monomial_text(m)]) if m else self.constant(abs(c)))
            for m, c in terms
        ]
        text = " ".join(pieces) or "+ 0"
        text = text[2:] if text[0] == "+" else "-" + text[2:]
        return text + (f" + ... {{{omitted} more terms}}" if omitted else "")

    def factor(self, polynomial: Polynomial) -> str:
        """In brackets, unless it is a bare variable or whole number."""
        text = self.polynomial(polynomial)
        return text if text.replace("_", "a").isalnum() else f"({text})"

    def formula(self, formula: Formula) -> str:
        if isinstance(formula, Relation):
            left, right = map(self.polynomial, (formula.left, formula.right))
            return f"{left} {formula.symbol} {right}"
        return f" {formula.word} ".join(
            self.formula(part) if isinstance(part, Relation) else f"({self.formula(part)})"
            for part in formula.parts
        )
