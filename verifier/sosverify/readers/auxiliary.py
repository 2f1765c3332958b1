"""Gives each distinct term that is not a polynomial a variable of its own."""

from collections.abc import Container, Hashable, Sequence
from itertools import count

from gmpy2 import iroot, mpq

from sosverify import limits
from sosverify.definitions import Definition
from sosverify.errors import InputError
from sosverify.formula import Formula, Relation
from sosverify.polynomial import Polynomial

_STEMS = {"quotient": "div", "division": "div"}


class UndefinedError(InputError):
    """A term has a value nowhere."""


def binary_bounds(name: str) -> tuple[Relation, Relation]:
    value = Polynomial.variable(name)
    return Relation(Polynomial(), "<=", value), Relation(value, "<=", Polynomial.constant(1))


class Auxiliaries:
    def __init__(self, taken: Container[str] = (), prefix: str = "_") -> None:
        self._taken, self._prefix, self._number = taken, prefix, 0
        self._known: dict[Hashable, Definition] = {}

    def copy(self) -> "Auxiliaries":
        other = Auxiliaries(self._taken, self._prefix)
        other._number, other._known = self._number, dict(self._known)
        return other

    @property
    def definitions(self) -> tuple[Definition, ...]:
        return tuple(self._known.values())

    def term(
        self, operation: str, arguments: Sequence[Polynomial], condition: Formula | None = None
    ) -> Polynomial:
        if operation in ("div", "mod"):
            return self._euclidean(operation, *arguments)
        if (value := _folded(operation, arguments)) is not None:
            return value
        key = operation, tuple(arguments), condition
        if (definition := self._known.get(key)) is None:
            limits.require(len(self._known) + 1, limits.AUXILIARIES, "the number of definitions")
            stem = self._prefix + _STEMS.get(operation, operation)
            self._number = next(
                k for k in count(self._number + 1) if f"{stem}{k}" not in self._taken
            )
            definition = self._known[key] = Definition(f"{stem}{self._number}", *key)
        return Polynomial.variable(definition.name)

    def _euclidean(self, operation: str, dividend: Polynomial, divisor: Polynomial) -> Polynomial:
        """a = b div(a, b) + mod(a, b), where div(a, b) is an integer and 0 <= mod(a, b) < |b|."""
        size = self.term("abs", [divisor])
        whole = self.term("floor", [self.term("quotient", [dividend, size])])
        if operation == "mod":
            return dividend - size * whole
        return self.term("quotient", [size, divisor]) * whole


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
    if operation == "floor":
        return Polynomial.constant(mpq(last.numerator // last.denominator))
    if operation in ("sqrt", "root") and not arguments[0].degree():
        return _rational_root(arguments[0].constant_term(), int(last) if operation == "root" else 2)
    if operation in ("min", "max") and not any(argument.degree() for argument in arguments):
        values = [argument.constant_term() for argument in arguments]
        return Polynomial.constant(min(values) if operation == "min" else max(values))
    return None


def _rational_root(value: mpq, index: int) -> Polynomial | None:
    if value < 0 and index % 2 == 0:
        kind = "the square" if index == 2 else "an even"
        raise UndefinedError(f"{kind} root of a negative number")
    top, bottom = iroot(abs(value.numerator), index), iroot(value.denominator, index)
    root = mpq(top[0], bottom[0])
    return Polynomial.constant(-root if value < 0 else root) if top[1] and bottom[1] else None
