"""The model in a certificate of `sat`, and the values of terms in it.

The point gives values to the variables of the query, and so to each function at some arguments.
Everywhere else a function is zero. That fixes the value of every other term.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from math import floor
from typing import TYPE_CHECKING, TypeAlias

from gmpy2 import mpq

from sosverify.definitions import Definition
from sosverify.document import Node
from sosverify.errors import InputError
from sosverify.points import check_point
from sosverify.polynomial import Polynomial
from sosverify.problem import SIGNS, Formula, Relation
from sosverify.readers.smtlib_logic import Truth
from sosverify.readers.smtlib_sorts import REAL
from sosverify.readers.smtlib_terms import Terms
from sosverify.readers.smtlib_unknowns import Signature, Unknown

if TYPE_CHECKING:
    from sosproof.cli.smt.algebraic import Irrational

Number: TypeAlias = "mpq | Irrational"
# By the text of the arguments, which is the same for equal numbers: those, and the value.
Graph: TypeAlias = "dict[tuple[str, ...], tuple[list[Number], Number]]"

ZERO = mpq(0)
_DIVISION = Signature("/", (REAL, REAL), REAL, "partial")


def sign(value: Number) -> int:
    return (value > 0) - (value < 0) if isinstance(value, mpq) else value.sign()


class Model:
    """A box proves that a solution exists without naming it. Then the values are those of its
    centre, and a truth value is given only if it is the same throughout the box.
    """

    def __init__(self, terms: Terms, point: Node) -> None:
        self.terms, kind = terms, point["kind"].text()
        given = point["centre" if kind == "box" else "coordinates"]
        self._given = set(names := given.fields())
        self.radius = point["radius"].number() if kind == "box" else None
        self._box_signs = check_point(point, names) if kind == "box" else None
        self._values: dict[str, Number] = {}
        if kind == "algebraic":
            from sosproof.cli.smt.algebraic import coordinates

            self._values |= coordinates(point)
        else:
            self._values |= {name: given[name].number() for name in names}

    def _sources(self) -> dict[str, Definition | Unknown]:
        theory = self.terms.theory
        return {d.name: d for d in theory.auxiliaries.definitions} | theory.unknowns.table

    @cached_property
    def graphs(self) -> dict[Signature, Graph]:
        """Of a partial function, only where the theory leaves it open."""
        found: dict[Signature, Graph] = {}
        for name, source in self._sources().items():
            is_known = name in self._given and _inputs(source) <= self._given
            if is_known and (application := self._open_application(source)):
                function, arguments = application
                entry = arguments, self._values[name]
                found.setdefault(function, {}).setdefault(tuple(map(str, arguments)), entry)
        return found

    def _open_application(
        self, source: Definition | Unknown
    ) -> tuple[Signature, list[Number]] | None:
        if isinstance(source, Definition):
            function = _DIVISION if source.operation == "division" else None
            arguments = list(map(self._evaluate, source.arguments if function else ()))
        else:
            function = source.function
            arguments = [self._evaluate(argument.polynomial) for argument in source.arguments]
        if function and function.origin == "partial":
            is_open = sign(arguments[-1]) == (-1 if function.name == "sqrt" else 0)
            return (function, arguments[:1]) if is_open else None
        return function and (function, arguments)

    def define(self, names: Iterable[str]) -> dict[str, Number]:
        """The values of these variables, which the query may not have had."""
        wanted, gaps = list(names), self.terms.theory.unknowns.gaps
        pending = [name for name in wanted if name not in self._values or name in gaps]
        sources = self._sources() if pending else {}
        while pending:
            if (name := pending.pop()) in gaps:
                raise InputError(f"the model does not give this value: {gaps[name]}")
            if self.radius is not None:
                raise InputError("the model is known only approximately: ask for its variables")
            source = sources.get(name)
            if source and (missing := _inputs(source) - self._values.keys()):
                pending += [name, *missing]
            elif name not in self._values:
                self._values[name] = self._computed(source) if source else ZERO
        return {name: self._values[name] for name in wanted}

    def solve(self, formulas: Iterable[Formula]) -> None:
        """Give a value to each new constant that an equation defines, as in an unrolled loop."""
        sources = self._sources()
        for formula in formulas:
            if isinstance(formula, Relation) and formula.symbol == "=":
                new = [x for x in formula.names() if x not in self._values and x not in sources]
                parts = (formula.left - formula.right).coefficients(new[0]) if len(new) == 1 else {}
                if max(parts, default=0) == 1 and sign(slope := self.number(parts[1])):
                    self._values.setdefault(
                        new[0], self.number(-parts.get(0, Polynomial())) * slope**-1
                    )

    def _computed(self, source: Definition | Unknown) -> Number:
        if application := self._open_application(source):
            function, arguments = application
            return self.graphs.get(function, {}).get(tuple(map(str, arguments)), ([], ZERO))[1]
        if isinstance(source, Definition):
            values = list(map(self._evaluate, source.arguments))
            if source.condition is not None:
                return values[0 if self._holds(source.condition) else 1]
            return _applied(source.operation, values[0], values[-1])
        if source.function is None:  # a Skolem constant
            return ZERO
        values = [self._evaluate(argument.polynomial) for argument in source.arguments]
        return _applied(source.function.name, values[0], values[-1])

    def _evaluate(self, polynomial: Polynomial) -> Number:
        total: Number = ZERO
        for monomial, coefficient in polynomial.terms.items():
            product: Number = coefficient
            for name, exponent in monomial:
                product = product * self._values[name] ** exponent
            total = total + product
        return total

    def _holds(self, formula: Formula) -> bool | None:
        if isinstance(formula, Relation):
            difference, allowed = formula.left - formula.right, SIGNS[formula.symbol]
            if self._box_signs is None:
                return sign(self._evaluate(difference)) in allowed
            signs = self._box_signs(difference)
            return True if signs <= allowed else None if signs & allowed else False
        found, deciding = set(map(self._holds, formula.parts)), formula.word == "or"
        return deciding if deciding in found else None if None in found else not deciding

    def number(self, polynomial: Polynomial) -> Number:
        self.define(polynomial.names())
        return self._evaluate(polynomial)

    def truth(self, truth: Truth) -> bool:
        """Of a quantified formula, only a witness in the model shows anything."""
        for value, formula in ((True, truth.formula), (False, truth.denial)):
            with suppress(*[InputError] * truth.is_quantified):
                self.define(formula.names())
                if self._holds(formula):
                    return value
        if truth.is_quantified:
            raise InputError("the model does not decide this quantified term")
        raise InputError("the model is known only approximately, and does not decide this term")


def _inputs(source: Definition | Unknown) -> set[str]:
    if isinstance(source, Definition):
        return source.names()
    return {name for argument in source.arguments for name in argument.polynomial.names()}


def _applied(operation: str, first: Number, last: Number) -> Number:
    """Where the theory gives it a value."""
    match operation:
        case "abs":
            return first * mpq(sign(first))
        case "floor":
            return mpq(floor(first))
        case "division":
            return first * last**-1
        case "sqrt":
            from sosproof.cli.smt.algebraic import square_root

            return square_root(first)
    direction = mpq(sign(last))
    whole = mpq(floor(first * (last * direction) ** -1)) * direction
    return {"div": whole, "mod": first + last * -whole}[operation]
