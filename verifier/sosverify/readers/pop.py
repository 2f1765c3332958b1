"""The statements of the problem language: declarations, goal, constraints and requirements."""

from typing import NamedTuple

from sosverify.errors import InputError
from sosverify.limits import LimitError
from sosverify.problem import SIGNS, Formula, Junction, Objective, Problem, Relation
from sosverify.readers.auxiliary import binary_bounds
from sosverify.readers.pop_expressions import Expressions
from sosverify.readers.pop_formulas import Formulas
from sosverify.readers.pop_templates import read_unknown
from sosverify.readers.pop_tokens import Token, Tokens
from sosverify.readers.source import Source
from sosverify.readers.terms import Terms, synthesis_fault
from sosverify.synthesis import Statement, Synthesis

_SEPARATORS = ("newline", ";", ",")
_OTHER_TYPES = ("continuous", "float", "double", "bool")
_GOALS = "'minimize', 'maximize' or 'prove'"
_STARTS = (*_SEPARATORS, "end", "let", "variables", "minimize", "maximize", "prove", "subject")
_BESIDE_FIND = {
    "subject": "'subject to' cannot stand beside 'find': write 'require ... where CONDITIONS'",
    "prove": "'prove' cannot stand beside 'find': write 'require'",
}


class _Requirement(NamedTuple):
    claim: Formula | Objective
    conditions: list[Formula]
    vectors: list[str]
    terms: Terms


def parse(source: Source) -> tuple[Problem | Synthesis, tuple[str, ...]]:
    tokens = Tokens(source)
    try:
        return _Statements(tokens).read()
    except LimitError as error:
        tokens.fail(tokens.peek(-1), str(error))
    except RecursionError:
        tokens.fail(tokens.peek(-1), "the brackets are nested too deeply")


