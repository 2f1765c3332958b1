"""SMT-LIB terms: symbols, `let`, defined functions and annotations."""

import re
from collections.abc import Generator, Iterator
from dataclasses import dataclass

from sosverify import work
from sosverify.errors import InputError
from sosverify.polynomial import Polynomial
from sosverify.readers.numerals import decimal
from sosverify.readers.smtlib_syntax import Expression
from sosverify.readers.smtlib_theory import CONSTANTS, FUNCTIONS, Theory, Value, sort_of

_NEGATIVE = re.compile(r"-[0-9]+(?:\.[0-9]*)?")
_Bindings = dict[str, Value | None]
_Steps = Generator[tuple[Expression, _Bindings], Value, Value]


@dataclass(frozen=True)
class Function:
    sorts: dict[str, str]  # of the parameters
    body: Expression


def _labels(attributes: list[Expression]) -> Iterator[Expression]:
    """The values of `:named`. A misplaced bracket must not hide a term among the attributes."""
    keyword = None
    for part in attributes:
        if keyword is None and part.kind != "keyword":
            part.fail(f"expected an attribute such as :named, found {part.describe()}")
        if keyword == ":named":
            yield part
        keyword = part.text if part.kind == "keyword" else None


class Terms:
    def __init__(self) -> None:
        self.theory = Theory()
        self.symbols: dict[str, Value | Function] = dict(CONSTANTS)
        self.built_in: set[str] = set()  # the symbols that were used without a definition
        self.named: list[tuple[Expression, Value]] = []  # by annotations, in the current command

    def value(self, term: Expression, parameters: dict[str, Value] | None = None) -> Value:
        """The stack is explicit, since tools write terms that are thousands of levels deep."""
        stack = [self._steps(term, {**(parameters or {})})]
        value: Value | None = None
        while stack:
            try:
                stack.append(self._steps(*stack[-1].send(value)))  # type: ignore[arg-type]
                value = None
            except StopIteration as finished:
                stack.pop()
                value = finished.value
        assert value is not None
        return value

    def _steps(self, term: Expression, bound: _Bindings) -> _Steps:
        """Yields each subterm whose value it needs."""
        work.spend(4)
        if term.kind != "list":
            return self._atom(term, bound)
        head, *arguments = term.items("a function and its arguments", 1)
        if head.kind == "word" and head.text == "let":
            return (yield from self._let(term, bound))
        if head.kind == "word" and head.text == "!":
            value = yield term.items("(! TERM ATTRIBUTE...)", 3)[1], bound
            self.named += [(label, value) for label in _labels(arguments[1:])]
            return value
        name = head.symbol()
        function = self.symbols.get(name)
        is_known = isinstance(function, Function) or (function is None and name in FUNCTIONS)
        if not is_known or bound.get(name) is not None:
            head.fail(f"{head.describe()} is not a function of QF_NRA, nor defined as one")
        values = []
        for argument in arguments:
            values.append((yield argument, bound))
        if isinstance(function, Function):
            if list(map(sort_of, values)) != list(function.sorts.values()):
                head.fail(f"{head.describe()} takes ({' '.join(function.sorts.values())})")
            return (yield function.body, dict(zip(function.sorts, values, strict=True)))
        self.built_in.add(name)
        try:
            return self.theory.apply(name, values)
        except InputError as error:
            head.fail(str(error))

    def _atom(self, term: Expression, bound: _Bindings) -> Value:
        if term.kind == "number":
            return Polynomial.constant(decimal(term.text))
        value = bound.get(term.symbol())
        found = self.symbols.get(term.text) if value is None else value
        if term.kind == "word" and _NEGATIVE.fullmatch(term.text):
            if found is not None:
                advice = f"write (- {term.text[1:]}) or |{term.text}|"
                term.fail(f"{term.describe()} could be a number or a symbol: {advice}")
            self.built_in.add(term.text)
            return Polynomial.constant(decimal(term.text))
        if found is None or isinstance(found, Function):
            term.fail(f"{term.describe()} {'needs arguments' if found else 'is not declared'}")
        return found

    def _let(self, term: Expression, bound: _Bindings) -> _Steps:
        _, bindings, body = term.items("(let ((NAME TERM)...) TERM)", 3, 3)
        values: dict[str, Value] = {}
        for binding in bindings.items("a list of bindings"):
            name, definition = binding.items("(NAME TERM)", 2, 2)
            if name.symbol() in values:
                name.fail(f"{name.describe()} is bound twice")
            values[name.text] = yield definition, bound
        hidden = {name: bound.get(name) for name in values}
        bound.update(values)
        value = yield body, bound
        bound.update(hidden)
        return value
