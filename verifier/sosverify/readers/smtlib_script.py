"""The commands of SMT-LIB 2, and the declarations and assertions that they leave in force."""

import re
from collections.abc import Sequence
from itertools import pairwise

from sosverify import limits, work
from sosverify.errors import InputError
from sosverify.names import legal_name
from sosverify.problem import Objective, Problem
from sosverify.readers.smtlib_foreign import datatypes, recursive
from sosverify.readers.smtlib_logic import Truth, variable
from sosverify.readers.smtlib_query import Query
from sosverify.readers.smtlib_sorts import INT, REAL, Sort
from sosverify.readers.smtlib_syntax import Expression
from sosverify.readers.smtlib_terms import Function, Meaning, Terms, of_sort, truth_of
from sosverify.readers.smtlib_theory import EXTENSIONS, FUNCTIONS
from sosverify.readers.smtlib_unknowns import Signature

QUERIES = ("check-sat", "check-sat-assuming")
GLOBAL_OPTIONS = (":global-declarations", ":global-decls")
_INERT = re.compile(r"set-(?:info|logic|option)|get-.*|echo")
_ACTIVE = re.compile(r"assert|push|pop|exit|reset(?:-assertions)?|(?:check|declare|define)-.*")


class _Level:
    def __init__(self, terms: Terms) -> None:
        self.outer_sorts = terms.sorts.symbols
        self.symbols: list[str] = []
        self.constants: dict[str, Sort] = {}  # the declared ones
        self.assertions: list[Truth] = []
        self.objectives: list[tuple[Expression, Objective]] = []
        self.gaps: list[str] = []  # the commands that are left out


def command_name(command: Expression) -> str:
    return command.items(f"a command in brackets, found {command.describe()}", 1)[0].symbol()


