"""Strict access to a certificate's JSON: every value knows its place, and nothing is coerced."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Collection, Container, Iterator
from functools import lru_cache
from typing import NoReturn

from gmpy2 import mpq

from sosverify import limits, work
from sosverify.errors import InputError, RejectedError, excerpt
from sosverify.names import naming_fault
from sosverify.polynomial import Monomial, Polynomial

_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]*)(?:/[1-9][0-9]*)?")
_DECIMAL = re.compile(r"-?(?:0|[1-9][0-9]{0,29})(?:\.[0-9]{1,30})?(?:e[-+]?[0-9]{1,3})?")
_POWER = re.compile("[1-9][0-9]{0,8}")
_COMMON = {text: mpq(text) for text in ("0", "1", "-1")}
_INTEGER_DIGITS = 100  # no index or count is longer, and Python is slow to read long integers


def _number(value: object) -> mpq | None:
    if not isinstance(value, str):
        return None
    if value in _COMMON:
        return _COMMON[value]
    if not _NUMBER.fullmatch(value):
        return None
    limits.require(len(value), limits.DIGITS, "the number of digits")
    return mpq(value)


class Node:
    """A value, and the key or index under which its parent holds it."""

    __slots__ = ("_depth", "_key", "_parent", "value", "version")

    def __init__(self, value: object, key: str | int = "", parent: Node | None = None) -> None:
        self.value, self._key, self._parent = value, key, parent
        self._depth: int = 0 if parent is None else parent._depth + 1
        self.version: int = 2 if parent is None else parent.version  # of the format
        if self._depth > limits.JSON_DEPTH:
            limits.require(self._depth, limits.JSON_DEPTH, "the depth of the JSON")

    def since(self, version: int) -> Node:
        self.require(self.version >= version, f"this needs version {version} of the format")
        return self

    @property
    def place(self) -> str:
        node, keys = self, []
        while node._parent is not None:
            keys.append(node._key)
            node = node._parent
        return "/".join(map(str, [node._key, *reversed(keys)]))

    def reject(self, reason: str) -> NoReturn:
        raise RejectedError(reason, self.place or "/")

    def require(self, condition: object, reason: str) -> None:
        if not condition:
            self.reject(reason)

    def _object(self) -> dict[str, object]:
        if not isinstance(self.value, dict):
            self.reject("expected an object")
        return self.value

    def __contains__(self, key: str) -> bool:
        return key in self._object()

    def __getitem__(self, key: str) -> Node:
        if key not in (fields := self._object()):
            self.reject(f"the field '{key}' is missing")
        return Node(fields[key], key, self)

    def fields(self) -> list[str]:
        return list(self._object())

    def only(self, *keys: str) -> None:
        """Refuse every other field, so that nothing in the file goes unchecked."""
        allowed = set(keys)
        for key in self._object():
            if key not in allowed:
                self.reject(f"unknown field '{excerpt(key)}'")

    def _list(self, count: int | None) -> list[object]:
        if not isinstance(self.value, list):
            self.reject("expected a list")
        if count is not None and count != len(self.value):
            self.reject(f"expected {count} entries, found {len(self.value)}")
        return self.value

    def items(self, count: int | None = None) -> list[Node]:
        return [Node(item, i, self) for i, item in enumerate(self._list(count))]

    def each(self) -> Iterator[Node]:
        """As `items`, one at a time."""
        return (Node(item, i, self) for i, item in enumerate(self._list(None)))

    def text(self) -> str:
        if not isinstance(self.value, str):
            self.reject("expected a string")
        return self.value

    def choice(self, options: Collection[str]) -> str:
        if (text := self.text()) not in options:
            self.reject(f"'{excerpt(text)}' is not one of: {excerpt(', '.join(options), 200)}")
        return text

    def natural(self) -> int:
        if type(self.value) is not int or self.value < 0:
            self.reject("expected an integer that is not negative")
        return self.value

    def number(self) -> mpq:
        if (number := _number(self.value)) is None:
            self.reject('expected an exact number in a string, such as "-3/4"')
        return number

    def decimal(self) -> mpq:
        """A number, or a short decimal."""
        if isinstance(text := self.value, str) and text not in _COMMON and _DECIMAL.fullmatch(text):
            return mpq(text)
        return self.number()

    def _numbers(self, count: int) -> list[mpq]:
        """Only an entry that is wrong needs a node, to name its place."""
        numbers = enumerate(map(_number, self._list(count)))
        return [self.items()[i].number() if x is None else x for i, x in numbers]

    def square_matrix(self, side: int) -> list[list[mpq]]:
        return [row._numbers(side) for row in self.items(side)]

    def lower_triangle(self, side: int) -> list[list[mpq]]:
        return [row._numbers(length) for length, row in enumerate(self.items(side), start=1)]

    def new_names(self, taken: Collection[str], count: int | None = None) -> tuple[str, ...]:
        limits.require(len(self._list(count)), limits.VARIABLES, "the number of variables")
        names = tuple(item.text() for item in self.items(count))
        if fault := naming_fault([*taken, *names]):
            self.reject(f"'{excerpt(fault[0])}' {fault[1]}")
        return names

    def polynomial(self, variables: Container[str]) -> Polynomial:
        terms = {
            self._monomial(key, variables): _number(value) or self[key].number()
            for key, value in self._object().items()
        }
        self.require(len(terms) == len(self._object()), "a monomial is listed twice")
        return Polynomial(terms.items())

    def monomial(self, variables: Container[str]) -> Monomial:
        return self._monomial(self.text(), variables)

    def _monomial(self, text: str, variables: Container[str]) -> Monomial:
        if text == "1" or text in variables:
            return () if text == "1" else ((text, 1),)
        powers: dict[str, int] = {}
        for factor in text.split("*"):
            name, caret, digits = factor.partition("^")
            if name not in variables or name in powers or (caret and not _POWER.fullmatch(digits)):
                self.reject(f"'{excerpt(text)}' is not a monomial in the variables in scope")
            powers[name] = int(digits or 1)
            limits.require(powers[name], limits.EXPONENT, "an exponent")
        return tuple(sorted(powers.items()))


def _without_duplicates(pairs: list[tuple[str, object]]) -> dict[str, object]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        seen = set()
        for key, _ in pairs:
            if key in seen:
                raise InputError(f"the key '{excerpt(key)}' appears twice in one object")
            seen.add(key)
    return fields


def parse(text: str, decimal: Callable[[str], object] = float) -> Node:
    @lru_cache(1 << 16)  # indices repeat
    def integer(digits: str) -> object:
        return int(digits) if len(digits) <= _INTEGER_DIGITS else decimal(digits)

    decode = json.JSONDecoder(
        object_pairs_hook=_without_duplicates,
        parse_float=decimal,
        parse_int=integer,
    ).decode
    try:
        try:
            value = decode(text)
        except RecursionError:
            work.allow_deep_nesting()
            value = decode(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        hint = "" if error.pos else "; a certificate is a JSON object, and starts with {"
        raise InputError(f"{place}: not valid JSON: {error.msg}{hint}") from None
    return Node(value)


def load(text: str, name: str, decimal: Callable[[str], object] = float) -> Node:
    """As `parse`, with the file's name in an error."""
    try:
        return parse(text, decimal)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None
