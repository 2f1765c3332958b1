"""SMT-LIB's sorts. Those of the theories that we lack are foreign."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from sosverify import limits, work
from sosverify.readers.smtlib_syntax import Expression

_FOREIGN = ("Array", "String", "RegLan", "RegEx", "Seq", "Set", "Bag", "RoundingMode")
_FLOATS = {"Float16": "5 11", "Float32": "8 24", "Float64": "11 53", "Float128": "15 113"}


class Sort(NamedTuple):
    text: str
    parts: tuple[Sort, ...] = ()
    is_foreign: bool = False

    def __str__(self) -> str:
        return self.text


BOOL, INT, REAL = Sort("Bool"), Sort("Int"), Sort("Real")
ANY = Sort("any sort", (), True)  # of a foreign term whose sort we do not work out
_Alias = tuple[list[str], Expression]
_OURS = {sort.text: sort for sort in (BOOL, INT, REAL)}


class _Symbol(NamedTuple):
    arity: int
    is_foreign: bool
    alias: _Alias | None  # the parameters and the body


class Sorts:
    def __init__(self) -> None:
        self.symbols: Mapping[str, _Symbol] = {}  # replaced and never changed: a level keeps it
        self._built_in = set(_OURS)  # and those that were used without a declaration

    def declare(
        self, symbol: Expression, arity: int, is_foreign: bool = False, alias: _Alias | None = None
    ) -> None:
        if symbol.symbol() in self.symbols or symbol.text in self._built_in:
            symbol.fail(f"the sort {symbol.describe()} is already declared")
        work.spend(len(self.symbols) // 64)
        self.symbols = {**self.symbols, symbol.text: _Symbol(arity, is_foreign, alias)}

    def define(self, symbol: Expression, listed: Expression, body: Expression) -> None:
        names = [parameter.symbol() for parameter in listed.items("a list of names")]
        self.read(body, dict.fromkeys(names, ANY))
        self.declare(symbol, len(names), alias=(names, body))

    def read(self, sort: Expression, bound: Mapping[str, Sort] = {}, depth: int = 0) -> Sort:
        limits.require(depth, limits.NESTING, "the depth of a sort")
        work.spend(8)
        head, *arguments = sort.items("a sort", 2) if sort.kind == "list" else [sort]
        if head.symbol() in bound and (not arguments or bound[head.text] == ANY):
            return bound[head.text]
        if head.text in _OURS and not arguments:
            return _OURS[head.text]
        if head.text == "_" and arguments and arguments[0].text in ("BitVec", "FloatingPoint"):
            return Sort(sort.written(), (), True)
        parts = tuple(self.read(argument, bound, depth + 1) for argument in arguments)
        if (symbol := self.symbols.get(head.text)) is None:
            if head.text not in (*_FOREIGN, *_FLOATS):
                head.fail(f"the sort {head.describe()} is not declared")
            self._built_in.add(head.text)
            if head.text in _FLOATS:
                return Sort(f"(_ FloatingPoint {_FLOATS[head.text]})", (), True)
        elif len(parts) != symbol.arity:
            head.fail(f"the sort {head.describe()} takes {symbol.arity} argument(s)")
        elif symbol.alias:
            names, body = symbol.alias
            return self.read(body, dict(zip(names, parts, strict=True)), depth + 1)
        name = f"|{head.text}|" if re.search(r"[\s()]", head.text) else head.text
        text = f"({name} {' '.join(map(str, parts))})" if parts else name
        limits.require(len(text), limits.SORT_LENGTH, "the length of a sort")
        return ANY if ANY in parts else Sort(text, parts, symbol is None or symbol.is_foreign)

    def variables(self, listed: Expression, least: int = 0) -> dict[str, Sort]:
        """The parameters of a function, or what a quantifier binds."""
        entries = listed.items("a list of parameters", least)
        pairs = [entry.items("(NAME SORT)", 2, 2) for entry in entries]
        sorts = {name.symbol(): self.read(sort) for name, sort in pairs}
        if len(sorts) < len(pairs):
            listed.fail("a parameter is repeated")
        return sorts
