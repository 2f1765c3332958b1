"""After refused commands, an answer is given only if it holds whatever they meant.

`sat` holds if no intended assertion is missing, and `unsat` if each one in force is intended. Both
need every name to have its intended meaning.
"""

import re
from itertools import pairwise
from typing import NamedTuple

from sosverify.readers.smtlib_foreign import FOREIGN_CONSTANT, FOREIGN_FUNCTION
from sosverify.readers.smtlib_script import GLOBAL_OPTIONS, QUERIES, Script
from sosverify.readers.smtlib_syntax import Expression
from sosverify.readers.smtlib_theory import FUNCTIONS

_BOTH = ("sat", "unsat")
_REDEFINED = "a name may not have its intended meaning"
_SORTS = ("Real", "Int", "Bool")
_OBJECTIVES = ("minimize", "maximize")
_STATEMENTS = ("assert", *_OBJECTIVES)
_INERT = ("echo", "set-info", "set-logic", "set-option", *QUERIES)
# An argument too many may be what is left of the next command.
_MOST_ARGUMENTS = {
    **dict.fromkeys(("check-sat", "get-model", "get-assertions", "get-assignment"), 0),
    **dict.fromkeys(("get-proof", "get-unsat-core", "get-unsat-assumptions", "get-objectives"), 0),
    **dict.fromkeys(("assert", "push", "pop", "check-sat-assuming", "echo", "set-logic"), 1),
    **dict.fromkeys(("get-info", "get-option", "get-value", *_OBJECTIVES), 1),
    **dict.fromkeys(("set-info", "set-option", "declare-const", "declare-sort"), 2),
    **dict.fromkeys(("declare-datatype", "declare-datatypes", "define-funs-rec"), 2),
    **dict.fromkeys(("declare-fun", "define-const", "define-sort"), 3),
    **dict.fromkeys(("define-fun", "define-fun-rec"), 4),
}


class _Doubt(NamedTuple):
    command: Expression
    effect: str
    answers: tuple[str, ...]
    depth: int  # it lasts while the stack has this many levels, of which reset-assertions leaves 0


class Doubts:
    """About one script, until it is reset."""

    def __init__(self, script: Script) -> None:
        self.script = script
        self._doubts: list[_Doubt] = []
        self._miscounts: list[tuple[Expression, int]] = []  # each push or pop, with its depth
        self._claimed: dict[str, tuple[Expression, int]] = {}  # names that were never defined
        self._global_option: Expression | None = None
        self._symbols = self._count()

    def _count(self) -> int:
        return len(self.script.terms.symbols) + len(self.script.terms.sorts.symbols)

    def _has_meaning(self, symbol: str) -> bool:
        terms = self.script.terms
        return symbol in terms.symbols or symbol in terms.sorts.symbols or symbol in terms.built_in

    def against(self, answer: str) -> str | None:
        """The reason to withhold it."""
        for doubt in self._doubts:
            if answer in doubt.answers:
                place = f"line {doubt.command.line}, column {doubt.command.column}"
                return f"the command at {place} was refused, so {doubt.effect}"
        return None

    def refused(self, command: Expression) -> bool:
        """Whether it may have been meant to change or to ask something."""
        name, depth = self._evident_name(command), len(self.script.levels)
        if name in _INERT or name.startswith("get-"):
            if name == "set-option" and any(p.text in GLOBAL_OPTIONS for p in command.parts):
                self._global_option = command
            return name in QUERIES
        if name in ("push", "pop"):
            self._miscounts.append((command, depth))
            if name == "pop":
                # Popping a script's own abs or String would bring back the built-in one.
                terms = self.script.terms
                shadows = terms.sorts.symbols or any(map(_may_be_built_in, terms.symbols))
                answers = _BOTH if shadows else ("unsat",)
                self._add(command, "a level may have outlived its pop", answers, 1)
        elif name in _STATEMENTS or name.startswith(("declare-", "define-")):
            scope = 0 if self._global_option and name not in _STATEMENTS else depth
            for symbol in _introduced(name, command):
                self._claimed.setdefault(symbol, (command, scope))
                # A new name is harmless, since each command that uses it is refused in turn.
                if self._has_meaning(symbol) or _is_built_in(symbol):
                    self._add(command, _REDEFINED, _BOTH, scope)
            self._add(command, "the model may violate an intended assertion", ("sat",), depth)
        else:
            self._add(command, "the assertions in force may not be the intended ones", _BOTH, 0)
        return True

    def accepted(self, name: str) -> None:
        depth = 0 if name == "reset-assertions" else len(self.script.levels)
        for command, level in self._miscounts:
            if depth < level:
                self._add(command, "a later pop may have removed the wrong level", _BOTH, 1)
        self._miscounts = [miscount for miscount in self._miscounts if miscount[1] <= depth]
        self._claimed = {name: at for name, at in self._claimed.items() if at[1] <= depth}
        for symbol in filter(self._has_meaning, self._claimed):
            self._add(self._claimed[symbol][0], _REDEFINED, _BOTH, depth)
        symbols = self._count()
        if self._global_option and symbols < self._symbols:
            self._add(self._global_option, "a name that was meant to last is gone", _BOTH, 0)
        self._symbols = symbols
        self._doubts = [doubt for doubt in self._doubts if doubt.depth <= depth]

    def _add(self, command: Expression, effect: str, answers: tuple[str, ...], depth: int) -> None:
        if not any(d.depth <= depth and {*answers} <= {*d.answers} for d in self._doubts):
            self._doubts.append(_Doubt(command, effect, answers, depth))

    def _evident_name(self, command: Expression) -> str:
        """Empty unless it is plainly one command."""
        if not command.parts or self.script.swallowed(command):
            return ""
        head, *arguments = command.parts
        is_single = len(arguments) <= _MOST_ARGUMENTS.get(head.text, len(arguments))
        return head.text if head.kind in ("word", "quoted") and is_single else ""


def _introduced(name: str, command: Expression) -> list[str]:
    """The names that it may have been meant to define."""
    parts = list(command.walk())
    given = [part for key, part in pairwise(parts) if key.text == ":named"]
    if name not in _STATEMENTS:
        first = command.parts[1:2]
        is_plain = all(part.kind in ("word", "quoted") for part in first) and "datatype" not in name
        given += first if is_plain else [part for part in parts if part.text not in _SORTS]
    return [part.text for part in given if part.text]


def _may_be_built_in(symbol: str) -> bool:
    return symbol in FUNCTIONS or bool(
        re.fullmatch(f"{FOREIGN_FUNCTION}|{FOREIGN_CONSTANT}", symbol)
    )


def _is_built_in(symbol: str) -> bool:
    return symbol in FUNCTIONS or symbol in _SORTS or bool(re.match("-[0-9]", symbol))
