"""The responses to `get-value`, `get-assignment` and `get-model`."""

from contextlib import suppress

from gmpy2 import mpq

from sosproof.cli.smt import printing
from sosproof.cli.smt.model import ZERO, Model, Number, sign
from sosverify import console, work
from sosverify.document import Node
from sosverify.errors import InputError
from sosverify.names import legal_name
from sosverify.readers.smtlib_logic import Truth, Value, variable
from sosverify.readers.smtlib_script import Script
from sosverify.readers.smtlib_sorts import BOOL, INT, REAL, Sort
from sosverify.readers.smtlib_syntax import Expression
from sosverify.readers.smtlib_unknowns import Signature


class ModelPrinter:
    def __init__(self, script: Script, point: Node, length: int) -> None:
        """The length is that of the point's certificate."""
        # On a copy of the terms, asking for a value does not change the names in later problems.
        self._model = Model(script.terms.copy(), point)
        self._script, self._length = script, length
        self._elements: dict[tuple[Sort, str], int] = {}  # of declared sorts, as they are shown

    def _constant(self, number: Number, sort: Sort) -> str:
        if sort == BOOL:
            return "true" if sign(number) > 0 else "false"
        if sort not in (INT, REAL):
            index = self._elements.setdefault((sort, str(number)), len(self._elements))
            return f"(as @v{index} {_sort(sort)})"
        suffix = ".0" if sort == REAL else ""
        return printing.number(number, suffix) if isinstance(number, mpq) else str(number)

    def _value(self, value: Value) -> str:
        if isinstance(value, Truth):
            return "true" if self._model.truth(value) else "false"
        return self._constant(self._model.number(value.polynomial), value.sort)

    def values(self, terms: list[Expression]) -> str:
        pairs = []
        for term in terms:
            with work.metered(self._length + term.length()):
                value = self._model.terms.value(term)
            try:
                pairs.append(f"({printing.term(term)} {self._value(value)})")
            except InputError as error:
                term.fail(str(error))
        if (radius := self._model.radius) is not None:
            console.print_warnings([f"the values are approximate: a solution is within {radius}"])
        return printing.listed(pairs)

    def assignment(self, labels: list[str]) -> str:
        """Without the formulas that the model does not decide."""
        pairs = []
        for label in labels:
            if isinstance(truth := self._script.terms.symbols[label], Truth):
                with suppress(InputError):
                    pairs.append(f"({printing.symbol(label)} {self._value(truth)})")
        return printing.listed(pairs)

    def model(self) -> str:
        """A symbol of a sort that we lack is left out: no assertion has it."""
        lines, script = [], self._script
        if (radius := self._model.radius) is not None:
            lines.append(f"; approximate: a solution is within {printing.number(radius)}")
        for name, sort in script.constants.items():
            if not sort.is_foreign:
                value = self._value(variable(legal_name(name), sort))
                lines.append(f"(define-fun {printing.symbol(name)} () {_sort(sort)} {value})")
        partial = (function for function in self._model.graphs if function.origin == "partial")
        functions = (*script.functions.values(), *partial)
        lines += (self._function(f) for f in functions if not f.result.is_foreign)
        return "\n".join(["(", *(f"  {line}" for line in lines), ")"])

    def _function(self, function: Signature) -> str:
        """As Z3 does, `div0` gives `div` where the theory does not."""
        is_partial, count = function.origin == "partial", len(function.sorts)
        names = "xy"[:count] if is_partial else [f"x{i}" for i in range(1, count + 1)]
        parameters = list(zip(names, function.sorts, strict=True))
        body = self._constant(ZERO, function.result)
        for arguments, value in self._model.graphs.get(function, {}).values():
            given = zip(parameters, arguments, strict=False)
            tests = [f"(= {name} {self._constant(number, sort)})" for (name, sort), number in given]
            test = tests[0] if len(tests) == 1 else f"(and {' '.join(tests)})"
            body = f"(ite {test} {self._constant(value, function.result)} {body})"
        head = function.name + "0" * is_partial
        while is_partial and head in self._script.terms.symbols:
            head += "!"
        listed = " ".join(f"({name} {_sort(sort)})" for name, sort in parameters)
        return f"(define-fun {printing.symbol(head)} ({listed}) {_sort(function.result)} {body})"


def _sort(sort: Sort) -> str:
    if sort.is_foreign or sort.text.startswith("|"):
        return sort.text
    if not sort.parts:
        return printing.symbol(sort.text)
    head = sort.text[1:].removesuffix(f" {' '.join(map(str, sort.parts))})")
    return printing.listed([*map(_sort, (Sort(head), *sort.parts))], " ")
