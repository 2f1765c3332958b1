"""Polynomials and formulas in infix notation, which the formats share but for spelling."""

import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from gmpy2 import mpq

from sosverify.polynomial import Polynomial
from sosverify.problem import Formula, Relation


@dataclass(frozen=True)
class Notation:
    """`power` is a template for a name and an exponent; `words` respells operators."""

    name: Callable[[str], str]
    number: Callable[[mpq], str]
    times: str
    power: str
    words: Mapping[str, str]

    def polynomial(self, polynomial: Polynomial) -> str:
        text = " ".join(self.signed_terms(polynomial)) or "+ 0"
        return text[2:] if text[0] == "+" else "-" + text[2:]

    def signed_terms(self, polynomial: Polynomial) -> list[str]:
        terms = []
        for monomial, coefficient in polynomial.sorted_terms():
            factors = [self.number(abs(coefficient))] * (abs(coefficient) != 1 or not monomial)
            factors += [
                self.name(v) if k == 1 else self.power.format(self.name(v), k) for v, k in monomial
            ]
            terms.append(("- " if coefficient < 0 else "+ ") + self.times.join(factors))
        return terms

    def formula(self, formula: Formula) -> str:
        if isinstance(formula, Relation):
            symbol = self.words.get(formula.symbol, formula.symbol)
            return f"{self.polynomial(formula.left)} {symbol} {self.polynomial(formula.right)}"
        return "(" + f" {self.words[formula.word]} ".join(map(self.formula, formula.parts)) + ")"


def wrapped(text: str, first: str = "", later: str = "") -> str:
    """Break a long line at its spaces only."""
    return textwrap.fill(
        text,
        100,
        initial_indent=first,
        subsequent_indent=later,
        break_long_words=False,
        break_on_hyphens=False,
    )
