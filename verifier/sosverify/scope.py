"""Scopes: the variables and the numbered hypotheses that a rule must show to have no solution."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from sosverify import work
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


class Scope:
    """Each hypothesis is a relation in normal form, or a disjunction."""

    def __init__(self, variables: tuple[str, ...], hypotheses: tuple[Formula, ...] = ()) -> None:
        self.variables, self.hypotheses = variables, hypotheses

    @cached_property
    def names(self) -> frozenset[str]:
        work.spend(len(self.variables) // 8)
        return frozenset(self.variables)

    def assuming(self, *formulas: Formula) -> Scope:
        added = tuple(_conjuncts(formulas))
        work.spend(len(added) + len(self.hypotheses) // 16)
        return Scope(self.variables, (*self.hypotheses, *added))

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


class Subproof(NamedTuple):
    """A rule's demand that `node` show `scope` to have no solution."""

    node: Node
    scope: Scope


class Assumption(NamedTuple):
    """What a rule needs and the certificate does not prove."""

    text: str


Demands = Iterator[Subproof | Assumption]
