"""SMT-LIB 2 scripts in the logic QF_NRA.

The assertions are the constraints, and the claim is false: proved is unsat, and refuted is sat.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from sosverify import limits, work
from sosverify.definitions import Definition
from sosverify.errors import InputError
from sosverify.formula import FALSE, Formula, Junction
from sosverify.names import legal_name
from sosverify.problem import Problem
from sosverify.readers.smtlib_syntax import Expression, expressions
from sosverify.readers.smtlib_terms import Function, Terms
from sosverify.readers.smtlib_theory import FUNCTIONS, Truth, Value, sort_of, unknown
from sosverify.readers.source import Source

QUERIES = ("check-sat", "check-sat-assuming")
EXTENSIONS = ("abs", "^", "to_real")  # not in the logic, so a script may define its own
GLOBAL_OPTIONS = (":global-declarations", ":global-decls")
_INERT = re.compile(r"set-(?:info|logic|option)|get-.*|echo")
_ACTIVE = re.compile(r"assert|push|pop|exit|reset(?:-assertions)?|(?:check|declare|define)-.*")


@dataclass
class _Level:
    symbols: list[str] = field(default_factory=list)
    constants: dict[str, str] = field(default_factory=dict)  # the declared ones, with their sorts
    assertions: list[Truth] = field(default_factory=list)


def command_name(command: Expression) -> str:
    return command.items(f"a command in brackets, found {command.describe()}", 1)[0].symbol()


def _sort(sort: Expression) -> str:
    if sort.kind not in ("word", "quoted") or sort.text not in ("Real", "Bool"):
        sort.fail(f"expected the sort Real or Bool, found {sort.describe()}")
    return sort.text


class Script:
    """The declarations and assertions in force. A command that fails changes none of them."""

    def __init__(self) -> None:
        self.terms = Terms()
        self.levels = [_Level()]
        self._length = 0  # a command may use all that came before it

    @property
    def constants(self) -> dict[str, str]:
        return {name: sort for level in self.levels for name, sort in level.constants.items()}

    def execute(self, command: Expression) -> Problem | None:
        """For a query, the problem that it asks about."""
        self.terms.named = []
        self._length += command.length()
        try:
            with work.metered(min(self._length, limits.FILE_SIZE)):
                return self._execute(command_name(command), command)
        except limits.LimitError as error:
            command.fail(str(error))

    def _execute(self, name: str, command: Expression) -> Problem | None:
        match name, command.parts[1:]:
            case "check-sat", []:
                return self.problem()
            case "check-sat-assuming", [listed]:
                return self.problem([self._truth(term) for term in listed.items("a list of terms")])
            case "assert", [term]:
                truth = self._truth(term)
                self._define(self.terms.named)
                self.levels[-1].assertions.append(truth)
            case ("declare-const", [symbol, sort]) | (
                "declare-fun",
                [symbol, Expression(kind="list", parts=[]), sort],
            ):
                self._define([(symbol, unknown(legal_name(symbol.symbol()), _sort(sort)))])
                self.levels[-1].constants[symbol.text] = sort.text
            case "declare-fun", [_, Expression(kind="list") as parameters, _]:
                parameters.fail("uninterpreted functions are not in QF_NRA")
            case "define-const", [symbol, sort, body]:
                self._define_function(symbol, [], sort, body)
            case "define-fun", [symbol, parameters, sort, body]:
                self._define_function(symbol, parameters.items("a list of parameters"), sort, body)
            case "push" | "pop", [] | [Expression(kind="number")] as given:
                self._move(command, name, given[0].text if given else "1")
            case "reset" | "reset-assertions", []:
                self.terms, self.levels = Terms(), [_Level()]
            case "set-option", [key, value] if key.text in GLOBAL_OPTIONS and value.text != "false":
                command.fail("global declarations are not supported")
            case _ if not _INERT.fullmatch(name):
                command.fail(
                    f"{command.parts[0].describe()} is unsupported, or has wrong arguments"
                )
            case _, arguments:
                self.refuse_swallowed(command)
                for before, part in pairwise([] if name.startswith("get-") else arguments):
                    is_stray_list = part.parts and before.kind != "keyword"
                    if is_stray_list or before.kind in ("string", "quoted"):
                        part.fail("an argument too many: a bracket or a quote is missing before it")
        return None

    def swallowed(self, command: Expression) -> Expression | None:
        """A command that a misplaced bracket has put inside this one, at any depth."""
        # The list of get-value may start with a variable called pop.
        names = self.terms.symbols if command.parts[0].text == "get-value" else ()
        for part in command.walk():
            head = part.parts[0].text if part.parts and part is not command else ""
            if _ACTIVE.fullmatch(head) and head not in names:
                return part
        return None

    def refuse_swallowed(self, command: Expression) -> None:
        if part := self.swallowed(command):
            part.fail("a command inside a command: a bracket is missing before it")

    def _truth(self, term: Expression) -> Truth:
        if not isinstance(value := self.terms.value(term), Truth):
            term.fail("expected a term of sort Bool")
        return value

    def _define(self, meanings: Sequence[tuple[Expression, Value | Function]]) -> None:
        new: dict[str, Value | Function] = {}
        for symbol, meaning in meanings:
            name = symbol.symbol()
            # A function's body is read at each call, so no symbol in use may change its meaning.
            is_core = name in FUNCTIONS and name not in EXTENSIONS
            if is_core or name in self.terms.built_in or name in self.terms.symbols or name in new:
                symbol.fail(f"{symbol.describe()} is already declared")
            new[name] = meaning
        self.terms.symbols.update(new)
        self.levels[-1].symbols += new

    def _define_function(
        self, symbol: Expression, parameters: list[Expression], sort: Expression, body: Expression
    ) -> None:
        pairs = [parameter.items("(NAME SORT)", 2, 2) for parameter in parameters]
        sorts = {name.symbol(): _sort(kind) for name, kind in pairs}
        if len(sorts) < len(pairs):
            symbol.fail("a parameter is repeated")
        stand_ins = {name: unknown(f"#{name}", kind) for name, kind in sorts.items()}
        value = self.terms.value(body, stand_ins)
        if sort_of(value) != _sort(sort):
            body.fail(f"expected a term of sort {sort.text}")
        if sorts and self.terms.named:
            body.fail("a term inside a function cannot be named")
        meaning = Function(sorts, body) if sorts else value
        self._define([*self.terms.named, (symbol, meaning)])

    def _move(self, command: Expression, name: str, count: str) -> None:
        if not re.fullmatch("[0-9]{1,4}", count):
            command.fail("expected a whole number of levels below 10,000")
        if name == "push":
            work.spend(4 * int(count))
            self.levels += [_Level() for _ in range(int(count))]
        elif int(count) >= len(self.levels):
            command.fail(f"only {len(self.levels) - 1} level(s) can be popped")
        else:
            for _ in range(int(count)):
                for symbol in self.levels.pop().symbols:
                    del self.terms.symbols[symbol]

    def problem(self, assumptions: Sequence[Truth] = ()) -> Problem:
        truths = [*(truth for level in self.levels for truth in level.assertions), *assumptions]
        limits.require(sum(t.size for t in truths), limits.EXPANSION, "the size of the assertions")
        constraints: list[Formula] = []
        for formula in (truth.formula for truth in truths):
            is_list = isinstance(formula, Junction) and formula.word == "and"
            constraints += formula.parts if isinstance(formula, Junction) and is_list else [formula]
        used = self.definitions_for({name for formula in constraints for name in formula.names()})
        return Problem.defining(list(map(legal_name, self.constants)), constraints, FALSE, used)

    def definitions_for(self, names: set[str]) -> list[Definition]:
        """The others restrict nothing, since every function of SMT-LIB is total."""
        needed, used = set(names), []
        for definition in reversed(self.terms.theory.auxiliaries.definitions):
            if definition.name in needed:
                needed |= definition.names()
                used.append(definition)
        return used[::-1]


def parse(source: Source) -> tuple[Problem, tuple[str, ...]]:
    """The problem at the script's only query, or at its end if it has none."""
    script, asked, warnings, command = Script(), None, [], None
    try:
        for command in expressions([source.text]):
            if command_name(command) == "exit":
                script.refuse_swallowed(command)
                break
            if asked is not None and command_name(command) in QUERIES:
                command.fail("a problem has one query; 'sosproof smt' answers several")
            if asked is not None and command_name(command) == "assert":
                warnings = [f"{source.name}: assertions after the query are not part of it"]
            asked = script.execute(command) or asked
        if command is None:
            raise InputError("there is no command")
        return asked or script.problem(), tuple(warnings)
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None
