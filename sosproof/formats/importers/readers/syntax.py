"""A parser for expressions and lists of them. Nothing that it reads is ever executed."""

import re
from collections.abc import Mapping, Sequence
from functools import partial

from sosproof.algebra.ring import Ring
from sosproof.formats.importers.expression import (
    Expression,
    add,
    atom,
    multiply,
    negate,
    power,
    renamed,
)
from sosproof.formats.importers.readers.names import variables_in
from sosproof.formats.importers.readers.srepr import (
    FUNCTIONS,
    Value,
    apply,
    expression,
    whole_number,
)
from sosproof.formats.importers.readers.tokens import PRODUCT, SUM, Token, exact_number, tokenize
from sosverify.errors import excerpt

Group = Sequence[Mapping[int, int]]
Groups = Mapping[Token, Group]  # the permutations behind each sum and product sign


class Parser:
    def __init__(self, ring: Ring, tokens: list[Token], groups: Groups | None = None) -> None:
        self._ring, self._tokens, self._groups, self._position = ring, [*tokens], groups or {}, 0
        self.definitions: dict[str, Value] = {}

    def peek(self, ahead: int = 0) -> Token:
        return self._tokens[min(self._position + ahead, len(self._tokens) - 1)]

    def accept(self, *kinds: str) -> Token | None:
        if (token := self.peek()).kind not in kinds:
            return None
        self._position += 1
        return token

    def expect(self, wanted: str, *kinds: str) -> Token:
        if token := self.accept(*kinds):
            return token
        token = self.peek()
        found = token.text if token.kind in ("end", "\n") else f"'{excerpt(token.text)}'"
        raise token.error(f"expected {wanted}, not {found}")

    def label(self) -> str | None:
        """The name before an '=', unless it is a variable of the problem."""
        token = self.peek()
        if token.kind != "name" or self.peek(1).kind != "=" or token.text in self._ring.names:
            return None
        self._position += 2
        return token.text

    def has_statement(self) -> bool:
        while self.accept("\n", ";", ","):
            pass
        return self.peek().kind != "end"

    def value(self) -> Value:
        start = self.peek()
        if start.kind == "string" and self.accept("string"):
            return start.text[1:-1]
        terms = [self._product()]
        while operator := self.accept("+", "-"):
            term = expression(self._product(), operator)
            terms.append(term if operator.kind == "+" else negate(term, operator.place))
        if len(terms) == 1:
            return terms[0]
        return start.at(lambda: add([expression(term, start) for term in terms]))

    def _product(self, under: str = "") -> Value:
        """`under` is the sum or product sign whose operand this is. It ends at the next one."""
        start, factors, divided = self.peek(), [self._factor()], False
        while True:
            token = self.peek()
            if under and self.peek(token.kind == "*").kind in (SUM, PRODUCT):
                break
            if under == PRODUCT and (token.kind, self.peek(1).kind) == ("/", "number"):
                break
            if not self.accept("*", "/"):
                if token.kind not in ("name", "(", SUM, PRODUCT):
                    break
                if divided:
                    raise token.error("a/b c can be read in two ways: write a/b*c or a/(b*c)")
            factor, divided = expression(self._factor(), token), token.kind == "/"
            factors.append(token.at(partial(power, factor, -1)) if divided else factor)
        if len(factors) == 1:
            return factors[0]
        return start.at(lambda: multiply([expression(factor, start) for factor in factors]))

    def _factor(self) -> Value:
        start, is_negative = self.peek(), False
        while sign := self.accept("+", "-"):
            is_negative ^= sign.kind == "-"
        value = self._primary()
        if operator := self.accept("^"):
            direction = -1 if self.accept("-") else 1
            exponent = whole_number(self._primary(), operator, "an exponent")
            value = operator.at(partial(power, expression(value, operator), direction * exponent))
        return negate(expression(value, start), start.place) if is_negative else value

    def _primary(self) -> Value:
        token = self.expect("an expression", "number", "name", "(", "[", SUM, PRODUCT)
        if token.kind == "number":
            number = token.at(lambda: exact_number(token.text))
            return atom(self._ring.context.constant(number), token.place)
        if token.kind == "[":
            return self._items("]")
        if token.kind == "(":
            items = self._items(")")
            return items[0] if len(items) == 1 else items
        if token in self._groups:
            body = self._primary() if token.text.isascii() else self._product(token.kind)
            images = [renamed(expression(body, token), images) for images in self._groups[token]]
            return token.at(lambda: add(images) if token.kind == SUM else multiply(images))
        if token.text in FUNCTIONS and token.text not in self._ring.names and self.accept("("):
            calls = [self._items(")")]
            while token.text == "Permutation" and self.accept("("):
                calls.append(self._items(")"))
            return token.at(lambda: apply(self._ring, token, calls))
        return self.definitions.get(token.text) or self._variables(token)

    def _items(self, closing: str) -> list[Value]:
        items: list[Value] = []
        while not self.accept(closing):
            if closing == ")" and items and self.label():  # such as positive=True
                self.expect("a value", "name", "number")
            else:
                items.append(self.value())
            if self.peek().kind != closing:
                self.expect(f"'{closing}'", ",")
        return items

    def _variables(self, token: Token) -> Expression:
        """One variable. Drake writes x(1) for x1, and Julia prints x*y as xy."""
        names, word = self._ring.names, token.text
        found = variables_in(names, word)
        size = 5 if self.peek(2).kind == "," else 3
        index = "".join(self.peek(k).text for k in range(size))
        if re.fullmatch(r"\([\d,]+\)", index) and (not found or index == "(0)"):
            if indexed := variables_in(names, word + index) or found:  # x(0), of a vector of one
                found, self._position = indexed, self._position + size
            elif len(word) == 1:
                word += index
        if found:
            # Only the last of them takes a following exponent.
            rest = [Token("name", name, token.place) for name in found[1:]]
            self._tokens[self._position : self._position] = rest
            return atom(self._ring.context.gen(names.index(found[0])), token.place)
        if self.peek().kind == "(" and word == token.text:
            raise token.error(
                f"{excerpt(word)}(...) cannot be read: a certificate is made of polynomials with "
                "rational coefficients"
            )
        known = excerpt(", ".join(names), 100) or "none"
        raise token.error(f"'{excerpt(word)}' is not a variable of the problem, which has {known}")


def parse_expression(ring: Ring, text: str, place: str) -> Expression:
    parser = Parser(ring, tokenize(text, place))
    start, value = parser.peek(), parser.value()
    parser.expect("an operator", "end")
    return expression(value, start)
