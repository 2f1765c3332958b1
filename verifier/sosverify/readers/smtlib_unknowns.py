"""Variables for what a script leaves open: Skolem constants, and the values of functions.

Each distinct application is a variable. Ackermann's constraints say that equal arguments give
equal values, so they hold exactly when some function has those values.
"""

import re
from collections.abc import Hashable, Iterable, Iterator
from itertools import combinations, product
from typing import Literal, NamedTuple

from sosverify import limits
from sosverify.polynomial import Polynomial
from sosverify.readers.smtlib_logic import ALWAYS, NEVER, Element, Truth, join, negation, relation
from sosverify.readers.smtlib_sorts import ANY, Sort


class Signature(NamedTuple):
    name: str
    sorts: tuple[Sort, ...]
    result: Sort
    origin: Literal["declared", "partial", "foreign"] = "declared"


class Unknown(NamedTuple):
    sort: Sort
    function: Signature | None = None
    arguments: tuple[Element, ...] = ()
    specified: Truth = NEVER  # where the theory gives a partial function its value
    fact: Truth = ALWAYS  # what it says of that value

    def names(self) -> set[str]:
        return self.fact.formula.names().union(*(a.polynomial.names() for a in self.arguments))


class Unknowns:
    def __init__(self) -> None:
        self.table: dict[str, Unknown] = {}
        self.gaps: dict[str, str] = {}  # the variables that are freer than their terms, and why
        self._applied: dict[Unknown, str] = {}

    def copy(self) -> "Unknowns":
        other = Unknowns()
        other.table, other.gaps, other._applied = {**self.table}, {**self.gaps}, {**self._applied}
        return other

    def fresh(self, symbol: str, unknown: Unknown) -> str:
        """No symbol's name starts with just one underscore, and no definition's has a second."""
        limits.require(len(self.table) + 1, limits.VARIABLES, "the number of variables")
        name = f"_{re.sub('[^A-Za-z0-9]', '', symbol[:30]) or 'v'}_{len(self.table) + 1}"
        self.table[name] = unknown
        return name

    def application(self, function: Signature, arguments: Iterable[Element]) -> str:
        unknown = Unknown(function.result, function, tuple(arguments))
        if unknown not in self._applied or ANY in function.sorts:  # see `congruences`
            self._applied[unknown] = self.fresh(function.name, unknown)
        return self._applied[unknown]

    def specify(self, name: str, where: Truth, fact: Truth) -> None:
        fact = join("or", (negation(where), fact))
        self.table[name] = self.table[name]._replace(specified=where, fact=fact)

    def congruences(self, names: Iterable[str]) -> Iterator[Truth]:
        families: dict[Signature, dict[Hashable, list[str]]] = {}
        for name in names:
            _, function, arguments, *_ = self.table[name]
            # Arguments whose sorts are not known may be those of two functions with one symbol.
            if function and ANY not in function.sorts:
                # Arguments that differ only by numbers are never equal: they share a group.
                shape = tuple(p - Polynomial.constant(p.constant_term()) for p, _ in arguments)
                families.setdefault(function, {}).setdefault(shape, []).append(name)
        groups = (two for family in families.values() for two in combinations(family.values(), 2))
        pairs = (pair for two in groups for pair in product(*two))
        needed = (truth for pair in pairs if not (truth := self._congruence(*pair)).is_constant)
        for count, truth in enumerate(needed, 1):
            limits.require(count, limits.CONGRUENCES, "the number of congruence constraints")
            yield truth

    def _congruence(self, first: str, second: str) -> Truth:
        one, other = self.table[first], self.table[second]
        pairs = list(zip(one.arguments, other.arguments, strict=True))
        if one.function and one.function.origin == "partial":
            del pairs[1:]  # where neither is specified, both divisors are zero
        differences = [relation(a.polynomial, "!=", b.polynomial) for a, b in pairs]
        same = relation(Polynomial.variable(first), "=", Polynomial.variable(second))
        return join("or", [one.specified, other.specified, *differences, same])
