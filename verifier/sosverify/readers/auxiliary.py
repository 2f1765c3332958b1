"""Gives each distinct term that is not a polynomial a variable of its own."""

from collections.abc import Container, Hashable, Sequence
from itertools import count

from gmpy2 import isqrt, mpq

from sosverify import limits
from sosverify.definitions import Definition
from sosverify.errors import InputError
from sosverify.formula import Formula
from sosverify.polynomial import Polynomial

_STEMS = {"quotient": "div", "division": "div"}


class UndefinedError(InputError):
    """A term has a value nowhere."""


class Auxiliaries:
    def __init__(self, taken: Container[str] = (), prefix: str = "_") -> None:
        self._taken, self._prefix, self._numbers = taken, prefix, count(1)
        self._known: dict[Hashable, Definition] = {}

    @property
    def definitions(self) -> tuple[Definition, ...]:
        return tuple(self._known.values())

    def term(
        self, operation: str, arguments: Sequence[Polynomial], condition: Formula | None = None
    ) -> Polynomial:
        if (value := _folded(operation, arguments)) is not None:
            return value
        key = operation, tuple(arguments), condition
        if key not in self._known:
            limits.require(len(self._known) + 1, limits.AUXILIARIES, "the number of definitions")
            names = (f"{self._prefix}{_STEMS.get(operation, operation)}{k}" for k in self._numbers)
            self._known[key] = Definition(next(n for n in names if n not in self._taken), *key)
        return Polynomial.variable(self._known[key].name)


def _folded(operation: str, arguments: Sequence[Polynomial]) -> Polynomial | None:
    """The term as a polynomial, where constants make it one."""
    if arguments[-1].degree():
        return None
    last = arguments[-1].constant_term()
    if operation in ("quotient", "division") and last:
        return arguments[0].scaled(1 / last)
    if operation == "quotient":
        raise UndefinedError("division by zero")
    if operation == "abs":
        return Polynomial.constant(abs(last))
    if operation == "sqrt":
        if last < 0:
            raise UndefinedError("the square root of a negative number")
        root = mpq(isqrt(last.numerator), isqrt(last.denominator))
        return Polynomial.constant(root) if root * root == last else None
    if operation in ("min", "max") and not any(argument.degree() for argument in arguments):
        values = [argument.constant_term() for argument in arguments]
        return Polynomial.constant(min(values) if operation == "min" else max(values))
    return None
