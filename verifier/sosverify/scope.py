"""Scopes: the variables and the numbered hypotheses that a rule must show to have no solution."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from sosverify.document import Node
from sosverify.polynomial import Polynomial
from sosverify.problem import Formula, Junction, Relation


def _conjuncts(formulas: Iterable[Formula]) -> Iterator[Formula]:
    for formula in formulas:
        if isinstance(formula, Relation):
            yield formula.normal()
        elif formula.word == "and":
            yield from _conjuncts(formula.parts)
        else:
            yield formula


@dataclass(frozen=True)
class Scope:
    """Each hypothesis is a relation in normal form, or a disjunction."""

    variables: tuple[str, ...]
    hypotheses: tuple[Formula, ...] = ()

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset(self.variables)

    def assuming(self, *formulas: Formula) -> Scope:
        return Scope(self.variables, (*self.hypotheses, *_conjuncts(formulas)))

    def assuming_each(self, polynomials: Iterable[Polynomial], symbol: str) -> Scope:
        return self.assuming(*(Relation(p, symbol, Polynomial()) for p in polynomials))

    def with_variables(self, names: Iterable[str]) -> Scope:
        return Scope((*self.variables, *names), self.hypotheses)

    def _cited(self, index: Node) -> Formula:
        number = index.natural()
        index.require(number < len(self.hypotheses), f"there is no hypothesis {number} in scope")
        return self.hypotheses[number]

    def relation(self, index: Node, *symbols: str) -> Relation:
        """The cited hypothesis, which must be a relation of one of the given kinds."""
        found = self._cited(index)
        if not isinstance(found, Relation) or found.symbol not in symbols:
            kinds = " or ".join(f"p {symbol} 0" for symbol in symbols)
            index.reject(f"hypothesis {index.natural()} is not of the form {kinds}")
        return found

    def alternatives(self, index: Node) -> tuple[Formula, ...]:
        found = self._cited(index)
        if not isinstance(found, Junction):
            index.reject(f"hypothesis {index.natural()} is not a disjunction")
        return found.parts


@dataclass(frozen=True)
class Subproof:
    """A rule's demand that `node` show `scope` to have no solution."""

    node: Node
    scope: Scope


@dataclass(frozen=True)
class Assumption:
    """What a rule needs and the certificate does not prove."""

    text: str


Demands = Iterator[Subproof | Assumption]
