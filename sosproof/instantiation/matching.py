"""E-matching on polynomials. The patterns are the applications in a quantifier's matrix.

An argument that is linear in one unbound variable is solved for it. Any other may be equal to the
ground argument by some hypothesis, so a difference only raises the cost. A variable that no
pattern can bind takes each ground term of its sort, if those are few.
"""

from collections.abc import Iterator, Mapping
from itertools import pairwise, product
from math import prod
from typing import NamedTuple

from gmpy2 import mpq

from sosproof.instantiation.ground import Arguments, GroundTerms
from sosverify import work
from sosverify.polynomial import Polynomial
from sosverify.readers.smtlib_sorts import INT, REAL
from sosverify.readers.smtlib_syntax import Expression

_Pairs = tuple[tuple[str, str], ...]  # each pattern that was used, with its ground term


class Tuning:
    most_guesses = 150  # two variables among a dozen terms, as in a claim that two numbers exist
    highest_cost = 3  # no stage goes further, and the search for matches can stop there


class Match(NamedTuple):
    values: Mapping[str, Polynomial]  # of the bound variables
    pairs: _Pairs = ()
    cost: int = 1  # and one more for each step that plain E-matching would not take


class Patterns:
    """Of one quantifier. Its Skolem constants stand for the variables that it binds."""

    def __init__(self, name: str, ground: GroundTerms) -> None:
        quantifiers, table = ground.quantifiers, ground.table
        quantifier, listed = quantifiers[name], list(table)
        self.variables, self._table = quantifier.skolems, table
        own = listed[listed.index(self.variables[0]) : listed.index(name)]  # made in its body
        bound = {n for n in own if table[n].function is None}  # here, or by a quantifier inside
        direct = ground.subterms(quantifier.matrix.formula.names())
        inner = (quantifiers[n].matrix.formula for n in own if n in quantifiers)
        names = direct | ground.subterms(n for formula in inner for n in formula.names())
        below = {n: ground.subterms([n]) for n in names}
        self._open, self._unused = {n for n in names if below[n] & bound}, bound - names
        self._below = {n: below[n] for n in own if n in self._open and table[n].function}
        self._brings = [pattern for pattern in self._below if pattern in direct]
        named = set(_pattern_symbols(quantifier.body))
        chosen = [n for n in self._below if (f := table[n].function) and f.name in named]
        self._triggers = {
            variable: self._binding(variable, chosen) or self._binding(variable, [*self._below])
            for variable in self.variables
        }
        self._known: dict[_Pairs, Match | None] = {}

    def _binding(self, variable: str, patterns: list[str]) -> list[str]:
        return [
            pattern
            for pattern in patterns
            if any(_slope(term, variable) for term, _ in self._table[pattern].arguments)
        ]

    def matches(self, ground: GroundTerms, combines: bool) -> Iterator[Match]:
        """Unless it combines terms, the patterns of a match are all parts of one."""
        guessed = [variable for variable in self.variables if not self._triggers[variable]]
        choices = [
            ground.of_sort(self._table[variable].sort)[: 1 if variable in self._unused else None]
            for variable in guessed
        ]
        if prod(map(len, choices)) <= (Tuning.most_guesses if combines else 1):
            for match in self._extended(Match({}, (), 1 + bool(guessed)), ground, combines):
                for values in product(*choices):
                    guess = dict(zip(guessed, values, strict=True))
                    yield match._replace(values={**match.values, **guess})

    def _extended(self, match: Match, ground: GroundTerms, combines: bool) -> Iterator[Match]:
        unbound = (variable for variable in self.variables if variable not in match.values)
        patterns = dict.fromkeys(p for variable in unbound for p in self._triggers[variable])
        if not patterns:
            yield match
        for pattern in patterns:
            used = {pattern, *(other for other, _ in match.pairs)}
            is_one_term = any(used <= below for below in self._below.values())
            present = ground.applications.get(self._table[pattern].function, {})
            for arguments, name in present.items() if is_one_term or combines else ():
                work.spend(4)
                if (pairs := (*match.pairs, (pattern, name))) not in self._known:
                    start = Match(match.values, pairs, match.cost + (not is_one_term))
                    self._known[pairs] = self._unified(start, pattern, arguments)
                if (found := self._known[pairs]) and len(found.values) > len(match.values):
                    yield from self._extended(found, ground, combines)

    def _unified(self, match: Match, pattern: str, arguments: Arguments) -> Match | None:
        values, cost = dict(match.values), match.cost
        for (term, sort), given in zip(self._table[pattern].arguments, arguments, strict=True):
            unbound = [name for name in _names(term) if name in self._open and name not in values]
            if not unbound:
                if (value := _at(term, values)) != given and not _names(value - given):
                    return None
                is_base_case = not _names(term)  # such as an exponent of 0
                cost += value != given and sort in (INT, REAL) and not is_base_case
            elif len(unbound) == 1 and self._triggers.get(unbound[0]):
                if (root := _root(term, unbound[0], given, values)) is not None:
                    is_whole = sort == INT and root.is_integer(_names(root))
                    if is_whole or self._table[unbound[0]].sort != INT:
                        values[unbound[0]] = root
                cost += root is not given
            else:
                cost += sort in (INT, REAL)
        return Match(values, match.pairs, cost) if cost <= Tuning.highest_cost else None

    def chosen(self, match: Match) -> Arguments:
        return tuple(match.values[variable] for variable in self.variables)

    def brought(self, match: Match, ground: GroundTerms) -> int:
        """How many new applications the instance has, but for a descent through the numerals."""
        values, count = dict(match.values), 0
        for pattern in self._brings:
            unknown = self._table[pattern]
            arguments = tuple(_at(term, values) for term, _ in unknown.arguments)
            present = ground.applications.get(unknown.function, {})
            values[pattern] = Polynomial.variable(present.get(arguments, f"?{pattern}"))
            if arguments not in present:
                count += not any(_is_below(arguments, other) for other in present)
        return count


def _names(term: Polynomial) -> set[str]:
    return {name for monomial in term.terms for name, _ in monomial}


def _at(term: Polynomial, values: Mapping[str, Polynomial]) -> Polynomial:
    """Most arguments are a variable or are ground, and substitution is slow."""
    if not (names := _names(term) & values.keys()):
        return term
    name = min(names)
    return values[name] if term == Polynomial.variable(name) else term.substitute(values)


def _root(
    term: Polynomial, name: str, given: Polynomial, values: Mapping[str, Polynomial]
) -> Polynomial | None:
    if term == (variable := Polynomial.variable(name)):
        return given
    if not (slope := _slope(term, name)):
        return None
    return (given - _at(term - variable.scaled(slope), values)).scaled(1 / slope)


def _slope(term: Polynomial, variable: str) -> mpq | None:
    """If it is a number."""
    slope = term.derivative(variable)
    return None if _names(slope) else slope.constant_term()


def _is_below(first: Arguments, second: Arguments) -> bool:
    return all(
        a == b or (not _names(a) | _names(b) and 0 <= a.constant_term() < b.constant_term())
        for a, b in zip(first, second, strict=True)
    )


def _pattern_symbols(body: Expression) -> Iterator[str]:
    for keyword, value in pairwise(body.parts):
        if keyword.kind == "keyword" and keyword.text == ":pattern":
            yield from (part.text for part in value.walk())
