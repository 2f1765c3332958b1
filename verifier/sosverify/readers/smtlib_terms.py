"""SMT-LIB terms: symbols, `let`, functions, annotations and quantifiers.

"For all x, B" has a Boolean variable as its formula, and "not B" at new constants as its denial.
A model of the script gives that variable the truth value, and the constants a counterexample if
there is one; so both are then exact. Conversely the denial implies what it stands for, but the
variable does not: a problem that uses it is weakened.
"""

import re
from collections.abc import Generator, Iterator, Sequence
from typing import NamedTuple

from sosverify import work
from sosverify.errors import InputError, excerpt
from sosverify.polynomial import Polynomial
from sosverify.readers.numerals import decimal
from sosverify.readers.smtlib_foreign import FOREIGN_CONSTANT, FOREIGN_FUNCTION, foreign_signature
from sosverify.readers.smtlib_logic import (
    ALWAYS,
    NEVER,
    ZERO,
    Element,
    Truth,
    Value,
    converted,
    negation,
    positive,
    relation,
    variable,
)
from sosverify.readers.smtlib_sorts import ANY, BOOL, INT, REAL, Sort, Sorts
from sosverify.readers.smtlib_syntax import Expression
from sosverify.readers.smtlib_theory import FUNCTIONS, Theory
from sosverify.readers.smtlib_unknowns import Signature, Unknown

_NEGATIVE = re.compile(r"-[0-9]+(?:\.[0-9]*)?")
_BINDERS = ("forall", "exists", "match", "lambda", "as", "_")
Bindings = dict[str, Value | None]
_Steps = Generator[tuple[Expression, Bindings], Value, Value]


class Function(NamedTuple):
    sorts: dict[str, Sort]  # of the parameters
    result: Sort
    body: Expression


class Quantifier(NamedTuple):
    """An existential one is kept as the universal one that it denies."""

    sorts: dict[str, Sort]
    body: Expression
    bound: Bindings  # around it
    is_existential: bool
    skolems: tuple[str, ...]
    matrix: Truth  # what is to hold for all values, at the Skolem constants


Meaning = Value | Function | Signature


def _labels(attributes: list[Expression]) -> Iterator[Expression]:
    """The values of `:named`. A misplaced bracket must not hide a term among the attributes."""
    keyword = None
    for part in attributes:
        if keyword is None and part.kind != "keyword":
            part.fail(f"expected an attribute such as :named, found {part.describe()}")
        if keyword == ":named":
            yield part
        keyword = part.text if part.kind == "keyword" else None


def of_sort(place: Expression, value: Value, sort: Sort) -> Value:
    try:
        return converted(value, sort)
    except InputError as error:
        place.fail(str(error))


def truth_of(place: Expression, value: Value) -> Truth:
    truth = of_sort(place, value, BOOL)
    assert isinstance(truth, Truth)
    return truth


def _number(text: str) -> Element:
    return Element(Polynomial.constant(decimal(text)), REAL if "." in text else INT)


