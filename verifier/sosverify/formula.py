"""Boolean combinations of polynomial relations."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Literal, NamedTuple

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
_ZERO = Polynomial()


class Relation(NamedTuple):
    left: Polynomial
    symbol: str
    right: Polynomial

    def negation(self) -> Relation:
        return Relation(self.left, _NEGATION[self.symbol], self.right)

    def normal(self) -> Relation:
        """The same relation as p >= 0, p > 0, p = 0 or p != 0."""
        left, symbol, right = self
        if symbol in _MIRROR:
            return Relation(right - left, _MIRROR[symbol], _ZERO)
        return Relation(left - right, symbol, _ZERO) if right.terms else self

    def meaning(self) -> Hashable:
        """Equal for two relations that differ only by the side on which terms stand."""
        normal = self.normal()
        sides = [normal.left, -normal.left] if normal.symbol in ("=", "!=") else [normal.left]
        return normal.symbol, frozenset(sides)

    def names(self) -> set[str]:
        return self.left.names() | self.right.names()

    def substitute(self, values: Mapping[str, Polynomial]) -> Relation:
        return Relation(self.left.substitute(values), self.symbol, self.right.substitute(values))

    def __str__(self) -> str:
        return f"{self.left} {self.symbol} {self.right}"


class Junction(NamedTuple):
    word: Literal["and", "or"]
    parts: tuple[Formula, ...]

    def negation(self) -> Junction:
        parts = tuple(part.negation() for part in self.parts)
        return Junction("or" if self.word == "and" else "and", parts)

    def meaning(self) -> Hashable:
        return self.word, frozenset(part.meaning() for part in self.parts)

    def names(self) -> set[str]:
        return {name for part in self.parts for name in part.names()}

    def substitute(self, values: Mapping[str, Polynomial]) -> Junction:
        return Junction(self.word, tuple(part.substitute(values) for part in self.parts))

    def __str__(self) -> str:
        return "(" + f" {self.word} ".join(map(str, self.parts)) + ")"


Formula = Relation | Junction
FALSE = Relation(Polynomial(), "!=", Polynomial())
