"""Auxiliary variables, which stand for terms that are not polynomials.

The constraints of a definition hold exactly when its term is defined and the variable is its value.
"""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

from sosverify import limits
from sosverify.formula import Formula, Junction, Relation
from sosverify.polynomial import Polynomial

# The number of arguments; None is two or more.
ARITY = {"abs": 1, "sqrt": 1, "min": None, "max": None, "quotient": 2, "division": 2, "ite": 2}
SINCE_VERSION_2 = {"polynomial": 1, "floor": 1, "root": 2}
ARITY |= SINCE_VERSION_2
CALCULUS = {"diff": 2, "at": None}  # only beside unknowns; they are evaluated, not constrained
_CHOICES = ("polynomial", "abs", "min", "max", "ite")  # the value is an argument, or its negative
_ZERO = Polynomial()


class Definition(NamedTuple):
    """A `quotient` is undefined where the divisor is zero; a `division` is SMT-LIB's total one."""

    name: str
    operation: str
    arguments: tuple[Polynomial, ...]
    condition: Formula | None = None  # of an `ite`

    def names(self) -> set[str]:
        tested = set() if self.condition is None else self.condition.names()
        return tested.union(*(argument.names() for argument in self.arguments))

    def meaning(self) -> Hashable:
        condition = self.condition and self.condition.meaning()
        return self.name, self.operation, self.arguments, condition

    def substitute(self, values: Mapping[str, Polynomial]) -> Definition:
        arguments = tuple(argument.substitute(values) for argument in self.arguments)
        condition = self.condition and self.condition.substitute(values)
        return Definition(self.name, self.operation, arguments, condition)

    def constraints(self) -> list[Formula]:
        if self.operation in CALCULUS:
            return []
        value, first, last = Polynomial.variable(self.name), self.arguments[0], self.arguments[-1]
        if self.condition is not None:
            then = Junction("and", (self.condition, Relation(value, "=", first)))
            otherwise = Junction("and", (self.condition.negation(), Relation(value, "=", last)))
            return [Junction("or", (then, otherwise))]
        if self.operation == "polynomial":
            return [Relation(value, "=", first)]
        if self.operation == "floor":
            above = value + Polynomial.constant(1)
            return [Relation(value, "<=", first), Relation(first, "<", above)]
        if index := self._index():
            sign = [] if index % 2 else [Relation(value, ">=", _ZERO)]
            return [*sign, Relation(value**index, "=", first)]
        if self.operation == "quotient":
            return [Relation(last, "!=", _ZERO), Relation(value * last, "=", first)]
        if self.operation == "division":
            exact = Relation(value * last, "=", first)
            return [Junction("or", (Relation(last, "=", _ZERO), exact))]
        choices = (first, -first) if self.operation == "abs" else self.arguments
        symbol = "<=" if self.operation == "min" else ">="
        reached = Junction("or", tuple(Relation(value, "=", choice) for choice in choices))
        return [*(Relation(value, symbol, choice) for choice in choices), reached]

    def _index(self) -> int | None:
        if self.operation == "root":
            return int(self.arguments[1].constant_term())
        return 2 if self.operation == "sqrt" else None

    def undefined(self) -> Relation | None:
        """Where the term has no value, given that its arguments have."""
        if (index := self._index()) and index % 2 == 0:
            return Relation(self.arguments[0], "<", _ZERO)
        return Relation(self.arguments[1], "=", _ZERO) if self.operation == "quotient" else None

    def is_integer(self, integers: Container[str]) -> bool:
        """Whether the term is an integer wherever these variables are."""
        if self.operation in _CHOICES:
            return all(argument.is_integer(integers) for argument in self.arguments)
        return self.operation == "floor"

    def term(self) -> str:
        first, *rest = self.arguments
        if self.operation in ("quotient", "division"):
            return f"({first})/({rest[0]})"
        if self.operation == "polynomial":
            return str(first)
        if self.operation == "at":
            pairs = (f"{x} = {u}" for x, u in zip(rest[::2], rest[1::2], strict=True))
            return f"at({first}, {', '.join(pairs)})"
        shown = self.arguments if self.condition is None else (self.condition, *self.arguments)
        return f"{self.operation}({', '.join(map(str, shown))})"

    def __str__(self) -> str:
        return f"{self.name} = {self.term()}"


def _congruence(first: Definition, second: Definition) -> Formula:
    """Division by zero is a function of the numerator."""
    (p, q), (r, s) = first.arguments, second.arguments
    same = Relation(Polynomial.variable(first.name), "=", Polynomial.variable(second.name))
    differences = Relation(q, "!=", _ZERO), Relation(s, "!=", _ZERO), Relation(p, "!=", r)
    return Junction("or", (*differences, same))


def defining_constraints(definitions: Sequence[Definition]) -> Iterator[Formula]:
    divisions: list[Definition] = []
    for definition in definitions:
        yield from definition.constraints()
        if definition.operation == "division":
            yield from (_congruence(earlier, definition) for earlier in divisions)
            divisions.append(definition)
            limits.require(len(divisions), limits.DIVISIONS, "the number of divisions")


def exclusion(definitions: Sequence[Definition]) -> str:
    gaps = " or ".join(dict.fromkeys(str(gap) for d in definitions if (gap := d.undefined())))
    return gaps and f"points where a term is undefined ({gaps}) are excluded"


def quantification(definitions: Sequence[Definition]) -> str:
    words = "division by zero is an arbitrary function of the numerator, which is quantified"
    is_divided = any(definition.operation == "division" for definition in definitions)
    return f"{words} like the variables" if is_divided else ""


def qualified(claim: str, definitions: Sequence[Definition]) -> str:
    """A claim with what it needs to be true as it reads. What it leaves out comes first."""
    terms = f"here {', '.join(map(str, definitions))}" if definitions else ""
    parts = exclusion(definitions), claim, terms, quantification(definitions)
    return "; ".join(filter(None, parts))
