"""A notation that rounds long numbers and cuts long sums short."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from gmpy2 import mpq

from sosproof.algebra.printing import Notation, to_decimal
from sosproof.formats.explain.outline import Line
from sosverify.polynomial import Polynomial
from sosverify.problem import Formula
from sosverify.report import fraction, readable_text

Item = TypeVar("Item")

_LONGEST_NUMBER, _MOST_TERMS = 13, 10  # so that a polynomial takes two lines or so


def rounded(value: mpq) -> str:
    """Always with a decimal point, which no exact number but a bound has."""
    digits, e, exponent = format(to_decimal(value, 6), "g").partition("e")
    return digits + ".0" * ("." not in digits) + e + exponent


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" + "s" * (count != 1)


def fresh(letter: str, taken: Container[str]) -> str:
    """The letters of an explanation may be variables of the problem as well."""
    return letter + "'" * (letter in taken)


@dataclass
class Abridged(Notation):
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
        return self.terms(terms) + (f" + ... {{{omitted} more terms}}" if omitted else "")

    def factor(self, polynomial: Polynomial) -> str:
        """In brackets, unless it is a bare variable or whole number."""
        text = self.polynomial(polynomial)
        return text if text.replace("_", "a").isalnum() else f"({text})"

    def line(self, formula: Formula, remark: str = "", label: str = "") -> Line:
        return Line(label, self.formula(formula, bracketed=False), remark)
