"""Formulas of the problem language: chains of relations, `is psd`, `and` and `or`."""

from itertools import count, islice
from typing import Literal

from sosverify.polynomial import Polynomial
from sosverify.problem import SIGNS, Formula, Junction, Relation
from sosverify.readers.pop_expressions import Expressions, coordinate
from sosverify.readers.pop_tokens import Token, Tokens


def _joined(word: Literal["and", "or"], parts: list[Formula]) -> Formula:
    return parts[0] if len(parts) == 1 else Junction(word, tuple(parts))


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if isinstance(formula, Junction) and formula.word == "and" else (formula,)


def run_on(first: Formula, second: Formula) -> tuple[Relation, Relation] | None:
    """The relations at which two formulas meet, if they could be the two halves of a chain."""
    while isinstance(first, Junction):
        first = first.parts[-1]
    while isinstance(second, Junction):
        second = second.parts[0]
    alike = first.symbol[0] == second.symbol[0] and first.symbol[0] in "<>"
    return (first, second) if alike and first.right.names() else None


def refuse_shared_bounds(tokens: Tokens, comma: Token, first: Relation, second: Relation) -> None:
    """By custom, '0 <= x, y <= 1' bounds both x and y on both sides."""
    inner = first.right.names() | second.left.names()
    outer = first.left.names() | second.right.names()
    if second.left.names() and first.right != second.left and not inner & outer:
        advice = "write 'a < x < b, a < y < b' or 'a < x and y < b'"
        tokens.fail(comma, f"'a < x, y < b' could mean two things: {advice}")


class Formulas:
    """Reads one formula.

    `M is psd` is v'Mv >= 0 in variables of its own. As no formula is negated, they can be
    quantified with all the others in a claim. In a hypothesis they would mean 'for some v'.
    """

    def __init__(self, expressions: Expressions, is_claim: bool) -> None:
        self.tokens, self.expressions, self.is_claim = expressions.tokens, expressions, is_claim
        self.vectors: list[str] = []
        self._fresh = (f"_v{k}" for k in count(1) if f"_v{k}" not in self.tokens.names)

    def formula(self) -> Formula:
        alternatives = [self._conjunction()]
        while self.tokens.accept("or"):
            alternatives.append(self._conjunction())
        return _joined("or", alternatives)

    def _conjunction(self) -> Formula:
        relations = self._chain()
        while self.tokens.accept("and"):
            relations += self._chain()
        return _joined("and", relations)

    def _chain(self) -> list[Formula]:
        relations: list[Formula] = []
        left, side = self.expressions.matrix_or_sum()
        if side or self.expressions.is_word("is"):
            return [self._semidefinite(left, side)]
        while symbol := self.tokens.accept(*SIGNS):
            if symbol.kind == "=" and (turned := self.tokens.accept("<", ">")):
                advice = "; for an implication, put its premise after 'subject to'" * bool(
                    relations
                )
                self.tokens.fail(symbol, f"write {turned.kind}= instead of ={turned.kind}{advice}")
            right = self.expressions.sum()
            relations.append(Relation(left, symbol.kind, right))
            left = right
        if not relations:
            self.expressions.refuse_decimal_comma()
            found = self.tokens.peek()
            self.tokens.fail(found, f"expected one of {' '.join(SIGNS)}, found {found.describe()}")
        return relations

    def _semidefinite(self, form: Polynomial, side: int) -> Relation:
        start = self.tokens.peek()
        if not (self.tokens.accept_word("is") and self.tokens.accept_word("psd")):
            self.tokens.fail(start, "expected 'is psd'; write any arithmetic in the entries")
        if not side:  # [[a b] [b c]] has been read as a product
            advice = "put commas between entries and between rows; for one number, write >= 0"
            self.tokens.fail(start, f"'is psd' needs a matrix such as [[a, b], [b, c]]: {advice}")
        if not self.is_claim:
            advice = "as a condition, write that its principal minors are >= 0"
            self.tokens.fail(start, f"'is psd' can only be proved or required: {advice}")
        names = list(islice(self._fresh, side))
        self.vectors += names
        vector = {coordinate(i): Polynomial.variable(name) for i, name in enumerate(names)}
        return Relation(form.substitute(vector), ">=", Polynomial())
