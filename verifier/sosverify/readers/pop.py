"""The statements of the problem language: declarations, goal, constraints and requirements."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from sosverify.errors import InputError
from sosverify.limits import LimitError
from sosverify.problem import SIGNS, Formula, Objective, Problem
from sosverify.readers.auxiliary import binary_bounds
from sosverify.readers.pop_expressions import Expressions
from sosverify.readers.pop_formulas import Formulas, conjuncts, refuse_shared_bounds, run_on
from sosverify.readers.pop_tokens import Token, Tokens
from sosverify.readers.source import Source

if TYPE_CHECKING:
    from sosverify.readers.pop_synthesis import Requirements
    from sosverify.synthesis import Synthesis

_SEPARATORS = ("newline", ";", ",")
_OTHER_TYPES = ("continuous", "float", "double", "bool")
_GOALS = "'minimize', 'maximize' or 'prove'"
_BESIDE_FIND = {
    "subject": "'subject to' cannot stand beside 'find': write 'require ... where CONDITIONS'",
    "prove": "'prove' cannot stand beside 'find': write 'require'",
}


def parse(source: Source) -> tuple[Problem | Synthesis, tuple[str, ...]]:
    tokens = Tokens(source)
    try:
        return _Statements(tokens).read()
    except LimitError as error:
        tokens.fail(tokens.peek(-1), str(error))
    except RecursionError:
        tokens.fail(tokens.peek(-1), "the brackets are nested too deeply")


class _Statements:
    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        self.expressions = Expressions(tokens)
        self.goal: Formula | Objective | None = None
        self.constraints: list[Formula] = []
        self.constrained = False
        self.last: Formula | None = None  # the statement before this one, if it is a constraint
        self.vectors: list[str] = []  # the variables of the claim's `is psd`
        self.keywords: dict[str, Token] = {}  # where the goal and `subject to` stand

    @cached_property
    def requirements(self) -> Requirements:
        from sosverify.readers.pop_synthesis import Requirements

        return Requirements(self.expressions)

    def read(self) -> tuple[Problem | Synthesis, tuple[str, ...]]:
        known, tokens = self.expressions, self.tokens
        while tokens.peek().kind != "end":
            if not tokens.accept(*_SEPARATORS):
                self._statement()
        if self.goal is None and not known.unknowns:
            tokens.fail(tokens.peek(), f"there is nothing to do: expected {_GOALS}")
        goal, warnings = self.goal, known.finish()
        if goal is not None and not known.unknowns:
            return known.problem(goal, self.constraints, self.vectors, known.auxiliaries), warnings
        objective = (self.keywords[goal.sense], goal) if isinstance(goal, Objective) else None
        return self.requirements.synthesis(self.constraints, objective), warnings

    def _note(self, keyword: Token) -> None:
        self.keywords.setdefault(keyword.kind, keyword)
        for kind, cause in _BESIDE_FIND.items():
            if self.expressions.unknowns and kind in self.keywords:
                self.tokens.fail(self.keywords[kind], cause)

    def _statement(self) -> None:
        previous, self.last = self.last, None
        if keyword := self.tokens.accept("subject"):
            self._note(keyword)
            self.tokens.accept(":")
            self.constrained = True
            return
        if keyword := self.tokens.accept("variables"):
            self._variables(keyword)
        elif self.tokens.accept("let"):
            self._let()
        elif keyword := self.tokens.accept("minimize", "maximize", "prove"):
            self._goal(keyword)
        elif self._is_declaration(self.tokens.peek()):
            self._integers(self.tokens.take())
        elif not self.constrained and (keyword := self.tokens.accept_word("find")):
            self.tokens.accept(":")
            self.requirements.find()
            self._note(keyword)
        elif not self.constrained and (keyword := self.tokens.accept_word("require")):
            self.tokens.accept(":")
            self.requirements.require(keyword)
        elif self.expressions.is_word("find"):
            try:
                self._constraint(previous)  # in which it may be a variable
            except InputError:
                self.tokens.fail(self.keywords["subject"], _BESIDE_FIND["subject"])
        else:
            self._constraint(previous)
        self.expressions.refuse_decimal_comma()
        following = self.tokens.peek()
        if following.kind not in (*_SEPARATORS, "subject", "end"):
            self.tokens.fail(
                following, f"expected the end of the line, found {following.describe()}"
            )

    def _variables(self, keyword: Token) -> None:
        known = self.expressions
        if known.declared or known.variables.keys() - known.integers.keys():
            self.tokens.fail(keyword, "'variables' must come once, before any variable is used")
        known.declare(self._names())

    def _is_declaration(self, word: Token) -> bool:
        is_word = word.text.lower() in ("integer", "binary")
        return is_word and not self.expressions.is_taken(word.text)

    def _integers(self, keyword: Token) -> None:
        self.tokens.declarations.add(keyword)
        for name in self._names():
            if name.text.lower() in _OTHER_TYPES and not self.expressions.is_taken(name.text):
                self.tokens.fail(name, "list only integers here: other variables are real")
            self.expressions.declare_integer(name)
            if keyword.text.lower() == "binary":
                self.constraints += binary_bounds(name.text)

    def _names(self) -> list[Token]:
        self.tokens.accept(":")
        names = [self.tokens.expect("name", "a variable's name")]
        while token := self.tokens.accept("name", ","):
            if token.kind == "name":
                names.append(token)
        return names

    def _let(self) -> None:
        name, parameters = self.tokens.expect("name", "a name to define"), []
        if self.tokens.accept("("):
            parameters.append(self.tokens.expect("name", "a parameter's name"))
            while self.tokens.accept(","):
                parameters.append(self.tokens.expect("name", "a parameter's name"))
            self.tokens.expect(")", "')'")
        self.tokens.expect("=", "'='")
        self.expressions.define(name, parameters)

    def _goal(self, keyword: Token) -> None:
        self._note(keyword)
        if self.goal is not None:
            applied = keyword.kind != "prove" and self.tokens.peek().kind == "("
            cause = f"{keyword.text}(...) needs two arguments or more, and " if applied else ""
            self.tokens.fail(keyword, f"{cause}a problem has only one {_GOALS}")
        self.tokens.accept(":")
        while self.tokens.accept("newline"):
            pass
        self.constrained = False
        if self.expressions.unknowns:
            self.expressions.new_auxiliaries()
        if keyword.kind == "prove":
            formulas = Formulas(self.expressions, is_claim=True)
            self.goal, self.vectors = formulas.formula(), formulas.vectors
        elif keyword.kind == "minimize":
            self.goal = Objective("minimize", self.expressions.sum())
        else:
            self.goal = Objective("maximize", self.expressions.sum())

    def _constraint(self, previous: Formula | None) -> None:
        before, first, second = map(self.tokens.peek, (-1, 0, 1))
        if not self.constrained:
            # A second line under 'prove' may be meant as a claim: never take it as a hypothesis.
            if first.kind == "extremum":
                self.expressions.sum()  # 'min (0,5)*x' has a decimal comma, and is told so
            wanted = _GOALS if self.goal is None else "'subject to' before the constraints"
            wanted = "'require'" if self.expressions.unknowns else wanted
            if first.kind in ("+", "-", "*", "/", "or", *SIGNS):
                wanted += " (to continue a line, end it with the operator)"
            self.tokens.fail(first, f"expected {wanted}, found {first.describe()}")
        formula = self.last = Formulas(self.expressions, is_claim=False).formula()
        if previous is not None and (halves := run_on(previous, formula)):
            if before.kind == ",":
                refuse_shared_bounds(self.tokens, before, *halves)
            detached = first.kind in ("+", "-") and second.column > first.column + 1
            if before.kind == "newline" and detached:
                advice = "end that line with the operator, or leave no space after the sign"
                self.tokens.fail(first, f"this could continue the line above: {advice}")
        self.constraints += conjuncts(formula)
