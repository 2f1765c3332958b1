"""Problems: Boolean combinations of polynomial relations, with a claim or an objective."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Literal

from sosverify.polynomial import Polynomial

# A relation means the set of signs that it allows to left - right.
SIGNS = {
    ">=": frozenset({0, 1}),
    ">": frozenset({1}),
    "<=": frozenset({-1, 0}),
    "<": frozenset({-1}),
    "=": frozenset({0}),
    "!=": frozenset({-1, 1}),
}
_NEGATION = {">=": "<", ">": "<=", "<=": ">", "<": ">=", "=": "!=", "!=": "="}
_MIRROR = {"<=": ">=", "<": ">"}


@dataclass(frozen=True)
class Relation:
    left: Polynomial
    symbol: str
    right: Polynomial

    def negation(self) -> Relation:
        return Relation(self.left, _NEGATION[self.symbol], self.right)

    def normal(self) -> Relation:
        """The same relation as p >= 0, p > 0, p = 0 or p != 0."""
        if self.symbol in _MIRROR:
            return Relation(self.right - self.left, _MIRROR[self.symbol], Polynomial())
        return Relation(self.left - self.right, self.symbol, Polynomial())

    def meaning(self) -> Hashable:
        """Equal for two relations that differ only by the side on which terms stand."""
        normal = self.normal()
        sides = [normal.left, -normal.left] if normal.symbol in ("=", "!=") else [normal.left]
        return normal.symbol, frozenset(sides)

    def __str__(self) -> str:
        return f"{self.left} {self.symbol} {self.right}"


@dataclass(frozen=True)
class Junction:
    word: Literal["and", "or"]
    parts: tuple[Formula, ...]

    def negation(self) -> Junction:
        parts = tuple(part.negation() for part in self.parts)
        return Junction("or" if self.word == "and" else "and", parts)

    def meaning(self) -> Hashable:
        return self.word, frozenset(part.meaning() for part in self.parts)

    def __str__(self) -> str:
        return "(" + f" {self.word} ".join(map(str, self.parts)) + ")"


Formula = Relation | Junction


@dataclass(frozen=True)
class Objective:
    sense: Literal["minimize", "maximize"]
    polynomial: Polynomial

    def at_least_as_good(self, value: Polynomial) -> Relation:
        """What a point shows of the optimum: the far side."""
        return Relation(self.polynomial, "<=" if self.sense == "minimize" else ">=", value)

    def never_better(self, value: Polynomial) -> Relation:
        """What a proof shows of the optimum: the bound."""
        return Relation(self.polynomial, ">=" if self.sense == "minimize" else "<=", value)

    def meaning(self) -> Hashable:
        return self


@dataclass(frozen=True)
class Problem:
    variables: tuple[str, ...]
    constraints: tuple[Formula, ...]
    goal: Formula | Objective

    def difference(self, other: Problem) -> str | None:
        """The part in which two problems differ, whatever the order of their parts."""
        if self.goal.meaning() != other.goal.meaning():
            return "objective" if isinstance(other.goal, Objective) else "claim"
        if {c.meaning() for c in self.constraints} != {c.meaning() for c in other.constraints}:
            return "constraints"
        if set(self.variables) != set(other.variables):
            return "variables"
        return None
