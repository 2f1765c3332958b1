"""The names of a problem: what each stands for, and the checks that need them all."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from sosverify import work
from sosverify.definitions import Definition
from sosverify.names import naming_fault
from sosverify.polynomial import Polynomial
from sosverify.problem import Formula, Objective, Problem
from sosverify.readers import pop_layout, pop_names, pop_numbers
from sosverify.readers.pop_tokens import BRACKETS, Doubt, Token, Tokens
from sosverify.readers.terms import Terms

if TYPE_CHECKING:
    from sosverify.synthesis import Unknown

FUNCTION_NAMES = re.compile(f"{pop_names.FUNCTIONS}|sign|floor|ceil", re.IGNORECASE)
# Side by side is a product, so 'x^3 >= 0 if x >= 0' would otherwise read as a chain with 0*if*x.
_PROSE = re.compile(
    r"that|if|iff|then|implies|not|when|whenever|where|given|assuming|with|for|forall|in|on|over"
    r"|provided|unless|except|else|otherwise|while|since|because|assume|suppose|hence|therefore"
    r"|all|any|some|exists|is|are|xor|nor|mod|modulo|st"
    r"|int|integers?|natural|rational|reals?|complex|binary|boolean|free"
    r"|positive|negative|nonnegative|nonpositive|nonzero",
    re.IGNORECASE,
)
_DECLARATION = "start a line with 'integer' or 'binary', and list the names after it"
_ADVICE = {
    **dict.fromkeys(("int", "integer", "integers", "binary", "boolean"), _DECLARATION),
    **dict.fromkeys(("mod", "modulo"), "write mod(a, b)"),
}


class Macro(NamedTuple):
    """A `let`. In the body, parameter i is a variable that no user can name.

    Its definitions join the problem only where it is used, so an unused one excludes no point.
    """

    arity: int
    body: Polynomial
    definitions: tuple[Definition, ...]
    side: int  # of a matrix, whose body is its quadratic form; else 0
    marks: frozenset[str]  # those that reading the body left

    def names(self) -> set[str]:
        return self.body.names().union(*(definition.names() for definition in self.definitions))


class Symbols:
    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        self.variables: dict[str, Token] = {}
        self.declared = False  # whether there is a `variables` line
        self.integers: dict[str, Token] = {}
        self.unknowns: dict[str, Unknown] = {}
        self.auxiliaries = Terms(tokens.names)
        self._definitions: dict[str, Macro] = {}
        self._parameters: dict[str, Polynomial] = {}
        self._multiplying: dict[str, Token] = {}  # names before a bracket: x(x + 1), or f(x)?
        self._plain: set[str] = set()
        self._ordinary: set[str] = set()  # variables that would pass again in any plain product
        self._used: set[str] = set()
        # How often a derivative, a substitution or an unknown was read, and a parameter before a
        # bracket. With the first, that bracket is as likely to hold an argument as a factor.
        self._marks = Counter[str]()
        self._changed: dict[str, None] = {}  # the variables that `diff` or `at` changes
        self._idle = Counter[str]()  # the uses of a name as such a variable, or as a parameter
        self._bound: dict[str, Token] = {}  # the names of definitions, parameters and unknowns
        self._hidden: dict[str, Token] = {}  # a parameter's name, in a definition that a body uses
        self._scientific: list[Token] = []
        self._warnings = tokens.warnings(pop_numbers.doubts(tokens))

    def declare(self, names: list[Token]) -> None:
        integers, self.variables = self.variables, {}
        for name in names:
            self._require_new(name)
            self.variables[name.text] = name
        self.variables |= integers
        self.declared = True

    def declare_integer(self, name: Token) -> None:
        if name.text not in self.variables:
            self._require_new(name)
        self.integers[name.text] = self.variables.setdefault(name.text, name)

    def declare_unknown(self, name: Token, unknown: Unknown) -> None:
        self._require_new(name)
        if _PROSE.fullmatch(name.text) or FUNCTION_NAMES.fullmatch(name.text):
            self.tokens.fail(name, f"{name.describe()} cannot be the name of an unknown")
        self.unknowns[name.text], self._bound[name.text] = unknown, name

    def new_auxiliaries(self) -> Terms:
        """Start on a statement that shares none with the others. Returns those so far."""
        outer, self.auxiliaries = self.auxiliaries, Terms(self.tokens.names, self.unknowns.values())
        return outer

    def problem(
        self,
        goal: Formula | Objective,
        constraints: list[Formula],
        vectors: list[str],
        terms: Terms,
    ) -> Problem:
        if self.unknowns:  # each requirement lists them all again
            work.spend(len(self.variables) + len(constraints))
        variables = [*self.variables, *vectors]
        integers = [name for name in variables if name in self.integers]
        return Problem.defining(variables, constraints, goal, terms.definitions, integers)

    def is_taken(self, name: str) -> bool:
        return name in self.variables or name in self._definitions or name in self.unknowns

    def is_word(self, word: str) -> bool:
        """Whether it comes next, and the problem has given it no meaning of its own."""
        text = self.tokens.peek().text
        return text.lower() == word and not self.is_taken(text) and text not in self._parameters

    def _require_new(self, name: Token) -> None:
        if name.text in self._definitions:
            self.tokens.fail(name, f"{name.describe()} is already defined")
        if name.text in self.variables:
            self.tokens.fail(name, f"{name.describe()} is already a variable")
        if name.text in self.unknowns:
            self.tokens.fail(name, f"{name.describe()} is already an unknown")

    def _note_hidden(self, token: Token, inside: set[str]) -> None:
        templates = (self.unknowns[name].variables for name in inside if name in self.unknowns)
        for hidden in sorted(inside.union(*templates) & self._parameters.keys()):
            self._hidden.setdefault(hidden, token)

    def _refuse_word(self, token: Token) -> None:
        """Stop at a function or a word of English that would pass for a variable."""
        name, following = token.text, self.tokens.peek().kind
        declared = name in (self.variables if self.declared else self.integers)
        raised = following in ("^", "superscript") and not declared
        if FUNCTION_NAMES.fullmatch(name) and (
            raised or following in ("name", "number", *BRACKETS)
        ):
            if self.tokens.arity(token) and name not in self.variables:
                self.tokens.fail(token, f"write {name}(...), with the brackets right after it")
            self.tokens.fail(token, f"{name}(...) is not a polynomial")
        if self.unknowns and name.lower() in ("find", "require") and not declared:
            self.tokens.fail(token, f"the statement before '{name}' is not complete")
        if _PROSE.fullmatch(name) and not declared:
            advice = "leave it out, put conditions after 'subject to', or list it under 'variables'"
            advice = _ADVICE.get(name.lower(), advice)
            self.tokens.fail(token, f"'{name}' is not a keyword: {advice}")

    def _refuse_index(self, name: Token) -> None:
        depth = 1 + (self.tokens.peek(1).kind == "[")  # Mathematica doubles the brackets
        inside, closing = self.tokens.peek(depth), self.tokens.peek(depth + 1)
        if inside.kind == "number" and closing.kind in BRACKETS.values():
            x, i = name.text, inside.text
            self.tokens.fail(name, f"{x}({i}) could mean two things: write {x}{i} or {x}*{i}")

    def finish(self) -> tuple[str, ...]:
        """Make the checks that need every name, and return the warnings."""
        self.tokens.assign_roles()
        names = self._bound | self.variables
        if fault := naming_fault(names):
            token = names[fault[0]]
            self.tokens.fail(token, f"{token.describe()} {fault[1]}")
        for name, token in self.variables.items():
            if _PROSE.fullmatch(name) and name not in self._used:
                advice = "put conditions after 'subject to', and integers on an 'integer' line"
                advice = _ADVICE.get(name.lower(), advice)
                self.tokens.fail(token, f"'{name}' is not a keyword: {advice}")
        for name in self._changed:
            if self._idle[name] == self.tokens.uses[name]:
                advice = "for a time derivative, write diff(V, x)*f + diff(V, y)*g"
                self.tokens.fail(self.variables[name], f"nothing depends on '{name}': {advice}")
        for name, token in self._multiplying.items():
            if name not in self._plain and not self.declared:
                advice = f"define it with 'let', or write {name}*(...) for a product"
                self.tokens.fail(token, f"{name}(...) is not a polynomial that is known: {advice}")
        return self._warnings + self.tokens.warnings(self._doubts())

    def _doubts(self) -> Iterator[Doubt]:
        yield from pop_layout.doubts(self.tokens)
        if not self.declared:
            unlisted = {n: token for n, token in self.variables.items() if n not in self.integers}
            known = {*self._definitions, *self.integers, *self.unknowns}
            yield from pop_names.undeclared(self.tokens, unlisted, known)
        for name, token in self.integers.items():
            if self.tokens.uses[name] == 1:
                yield Doubt(token, f"the integer '{name}' is not used", False)
        yield from pop_names.bracketed(self.tokens, self.variables)
        for name, token in self._hidden.items():
            text = f"in {token.describe()}, '{name}' is the variable, not the parameter"
            yield Doubt(token, text, False)
        for token in self._scientific:
            name = re.split(r"\W", token.text.lstrip("0123456789."))[0]
            if name in self.variables:
                text = f"{token.text} is one number, and does not use the variable '{name}'"
                if not token.text.isascii():  # a typesetter's dash, as likely a subtraction
                    text += "; if so, write a plain -, and if not, write * before the name"
                yield Doubt(token, text, not token.text.isascii())
