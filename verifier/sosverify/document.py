"""Strict access to a certificate's JSON: every value knows its place, and nothing is coerced."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Collection, Container
from dataclasses import dataclass
from typing import NoReturn

from gmpy2 import mpq

from sosverify import limits
from sosverify.errors import InputError, RejectedError, excerpt
from sosverify.names import naming_fault
from sosverify.polynomial import Monomial, Polynomial

_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]*)(?:/[1-9][0-9]*)?")
_POWER = re.compile(r"([^^]+)(?:\^([1-9][0-9]{0,8}))?")


@dataclass(frozen=True)
class Node:
    value: object
    place: str = ""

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
        self.require(key in self, f"the field '{key}' is missing")
        return Node(self._object()[key], f"{self.place}/{key}")

    def fields(self) -> list[str]:
        return list(self._object())

    def only(self, *keys: str) -> None:
        """Refuse every other field, so that nothing in the file goes unchecked."""
        allowed = set(keys)
        for key in self._object():
            self.require(key in allowed, f"unknown field '{excerpt(key)}'")

    def items(self, count: int | None = None) -> list[Node]:
        if not isinstance(self.value, list):
            self.reject("expected a list")
        found = len(self.value)
        self.require(count in (None, found), f"expected {count} entries, found {found}")
        return [Node(item, f"{self.place}/{i}") for i, item in enumerate(self.value)]

    def text(self) -> str:
        if not isinstance(self.value, str):
            self.reject("expected a string")
        return self.value

    def choice(self, options: Collection[str]) -> str:
        if self.text() not in options:
            self.reject(
                f"'{excerpt(self.text())}' is not one of: {excerpt(', '.join(options), 200)}"
            )
        return self.text()

    def natural(self) -> int:
        if type(self.value) is not int or self.value < 0:
            self.reject("expected an integer that is not negative")
        return self.value

    def number(self) -> mpq:
        if not isinstance(self.value, str) or not _NUMBER.fullmatch(self.value):
            self.reject('expected an exact number in a string, such as "-3/4"')
        limits.require(len(self.value), limits.DIGITS, "the number of digits")
        return mpq(self.value)

    def square_matrix(self, side: int) -> list[list[mpq]]:
        return [[entry.number() for entry in row.items(side)] for row in self.items(side)]

    def lower_triangle(self, side: int) -> list[list[mpq]]:
        rows = enumerate(self.items(side), start=1)
        return [[entry.number() for entry in row.items(length)] for length, row in rows]

    def new_names(self, taken: Collection[str], count: int | None = None) -> tuple[str, ...]:
        names = tuple(item.text() for item in self.items(count))
        if fault := naming_fault([*taken, *names]):
            self.reject(f"'{excerpt(fault[0])}' {fault[1]}")
        return names

    def polynomial(self, variables: Container[str]) -> Polynomial:
        terms = {self._monomial(key, variables): self[key].number() for key in self._object()}
        self.require(len(terms) == len(self._object()), "a monomial is listed twice")
        return Polynomial(terms.items())

    def _monomial(self, text: str, variables: Container[str]) -> Monomial:
        powers: dict[str, int] = {}
        for factor in [] if text == "1" else text.split("*"):
            match = _POWER.fullmatch(factor)
            if not match or match[1] not in variables or match[1] in powers:
                self.reject(f"'{excerpt(text)}' is not a monomial in the variables in scope")
            powers[match[1]] = int(match[2] or 1)
            limits.require(powers[match[1]], limits.EXPONENT, "an exponent")
        return tuple(sorted(powers.items()))


def _without_duplicates(pairs: list[tuple[str, object]]) -> dict[str, object]:
    fields: dict[str, object] = {}
    for key, value in pairs:
        if key in fields:
            raise ValueError(f"the key '{excerpt(key)}' appears twice in one object")
        fields[key] = value
    return fields


def load(text: str, name: str, decimal: Callable[[str], object] = float) -> Node:
    try:
        return Node(json.loads(text, object_pairs_hook=_without_duplicates, parse_float=decimal))
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{name}: {place}: not valid JSON: {error.msg}") from None
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
