"""The statements `find` and `require`. Each requirement has auxiliary variables of its own."""

from collections.abc import Sequence

from sosverify.problem import Formula, Junction, Objective, Problem
from sosverify.readers.pop_expressions import Expressions
from sosverify.readers.pop_formulas import Formulas, conjuncts, refuse_shared_bounds, run_on
from sosverify.readers.pop_templates import read_template
from sosverify.readers.pop_tokens import Token
from sosverify.readers.terms import Terms, synthesis_fault
from sosverify.synthesis import Statement, Synthesis, Unknown

_KEYWORDS = ("let", "variables", "minimize", "maximize", "prove", "subject")
_STARTS = ("newline", ";", ",", "end", *_KEYWORDS)
_TYPES = ("integer", "binary")
_STARTING_WORDS = ("find", "require", *_TYPES)


class Requirements:
    def __init__(self, expressions: Expressions) -> None:
        self.tokens, self.expressions = expressions.tokens, expressions
        self._places: dict[str | None, Token] = {}  # of the unknowns
        self._parts: list[tuple[Formula, list[Formula], list[str], Terms]] = []

    def find(self) -> None:
        while True:
            name = self.tokens.expect("name", "the name of an unknown")
            self.tokens.declarations.add(name)
            unknown = Unknown(name.text)
            if self.tokens.accept("="):
                unknown = read_template(self.expressions, name.text)
            self.expressions.declare_unknown(name, unknown)
            self._places[name.text] = name
            if not self._accept_comma() and self.tokens.peek().kind != "name":
                return

    def _accept_comma(self) -> Token | None:
        """One that goes on with a list, and does not end the statement."""
        kind, text = self.tokens.peek(1)[:2]
        is_word = text.lower() in _STARTING_WORDS and not self.expressions.is_taken(text)
        return None if is_word or kind in _STARTS else self.tokens.accept(",")

    def require(self, keyword: Token) -> None:
        known = self.expressions
        if not known.unknowns:
            advice = "name the unknowns first, or write 'prove' and 'subject to'"
            self.tokens.fail(keyword, f"'require' needs a 'find' before it: {advice}")
        outer, formulas = known.new_auxiliaries(), Formulas(known, is_claim=True)
        claim = formulas.formula()
        if self.tokens.peek().kind == "newline" and self.tokens.peek(1).text.lower() == "where":
            self.tokens.take()
        conditions = self._conditions() if self.tokens.accept_word("where") else []
        if self.tokens.peek().kind == "," and self.tokens.peek(1).text.lower() in _TYPES:
            cause = "a declaration holds in every requirement: give it a line of its own"
            self.tokens.fail(self.tokens.peek(1), cause)
        self._parts.append((claim, conditions, formulas.vectors, known.auxiliaries))
        known.auxiliaries = outer

    def _conditions(self) -> list[Formula]:
        self.tokens.accept("newline")
        reader = Formulas(self.expressions, is_claim=False)
        formulas = [reader.formula()]
        self.expressions.refuse_decimal_comma()
        while comma := self._accept_comma():
            formulas.append(reader.formula())
            self.expressions.refuse_decimal_comma()
            if any(isinstance(part, Junction) and part.word == "or" for part in formulas[-2:]):
                advice = "write 'and' in each alternative, or a 'require' for each"
                self.tokens.fail(comma, f"a comma beside 'or' could mean two things: {advice}")
            if halves := run_on(*formulas[-2:]):
                refuse_shared_bounds(self.tokens, comma, *halves)
        return [part for formula in formulas for part in conjuncts(formula)]

    def synthesis(
        self, bounds: Sequence[Formula], goal: tuple[Token, Objective] | None
    ) -> Synthesis:
        """The bounds are those of the binary variables."""
        known, objective = self.expressions, None
        if not self._parts:
            first = next(iter(self._places.values()))
            self.tokens.fail(first, "'find' needs a 'require' that says what must hold")
        requirements = tuple(
            Statement(known.problem(claim, [*bounds, *conditions], vectors, terms))
            for claim, conditions, vectors, terms in self._parts
        )
        variables = tuple(known.variables)
        if goal:
            self._places[None], definitions = goal[0], known.auxiliaries.definitions
            objective = Statement(Problem.defining(variables, (), goal[1], definitions))
        synthesis = Synthesis(variables, tuple(known.unknowns.values()), requirements, objective)
        if fault := synthesis_fault(synthesis):
            self.tokens.fail(self._places[fault[0]], fault[1])
        return synthesis