def _conjuncts(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if isinstance(formula, Junction) and formula.word == "and" else (formula,)


def _run_on(first: Formula, second: Formula) -> tuple[Relation, Relation] | None:
    """The relations at which two formulas meet, if they could be the two halves of a chain."""
    while isinstance(first, Junction):
        first = first.parts[-1]
    while isinstance(second, Junction):
        second = second.parts[0]
    alike = first.symbol[0] == second.symbol[0] and first.symbol[0] in "<>"
    return (first, second) if alike and first.right.names() else None


class _Statements:
    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        self.expressions = Expressions(tokens)
        self.goal: Formula | Objective | None = None
        self.constraints: list[Formula] = []
        self.constrained = False
        self.last: Formula | None = None  # the statement before this one, if it is a constraint
        self.vectors: list[str] = []  # the variables of the claim's `is psd`
        self.requirements: list[_Requirement] = []
        self.keywords: dict[str, Token] = {}  # where the goal and `subject to` stand
        self.sought: list[Token] = []  # the names after `find`

    def read(self) -> tuple[Problem | Synthesis, tuple[str, ...]]:
        while self.tokens.peek().kind != "end":
            if not self.tokens.accept(*_SEPARATORS):
                self._statement()
        if self.goal is None and not self.sought:
            self.tokens.fail(self.tokens.peek(), f"there is nothing to do: expected {_GOALS}")
        warnings = self.expressions.finish()
        if self.goal is None or self.sought:
            return self._synthesis(), warnings
        terms = self.expressions.auxiliaries
        return self._problem(_Requirement(self.goal, [], self.vectors, terms)), warnings

    def _problem(self, part: _Requirement) -> Problem:
        variables = [*self.expressions.variables, *part.vectors]
        integers = [name for name in variables if name in self.expressions.integers]
        constraints = [*self.constraints, *part.conditions]
        return Problem.defining(
            variables, constraints, part.claim, part.terms.definitions, integers
        )

    def _synthesis(self) -> Synthesis:
        if not self.requirements:
            self.tokens.fail(self.sought[0], "'find' needs a 'require' that says what must hold")
        variables, objective = tuple(self.expressions.variables), None
        if self.goal is not None:
            definitions = self.expressions.auxiliaries.definitions
            objective = Statement(Problem.defining(variables, (), self.goal, definitions))
        requirements = tuple(Statement(self._problem(part)) for part in self.requirements)
        unknowns = tuple(self.expressions.unknowns.values())
        synthesis = Synthesis(variables, unknowns, requirements, objective)
        if fault := synthesis_fault(synthesis):
            places = {name.text: name for name in self.sought} | self.keywords
            self.tokens.fail(places[fault[0] or str(synthesis.sense)], fault[1])
        return synthesis

    def _note(self, keyword: Token) -> None:
        self.keywords.setdefault(keyword.kind, keyword)
        for kind, cause in _BESIDE_FIND.items():
            if self.sought and kind in self.keywords:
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
            self._find(keyword)
        elif not self.constrained and (keyword := self.tokens.accept_word("require")):
            self._require(keyword)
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

    def _find(self, keyword: Token) -> None:
        self.tokens.accept(":")
        while True:
            self.sought.append(self.tokens.peek())
            self._note(keyword)
            read_unknown(self.expressions)
            if not self._accept_comma() and self.tokens.peek().kind != "name":
                return

    def _accept_comma(self) -> bool:
        """One that goes on with a list, and does not end the statement."""
        following = self.tokens.peek(1)
        is_word = following.text.lower() in ("find", "require", "integer", "binary")
        starts = following.kind in _STARTS or (
            is_word and not self.expressions.is_taken(following.text)
        )
        return not starts and self.tokens.accept(",") is not None

    def _require(self, keyword: Token) -> None:
        known = self.expressions
        if not self.sought:
            advice = "name the unknowns first, or write 'prove' and 'subject to'"
            self.tokens.fail(keyword, f"'require' needs a 'find' before it: {advice}")
        outer, terms = known.auxiliaries, Terms(self.tokens.names, known.unknowns.values())
        known.auxiliaries = terms
        self.tokens.accept(":")
        formulas = Formulas(known, is_claim=True)
        claim = formulas.formula()
        if self.tokens.peek().kind == "newline" and self.tokens.peek(1).text.lower() == "where":
            self.tokens.take()
        conditions = self._conditions() if self.tokens.accept_word("where") else []
        self.requirements.append(_Requirement(claim, conditions, formulas.vectors, terms))
        known.auxiliaries = outer

    def _conditions(self) -> list[Formula]:
        self.tokens.accept("newline")
        formulas = [self._hypothesis()]
        while self._accept_comma():
            comma = self.tokens.peek(-1)
            formulas.append(self._hypothesis())
            if halves := _run_on(*formulas[-2:]):
                self._refuse_shared_bounds(comma, *halves)
        return [part for formula in formulas for part in _conjuncts(formula)]

    def _hypothesis(self) -> Formula:
        formula = Formulas(self.expressions, is_claim=False).formula()
        self.expressions.refuse_decimal_comma()
        return formula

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
        if self.sought:
            self.expressions.auxiliaries = Terms(
                self.tokens.names, self.expressions.unknowns.values()
            )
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
            wanted = "'require'" if self.sought else wanted
            if first.kind in ("+", "-", "*", "/", "or", *SIGNS):
                wanted += " (to continue a line, end it with the operator)"
            self.tokens.fail(first, f"expected {wanted}, found {first.describe()}")
        formula = self.last = Formulas(self.expressions, is_claim=False).formula()
        if previous is not None and (halves := _run_on(previous, formula)):
            if before.kind == ",":
                self._refuse_shared_bounds(before, *halves)
            detached = first.kind in ("+", "-") and second.column > first.column + 1
            if before.kind == "newline" and detached:
                advice = "end that line with the operator, or leave no space after the sign"
                self.tokens.fail(first, f"this could continue the line above: {advice}")
        self.constraints += _conjuncts(formula)

    def _refuse_shared_bounds(self, comma: Token, first: Relation, second: Relation) -> None:
        """By custom, '0 <= x, y <= 1' bounds both x and y on both sides."""
        inner = first.right.names() | second.left.names()
        outer = first.left.names() | second.right.names()
        if second.left.names() and first.right != second.left and not inner & outer:
            advice = "write 'a < x < b; a < y < b' or 'a < x; y < b'"
            self.tokens.fail(comma, f"'a < x, y < b' could mean two things: {advice}")
