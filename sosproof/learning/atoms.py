"""Formulas as the literals of a SAT solver. Two are one literal if the verifier identifies them."""

from collections.abc import Container, Hashable, Iterable
from math import ceil, floor

from sosproof.algebra.integral import primitive
from sosverify.polynomial import Polynomial
from sosverify.problem import Formula, Junction, Relation

_ZERO = Polynomial()


class Atoms:
    """A positive literal is p >= 0, p = 0 or a conjunction."""

    def __init__(self, integers: Container[str] = ()) -> None:
        self.integers = integers
        self.relations: dict[int, Relation] = {}  # in normal form
        self._parts: dict[int, tuple[int, ...]] = {}
        self._numbers: dict[Hashable, int] = {}
        self._tight: dict[int, int] = {}
        self._count = 0

    def of(self, formula: Formula) -> int:
        if isinstance(formula, Relation):
            left, symbol, _ = formula.normal()
            return self.sign(left, symbol)
        side = 1 if formula.word == "and" else -1
        return side * self.conjunction(side * self.of(part) for part in formula.parts)

    def conjunction(self, literals: Iterable[int]) -> int:
        parts = tuple(dict.fromkeys(literals))
        if (literal := self._numbers.get(frozenset(parts))) is None:
            literal = self._new(frozenset(parts))
            self._parts[literal], self._parts[-literal] = parts, tuple(-part for part in parts)
        return literal

    def sign(self, left: Polynomial, symbol: str) -> int:
        """Of p >= 0, p > 0, p = 0 or p != 0. An equation keeps the sign that it first had."""
        if symbol in (">", "!="):
            return -(self.sign(-left, ">=") if symbol == ">" else self.sign(left, "="))
        if (literal := self._numbers.get((left, symbol))) is None:
            literal, opposite = self._new((left, symbol)), -left
            self.relations[literal] = Relation(left, symbol, _ZERO)
            if symbol == "=":
                self._numbers[opposite, symbol] = literal
                self.relations[-literal] = Relation(left, "!=", _ZERO)
            else:
                self.relations[-literal] = Relation(opposite, ">", _ZERO)
        return literal

    def _new(self, key: Hashable) -> int:
        self._count += 1
        self._numbers[key] = self._count
        return self._count

    def formula(self, literal: int) -> Formula:
        if literal in self.relations:
            return self.relations[literal]
        parts = tuple(map(self.formula, self._parts[literal]))
        return Junction("and" if literal > 0 else "or", parts if parts[1:] else 2 * parts)

    def alternatives(self, literal: int) -> tuple[int, ...]:
        """Empty unless it is a disjunction."""
        return self._parts.get(literal, ()) if literal < 0 else ()

    def conjuncts(self, literal: int) -> list[int]:
        """The hypotheses that assuming its formula adds to a scope."""
        if literal < 0 or literal in self.relations:
            return [literal]
        parts = self._parts[literal]
        return [c for part in (parts if parts[1:] else 2 * parts) for c in self.conjuncts(part)]

    def tight(self, literal: int) -> int:
        """An inequality in integer variables with its constant rounded; else the literal itself."""
        if literal not in self._tight:
            left, symbol, _ = self.relations[literal]
            self._tight[literal] = literal
            if symbol[0] == ">" and left.degree() and all(x in self.integers for x in left.names()):
                _, form, value = primitive(left)
                least = floor(value) + 1 if symbol == ">" else ceil(value)
                if least != value:
                    self._tight[literal] = self.sign(form - Polynomial.constant(least), ">=")
        return self._tight[literal]