class Script:
    """The declarations and assertions in force. A command that fails changes none of them."""

    def __init__(self, is_naming: bool = False) -> None:
        self.terms = Terms(is_naming)
        self.levels = [_Level(self.terms)]
        self.asked: Query | None = None
        self._length = 0  # a command may use all that came before it
        self._history: list[Expression] = []  # the commands since the last reset

    @property
    def constants(self) -> dict[str, Sort]:
        return {name: sort for level in self.levels for name, sort in level.constants.items()}

    @property
    def functions(self) -> dict[str, Signature]:
        listed = (f for f in self.terms.symbols.values() if isinstance(f, Signature))
        return {function.name: function for function in listed if function.origin == "declared"}

    @property
    def assertions(self) -> list[Truth]:
        return [truth for level in self.levels for truth in level.assertions]

    @property
    def objectives(self) -> list[tuple[Expression, Objective]]:
        return [objective for level in self.levels for objective in level.objectives]

    def query(self, truths: Sequence[Truth]) -> Query:
        gaps = [gap for level in self.levels for gap in level.gaps]
        return Query(self.terms, self.constants, truths, gaps)

    def execute(self, command: Expression) -> Problem | None:
        """For a query, the problem that it asks about."""
        self._length += command.length()
        with work.metered(min(self._length, limits.FILE_SIZE)), work.without_collector():
            try:
                return self._attempt(command)
            except limits.LimitError:
                if self.terms.theory.is_naming:
                    raise
            # Written out, the script is past a limit: read it again, naming what it shares.
            work.start_again()
            naming = Script(is_naming=True)
            for earlier in self._history:
                naming._attempt(earlier)
            problem = naming._attempt(command)
        self.terms, self.levels = naming.terms, naming.levels
        self.asked = naming.asked or self.asked
        return problem

    def _attempt(self, command: Expression) -> Problem | None:
        self.terms.named, sorts, name = [], self.terms.sorts.symbols, command_name(command)
        try:
            problem = self._execute(name, command)
        except InputError as error:
            self.terms.sorts.symbols = sorts
            is_placed = str(error).startswith("line ")
            raise type(error)(str(error) if is_placed else command.placed(str(error))) from None
        if name not in QUERIES:
            self._history.append(command)
        return problem

    def _execute(self, name: str, command: Expression) -> Problem | None:
        terms, level = self.terms, self.levels[-1]
        match name, command.parts[1:]:
            case "check-sat", []:
                return self._ask([])
            case "check-sat-assuming", [listed]:
                return self._ask(listed.items("a list of terms"))
            case "assert", [term]:
                truth = truth_of(term, terms.value(term))
                self._define(terms.named)
                level.assertions.append(truth)
            case "minimize" | "maximize", [term]:
                value = terms.theory.element(term, of_sort(term, terms.value(term), REAL))
                self._define(terms.named)
                goal = Objective("minimize" if name == "minimize" else "maximize", value.polynomial)
                level.objectives.append((term, goal))
            case ("declare-const", [symbol, sort]) | (
                "declare-fun",
                [symbol, Expression(kind="list", parts=[]), sort],
            ):
                self._declare_constant(symbol, terms.sorts.read(sort))
            case "declare-fun", [symbol, Expression(kind="list", parts=given), sort]:
                sorts = tuple(map(terms.sorts.read, given))
                self._define([(symbol, Signature(symbol.symbol(), sorts, terms.sorts.read(sort)))])
            case "define-const", [symbol, sort, body]:
                self._define_function(symbol, {}, terms.sorts.read(sort), body)
            case "define-fun", [symbol, listed, sort, body]:
                parameters = terms.sorts.variables(listed)
                self._define_function(symbol, parameters, terms.sorts.read(sort), body)
            case ("define-fun-rec", [_, _, _, _]) | ("define-funs-rec", [_, _]):
                # It is an axiom, which may be false even if nothing uses the function.
                self._define(list(recursive(terms.sorts, command)))
                level.gaps.append(command.placed("a recursive definition is left out"))
            case "declare-sort", [symbol, *given] if len(given) < 2:
                terms.sorts.declare(symbol, given[0].count("arguments") if given else 0)
            case "define-sort", [symbol, listed, body]:
                terms.sorts.define(symbol, listed, body)
            case "declare-datatype" | "declare-datatypes", [first, second]:
                self._define(list(datatypes(terms.sorts, first, second)))
            case "push" | "pop", [] | [Expression(kind="number")] as given:
                self._move(command, name, given[0].count("levels") if given else 1)
            case "reset" | "reset-assertions", []:
                self.terms, self._history = Terms(terms.theory.is_naming), []
                self.levels = [_Level(self.terms)]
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

    def _ask(self, assumptions: list[Expression]) -> Problem:
        assumed = [truth_of(term, self.terms.value(term)) for term in assumptions]
        truths, theory = self.assertions + assumed, self.terms.theory
        # Stored certificates fix how QF_NRA is read. Beyond it, formulas get names much sooner.
        is_beyond = theory.unknowns.table or INT in self.constants.values()
        if is_beyond and not theory.is_naming and sum(t.size for t in truths) > self._length:
            raise limits.LimitError("the assertions have more terms than the script has characters")
        self.asked = self.query(truths)
        return self.asked.problem()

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

    def _define(self, meanings: Sequence[tuple[Expression, Meaning]]) -> None:
        new: dict[str, Meaning] = {}
        for symbol, meaning in meanings:
            name = symbol.symbol()
            # A function's body is read at each call, so no symbol in use may change its meaning.
            is_core = name in FUNCTIONS and name not in EXTENSIONS
            if is_core or name in self.terms.built_in or name in self.terms.symbols or name in new:
                symbol.fail(f"{symbol.describe()} is already declared")
            new[name] = meaning
        self.terms.symbols.update(new)
        self.terms.barred.update(symbol.text for symbol, _ in meanings if symbol.kind == "quoted")
        self.levels[-1].symbols += new

    def _declare_constant(self, symbol: Expression, sort: Sort) -> None:
        name = legal_name(symbol.symbol())
        self._define([(symbol, variable(name, sort))])
        self.terms.theory.unknowns.gaps.pop(name, None)  # of one that was popped
        self.terms.unknown(symbol, name, sort)
        self.levels[-1].constants[symbol.text] = sort

    def _define_function(
        self, symbol: Expression, sorts: dict[str, Sort], result: Sort, body: Expression
    ) -> None:
        value = self.terms.value(body, {name: variable(f"#{name}", s) for name, s in sorts.items()})
        value = of_sort(body, value, result)
        if sorts and self.terms.named:
            body.fail("a term inside a function cannot be named")
        meaning = Function(sorts, result, body) if sorts else self.terms.shared(value)
        self._define([*self.terms.named, (symbol, meaning)])

    def _move(self, command: Expression, name: str, count: int) -> None:
        if name == "push":
            work.spend(4 * count)
            self.levels += [_Level(self.terms) for _ in range(count)]
        elif count >= len(self.levels):
            command.fail(f"only {len(self.levels) - 1} level(s) can be popped")
        else:
            for _ in range(count):
                self.terms.sorts.symbols = self.levels[-1].outer_sorts
                for symbol in self.levels.pop().symbols:
                    del self.terms.symbols[symbol]
