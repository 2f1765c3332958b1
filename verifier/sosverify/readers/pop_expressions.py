"""Expressions of the problem language. What could mean two things is an error."""

import re
from collections.abc import Container

from gmpy2 import mpq, mpz

from sosverify.calculus import MisuseError
from sosverify.definitions import CALCULUS
from sosverify.polynomial import Monomial, Polynomial
from sosverify.readers.auxiliary import UndefinedError
from sosverify.readers.numerals import decimal
from sosverify.readers.pop_symbols import FUNCTION_NAMES, Macro, Symbols
from sosverify.readers.pop_tokens import AS_MINUS, BRACKETS, PRODUCT, Token
from sosverify.readers.terms import LOCAL, Terms, quadratic_form

_FUNCTION, _APPLIED = "function", "applied"
_CALL = "could mean two things: write * before it, or use at(p, x = ...)"
_FORMS = {"at": "at(p, x = u, y = v)", "diff": "diff(p, x) or diff(diff(p, x), y)"}


def _parameter(position: int) -> str:
    return f"{LOCAL}{position}"


def coordinate(position: int) -> str:
    """Of the vector in a matrix's quadratic form."""
    return f"{LOCAL}v{position}"


class Expressions(Symbols):
    """Reads expressions, and notes the names that they define and use."""

    def define(self, name: Token, parameters: list[Token]) -> None:
        """Read the body of a `let`."""
        for position, parameter in enumerate(parameters):
            if parameter.text in self._parameters:
                self.tokens.fail(parameter, f"the parameter {parameter.describe()} is repeated")
            self._parameters[parameter.text] = Polynomial.variable(_parameter(position))
        self._idle.update(self._parameters.keys())
        outer, self.auxiliaries = self.auxiliaries, Terms((), self.unknowns.values(), LOCAL)
        before, (body, side) = self._marks.copy(), self.matrix_or_sum()
        marks = frozenset(self._marks - before)
        macro = Macro(len(parameters), body, self.auxiliaries.definitions, side, marks)
        self.auxiliaries = outer
        self._parameters = {}
        self._require_new(name)
        self._definitions[name.text] = macro
        self.tokens.functions.update([name.text] if parameters else [])
        self._bound.update((token.text, token) for token in (name, *parameters))

    def variable(self, earlier: Container[str] = ()) -> str:
        """One that a template lists, or that `diff` or `at` changes."""
        token = self.tokens.expect("name", "a variable's name")
        name = token.text
        if name in self._parameters:
            advice = f"leave it out of the 'let', and give it a value with at(..., {name} = ...)"
            self.tokens.fail(token, f"'{name}' is a parameter here, not a variable: {advice}")
        if name in self.unknowns or name in self._definitions:
            self.tokens.fail(token, f"{token.describe()} is not a variable")
        if name in earlier:
            self.tokens.fail(token, f"{token.describe()} is given twice")
        if self.tokens.peek().kind in BRACKETS:
            self.tokens.fail(token, "expected a variable's name alone")
        self._name(token)
        return name

    def matrix_or_sum(self) -> tuple[Polynomial, int]:
        """A matrix's quadratic form and its side, or an expression and 0."""
        start = self.tokens.peek()
        macro = None if start.text in self._parameters else self._definitions.get(start.text)
        if macro and macro.side:
            return self._use(self.tokens.take(), macro), macro.side
        if not self.tokens.opens_matrix():
            return self.sum(), 0
        self.tokens.take()
        rows = [self._row()]
        while self.tokens.accept(","):
            rows.append(self._row())
        self.tokens.expect("]", "']' to end the matrix")
        try:
            return quadratic_form(rows, list(map(coordinate, range(len(rows))))), len(rows)
        except MisuseError as error:
            self.tokens.fail(start, str(error))

    def _row(self) -> list[Polynomial]:
        """A decimal comma would make it too long, so none is looked for."""
        self.tokens.expect("[", "'[' to start a row")
        entries = [self.sum()]
        while self.tokens.accept(","):
            entries.append(self.sum())
        self.tokens.expect("]", "']' to end the row")
        return entries

    def sum(self) -> Polynomial:
        summands, terms = [self._product()], []
        while (sign := self.tokens.peek().kind) in ("+", "-"):
            if self.tokens.peek(1).kind != "product":
                summands.append(self._product())
                continue
            self.tokens.take()
            if term := self._plain_product(sign):
                terms.append(term)
            else:
                self.tokens.open_product()
                summands.append(self._product() if sign == "+" else -self._product())
        value = Polynomial.sum([*summands, Polynomial(terms)])
        value.require_within_limits()
        return value

    def _plain_product(self, sign: str) -> tuple[Monomial, mpq] | None:
        """The next token as a term, if all its names have passed as variables before."""
        match = PRODUCT.match(self.tokens.peek().text + "+")
        assert match is not None
        minus, whole, decimals, denominator, factors, _ = match.groups("")
        powers: dict[str, int] = {}
        for factor in factors.replace("**", "^").split("*"):
            name, _, exponent = factor.partition("^")
            if name not in self._ordinary or name in self._parameters:
                return None
            powers[name] = powers.get(name, 0) + int(exponent or 1)
        self.tokens.take()
        size = mpq(int(whole + decimals or 1), int(denominator or 10 ** len(decimals)))
        return tuple(sorted(powers.items())), -size if (sign == "-") != bool(minus) else size

    def _product(self) -> Polynomial:
        value, divided = self._factor(), False
        while True:
            token = self.tokens.peek()
            if self.tokens.accept("*"):
                value, divided = value * self._factor(), False
            elif self.tokens.accept("/"):
                value, divided = self._term(token, "quotient", [value, self.power()]), True
            elif token.kind == "number":
                self.tokens.fail(token, f"an operator is missing before {token.describe()}")
            elif token.kind not in ("name", "extremum", *BRACKETS) or self._ends_here():
                return value
            elif divided:
                self.tokens.fail(token, "a/bc could mean two things: write (a/b)*c or a/(b*c)")
            else:
                value *= self._factor()

    def _factor(self) -> Polynomial:
        before, value = self._marks[_FUNCTION], self.power()
        if self.tokens.peek().kind in BRACKETS:
            if self._marks[_FUNCTION] > before:
                self.tokens.fail(self.tokens.peek(), f"this bracket {_CALL}")
            self._marks[_APPLIED] += any(name[0] == LOCAL for name in value.names())
        return value

    def _ends_here(self) -> bool:
        if self.is_word("is"):
            return self.tokens.peek(1).text.lower() == "psd"
        return bool(self.unknowns) and self.is_word("where")

    def _term(self, token: Token, operation: str, arguments: list[Polynomial]) -> Polynomial:
        try:
            return self.auxiliaries.term(operation, arguments)
        except (UndefinedError, MisuseError) as error:
            self.tokens.fail(token, str(error))

    def _sign(self) -> int:
        sign = 1
        while token := self.tokens.accept("+", "-"):
            sign = -sign if token.kind == "-" else sign
            if self.tokens.peek().kind == "product":  # after a keyword that was scanned as a name
                self.tokens.open_product()
        return sign

    def power(self) -> Polynomial:
        sign, value = self._sign(), self._atom()
        if token := self.tokens.accept("^", "superscript"):
            exponent = self._exponent(token)
            if again := self.tokens.accept("^", "superscript"):
                self.tokens.fail(again, "a^b^c could mean two things: write (a^b)^c or a^(b^c)")
            if exponent < 0:
                value = self._term(token, "quotient", [Polynomial.constant(1), value])
            value **= abs(exponent)
        return value if sign > 0 else -value

    def _exponent(self, token: Token) -> int:
        if token.kind == "superscript":
            if not re.fullmatch("-?[0-9]+", token.text):
                self.tokens.fail(token, "a superscript must be a whole number")
            return int(mpz(token.text))
        sign, exponent = self._sign(), self._atom()
        if exponent.degree() > 0:
            self.tokens.fail(token, "a variable in an exponent is not a polynomial")
        if exponent.constant_term().denominator != 1:
            self.tokens.fail(token, "a fractional power is not a polynomial; there is sqrt(...)")
        return sign * int(exponent.constant_term())

    def _atom(self) -> Polynomial:
        token = self.tokens.take()
        if token.kind == "number":
            return self._number(token)
        if token.kind == "name":
            return self._name(token)
        if token.kind in BRACKETS:
            return self._bracketed(token, 1)[0]
        if token.kind == "extremum":
            return self._term(token, token.text.lower(), self._bracketed(self.tokens.take(), None))
        if token.kind in ("minimize", "maximize") and self.tokens.peek().kind in BRACKETS:
            self.tokens.fail(token, "the functions min and max need two arguments or more")
        self.tokens.fail(token, f"expected a number, a name or a bracket, found {token.describe()}")

    def _bracketed(self, opening: Token, count: int | None) -> list[Polynomial]:
        values = [self.sum()]
        while self.tokens.peek().kind == "," if count is None else len(values) < count:
            if count is None:
                self.refuse_decimal_comma()
            self.tokens.expect(",", f"{count} arguments")
            values.append(self.sum())
        self.refuse_decimal_comma()
        closing = BRACKETS[opening.kind]
        self.tokens.expect(closing, f"'{closing}' to close the bracket at {opening.place()}")
        return values

    def refuse_decimal_comma(self) -> None:
        before, comma, after = map(self.tokens.peek, (-1, 0, 1))
        touching = (after.line, after.column) == (comma.line, comma.column + 1)
        if (before.kind, comma.kind, after.kind) == ("number", ",", "number") and touching:
            a, b = before.text, after.text
            self.tokens.fail(
                comma, f"{a},{b} could mean two things: write {a}.{b}, {a}{b} or separate lines"
            )

    def _number(self, token: Token) -> Polynomial:
        if "e" in token.text.lower():
            self._scientific.append(token)
        return Polynomial.constant(decimal(token.text.translate(AS_MINUS).replace("_", "")))

    def _expand(self, token: Token, macro: Macro, arguments: list[Polynomial]) -> Polynomial:
        values = {_parameter(i): value for i, value in enumerate(arguments)}
        for inner in macro.definitions:
            given = [argument.substitute(values) for argument in inner.arguments]
            values[inner.name] = self._term(token, inner.operation, given)
        return macro.body.substitute(values) if values else macro.body

    def _name(self, token: Token) -> Polynomial:
        name, applied = token.text, self.tokens.peek().kind in BRACKETS
        if name in self._parameters:
            self._idle[name] += 1
            if applied:
                self._refuse_index(token)
                if FUNCTION_NAMES.fullmatch(name):
                    self.tokens.fail(token, f"'{name}' is a parameter here: write {name}*(...)")
            return self._parameters[name]
        if name in self._ordinary and not applied:
            return Polynomial.variable(name)
        if definition := self._definitions.get(name):
            if definition.side:
                self.tokens.fail(token, f"'{name}' is a matrix: it can only stand before 'is psd'")
            return self._use(token, definition)
        if name in self.unknowns:
            self._marks[_FUNCTION] += 1
            self._note_hidden(token, {name} if self._parameters else set())
            return Polynomial.variable(name)
        if applied and (arity := self.tokens.arity(token)) and name not in self.variables:
            if name.lower() in CALCULUS:
                return self._operation(token)
            return self._term(token, name.lower(), self._bracketed(self.tokens.take(), arity))
        self._refuse_word(token)
        if self.declared and name not in self.variables:
            self.tokens.fail(token, f"{token.describe()} is not among the declared variables")
        if applied:
            self._refuse_index(token)
            self._multiplying.setdefault(name, token)
        else:
            self._plain.add(name)
            if not FUNCTION_NAMES.fullmatch(name):
                self._ordinary.add(name)
        self._used.add(name)
        self.variables.setdefault(name, token)
        return Polynomial.variable(name)

    def _use(self, token: Token, macro: Macro) -> Polynomial:
        name = token.text
        self._note_hidden(token, macro.names() if self._parameters else set())
        self._marks.update(macro.marks)
        if not macro.arity:
            if self.tokens.peek().kind in BRACKETS and macro.body.degree() > 0:
                advice = f"write {name}*(...), or give '{name}' parameters in its 'let'"
                self.tokens.fail(token, f"{name}(...) could mean two things: {advice}")
            return self._expand(token, macro, [])
        opening = self.tokens.expect("(", f"the arguments of {token.describe()}")
        before, arguments = self._marks[_FUNCTION], self._bracketed(opening, macro.arity)
        if self._marks[_FUNCTION] > before and _APPLIED in macro.marks:
            self.tokens.fail(token, f"in '{name}', a bracket after a parameter {_CALL}")
        return self._expand(token, macro, arguments)

    def _operation(self, token: Token) -> Polynomial:
        """diff(p, x) or at(p, x = u, y = v)."""
        operation, opening = token.text.lower(), self.tokens.take()
        first, arguments, changed = self.tokens.peek(), [self.sum()], set[str]()
        self.tokens.roles[token] = "extremum"
        self._marks[_FUNCTION] += 1
        while (operation == "at" or not changed) and self.tokens.accept(","):
            changed.add(name := self.variable(changed))
            self._changed[name] = None
            self._idle[name] += 1
            arguments.append(Polynomial.variable(name))
            if operation == "at":
                self.tokens.roles[self.tokens.expect("=", f"'=' and a value for '{name}'")] = ","
                arguments.append(self.sum())
                self.refuse_decimal_comma()
        if not self.tokens.accept(BRACKETS[opening.kind]):
            form = _FORMS[operation]
            self.tokens.fail(self.tokens.peek(), f"expected the form {form}")
        bare, unknown = first.text, self.unknowns.get(first.text)
        is_constant = not unknown.variables if unknown else bare in self.variables
        if is_constant and bare not in changed and arguments[0] == Polynomial.variable(bare):
            advice = "define it with 'let', or find it as a polynomial(...)"
            self.tokens.fail(first, f"'{bare}' is no function of '{min(changed)}': {advice}")
        return self._term(token, operation, arguments)