class Terms:
    def __init__(self, is_naming: bool = False) -> None:
        self.theory, self.sorts = Theory(is_naming), Sorts()
        self.symbols: dict[str, Meaning] = {"true": ALWAYS, "false": NEVER}
        self.built_in: set[str] = set()  # the symbols that were used without a definition
        self.barred: set[str] = set()  # those that were defined between bars: |as| is not as
        self.named: list[tuple[Expression, Value]] = []  # by annotations, in the current command
        self.quantifiers: dict[str, Quantifier] = {}  # by their Boolean variables

    def copy(self) -> "Terms":
        other = Terms(self.theory.is_naming)
        other.theory.auxiliaries = self.theory.auxiliaries.copy()
        other.theory.unknowns, other.sorts.symbols = self.theory.unknowns.copy(), self.sorts.symbols
        other.symbols, other.quantifiers = dict(self.symbols), dict(self.quantifiers)
        other.barred = set(self.barred)
        return other

    def value(
        self, term: Expression, parameters: Bindings | None = None, *, is_strict: bool = False
    ) -> Value:
        """The stack is explicit, since tools write terms that are thousands of levels deep.

        If it is strict, every part must have a sort that we can check.
        """
        stack: list[_Steps] = []
        value: Value | None = None
        part, bound = term, {**(parameters or {})}
        while True:
            work.spend(4)
            if part.kind == "list":
                stack.append(self._steps(part, bound))
            value = None if part.kind == "list" else self._atom(part, bound)
            while True:
                if is_strict and value and value.sort == ANY:
                    term.fail("the sort of a foreign term cannot be checked")
                if value and not stack:
                    return value
                try:
                    part, bound = stack[-1].send(value)  # type: ignore[arg-type]
                    break
                except StopIteration as finished:
                    stack.pop()
                    value = finished.value

    def shared(self, value: Value) -> Value:
        return self.theory.shared(value) if isinstance(value, Truth) else value

    def _steps(self, term: Expression, bound: Bindings) -> _Steps:
        """Yields each subterm whose value it needs."""
        head, *arguments = term.items("a function and its arguments", 1)
        if head.kind == "word" and head.text == "let":
            return (yield from self._let(term, bound))
        if head.kind == "word" and head.text == "!":
            value = yield term.items("(! TERM ATTRIBUTE...)", 3)[1], bound
            self.named += [(label, self.shared(value)) for label in _labels(arguments[1:])]
            return value
        function = self._function(head, bound)
        is_reserved = head.kind == "word" and head.text in ("as", "_") and head.text in self.barred
        if (function is None or is_reserved) and head.text in _BINDERS:
            return (yield from self._binder(term, bound))
        values = []
        for argument in arguments:
            values.append((yield argument, bound))
        if function:
            sorts = (
                function.sorts if isinstance(function, Signature) else (*function.sorts.values(),)
            )
            is_checked = ANY not in (*sorts, *(value.sort for value in values))
            values = _arguments(head, values, sorts)
            if not is_checked:  # by the true sorts, a solver may choose a built-in of that name
                return self._opaque(head)
        if isinstance(function, Function):
            given = dict(zip(function.sorts, map(self.shared, values), strict=True))
            return of_sort(head, (yield function.body, {**given}), function.result)
        if function:
            return self._application(head, function, values)
        if head.text not in FUNCTIONS:
            return self._indexed(head, values)
        try:
            return self.theory.apply(head, values)
        except InputError as error:
            raise type(error)(head.placed(str(error))) from None

    def _function(self, head: Expression, bound: Bindings) -> Function | Signature | None:
        """None for what is built in."""
        if head.kind == "list":
            mark, symbol, *_ = head.items("a function", 3)
            known = f"divisible|{FOREIGN_FUNCTION}"
            if mark.text != "as" and not (mark.text == "_" and re.fullmatch(known, symbol.text)):
                head.fail("expected a function, found a list")
            return None
        name = head.symbol()
        function = bound.get(name) or self.symbols.get(name)
        if isinstance(function, Function | Signature):
            return function
        is_binder = name in _BINDERS and head.kind == "word"
        if function or not (name in FUNCTIONS or is_binder or re.fullmatch(FOREIGN_FUNCTION, name)):
            head.fail(f"{head.describe()} is not a function that is declared or built in")
        self.built_in.add(name)
        return None

    def _indexed(self, head: Expression, values: list[Value]) -> Value:
        """`divisible`, and the foreign functions."""
        if head.parts and head.parts[0].text == "as":
            return self._opaque(head.parts[0])
        if [part.text for part in head.parts[:2]] != ["_", "divisible"]:
            return self._application(head, foreign_signature(head.written(), values), values)
        index = head.items("(_ divisible NUMERAL)", 3, 3)[2]
        if index.kind != "number" or "." in index.text or not decimal(index.text):
            index.fail("expected a positive whole number")
        values = list(map(self.theory.whole, values))
        dividend = self.theory.element(head, _arguments(head, values, (INT,))[0]).polynomial
        rest = self.theory.euclidean("mod", dividend, _number(index.text).polynomial)
        return relation(rest, "=", ZERO)

    def _application(self, place: Expression, function: Signature, values: list[Value]) -> Value:
        given = [self.theory.element(place, v) for v in _arguments(place, values, function.sorts)]
        function = function._replace(sorts=tuple(argument.sort for argument in given))
        name = self.theory.unknowns.application(function, given)
        if function.origin == "foreign":
            remark = f"the meaning of '{excerpt(function.name)}' is left out"
            self.theory.unknowns.gaps.setdefault(name, place.placed(remark))
        return self.unknown(place, name, function.result)

    def unknown(self, place: Expression, name: str, sort: Sort) -> Value:
        if sort.is_foreign:
            remark = f"the theory of {excerpt(sort.text)} is left out"
            self.theory.unknowns.gaps.setdefault(name, place.placed(remark))
        return variable(name, sort)

    def _atom(self, term: Expression, bound: Bindings) -> Value:
        if term.kind == "number":
            return _number(term.text)
        is_literal = term.kind == "other" and re.fullmatch(FOREIGN_CONSTANT, term.text)
        if is_literal or term.kind == "string":
            return self._indexed(term, [])
        found = bound.get(term.symbol()) or self.symbols.get(term.text)
        if term.kind == "word" and _NEGATIVE.fullmatch(term.text):
            if found is not None:
                advice = f"write (- {term.text[1:]}) or |{term.text}|"
                term.fail(f"{term.describe()} could be a number or a symbol: {advice}")
            self.built_in.add(term.text)
            return _number(term.text)
        if isinstance(found, Truth | Element):
            return found
        if isinstance(found, Signature) and not found.sorts:
            return self._application(term, found, [])
        if found or term.kind != "word" or not re.fullmatch(FOREIGN_CONSTANT, term.text):
            term.fail(f"{term.describe()} {'needs arguments' if found else 'is not declared'}")
        self.built_in.add(term.text)
        return self._indexed(term, [])

    def _let(self, term: Expression, bound: Bindings) -> _Steps:
        _, bindings, body = term.items("(let ((NAME TERM)...) TERM)", 3, 3)
        values: dict[str, Value] = {}
        for binding in bindings.items("a list of bindings"):
            name, definition = binding.items("(NAME TERM)", 2, 2)
            if name.symbol() in values:
                name.fail(f"{name.describe()} is bound twice")
            values[name.text] = self.shared((yield definition, bound))
        hidden = {name: bound.get(name) for name in values}
        bound.update(values)
        value = yield body, bound
        bound.update(hidden)
        return value

    def _opaque(self, word: Expression) -> Value:
        """Never shared, as the term may have bound symbols."""
        name = self.theory.unknowns.fresh(word.text, Unknown(ANY))
        remark = f"the meaning of '{excerpt(word.text)}' is left out"
        self.theory.unknowns.gaps[name] = word.placed(remark)
        return variable(name, ANY)

    def _binder(self, term: Expression, bound: Bindings) -> _Steps:
        head, unknowns = term.items("more arguments", 3)[0], self.theory.unknowns
        if head.text == "_":
            self._function(term, bound)
            return self._indexed(term, [])
        if head.text not in ("forall", "exists"):
            return self._opaque(head)
        _, listed, body = term.items(f"({head.text} ((NAME SORT)...) TERM)", 3, 3)
        sorts, labels = self.sorts.variables(listed, 1), len(self.named)
        skolems = {symbol: unknowns.fresh(symbol, Unknown(sort)) for symbol, sort in sorts.items()}
        inner = {symbol: self.unknown(head, skolems[symbol], sorts[symbol]) for symbol in sorts}
        work.spend(len(bound) // 16)
        truth = truth_of(body, (yield body, bound | inner))
        if len(self.named) > labels:
            body.fail("a term inside a quantifier cannot be named")
        if truth.is_constant:
            return truth
        is_existential, name = head.text == "exists", unknowns.fresh("forall", Unknown(BOOL))
        matrix = negation(truth) if is_existential else truth
        self.quantifiers[name] = Quantifier(
            sorts, body, dict(bound), is_existential, tuple(skolems.values()), matrix
        )
        unknowns.gaps[name] = head.placed("a quantified formula is left out")
        holds = positive(Polynomial.variable(name)).formula
        universal = matrix._replace(formula=holds, is_quantified=True)
        return negation(universal) if is_existential else universal


def _arguments(head: Expression, values: Sequence[Value], sorts: Sequence[Sort]) -> list[Value]:
    try:
        return [converted(value, sort) for value, sort in zip(values, sorts, strict=True)]
    except ValueError:
        head.fail(f"{head.describe()} takes ({excerpt(' '.join(map(str, sorts)))})")
