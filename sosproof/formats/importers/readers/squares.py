"""Weighted sums of squares: an expression, or an identity with the claim on one side."""

import re
from collections.abc import Iterator
from dataclasses import replace

from flint import fmpq

from sosproof.formats.importers.decomposition import Decomposition, decompose
from sosproof.formats.importers.expression import (
    Expression,
    add,
    atom,
    expanded,
    multiply,
    negate,
    power,
)
from sosproof.formats.importers.readers.display import blank
from sosproof.formats.importers.readers.groups import guesses, with_operators
from sosproof.formats.importers.readers.julia import regroupings
from sosproof.formats.importers.readers.latex import without_latex
from sosproof.formats.importers.readers.srepr import Equation, Value, expression
from sosproof.formats.importers.readers.syntax import Groups, Parser
from sosproof.formats.importers.readers.tokens import PRODUCT, SUM, Token, tokenize
from sosproof.formats.importers.statement import Statement
from sosverify.errors import InputError

# What triples prints around a solution.
_WRAPPER = re.compile(r"\s*\w*Solution\(problem = <[^\n]*?>, solution = (?=.*\)\s*$)", re.DOTALL)
_MOST_FAILURES = 4  # with no reading by then, the text is at fault and not the guess
_GUESSED = (
    f"the text does not say what {SUM} and {PRODUCT} range over, so the usual groups were tried; "
    "print the solution after .doit(), or with srepr, to leave no doubt"
)
_REGROUPED = (
    "the text does not say which squares multiply each constraint; put brackets around each sum"
)


def read_squares(statement: Statement, text: str) -> Iterator[Decomposition]:
    if wrapper := _WRAPPER.match(text):
        text = blank(wrapper.group())[:-1] + "(" + text[wrapper.end() :]
    tokens = with_operators(tokenize(without_latex(text)), statement.ring.names)
    failures: list[InputError] = []
    is_read = False
    for groups in guesses(statement, tokens):
        guessed = [_GUESSED] * bool(groups)
        try:
            for found in _readings(statement, _parsed(statement, tokens, groups)):
                is_read = True
                yield found.noting(*guessed).guessing(*guessed)
        except InputError as error:  # the wrong group may divide by zero, or pass a limit
            failures.append(error)
            if not is_read and len(failures) == _MOST_FAILURES:
                break
    if not is_read:
        raise failures[0]
    for regrouped in regroupings(text):
        for found in _readings(statement, _parsed(statement, tokenize(regrouped), {})):
            yield found.noting(_REGROUPED).guessing(_REGROUPED)


def _parsed(statement: Statement, tokens: list[Token], groups: Groups) -> Expression | Equation:
    """Definitions, and then the certificate; or else the last definition is the certificate."""
    parser = Parser(statement.ring, tokens, groups)
    last: Value | None = None
    name: str | None = ""
    while parser.has_statement():
        start = parser.peek()
        if name is None:
            raise start.error("a second statement: join terms with '+', and write 0.5, not 0,5")
        name, last = parser.label(), parser.value()
        if equals := parser.accept("="):
            last = Equation(expression(last, start), expression(parser.value(), equals))
        if not isinstance(last, Equation):
            expression(last, start)
        if name is not None:
            parser.definitions[name] = last
        if parser.peek().kind != "end":
            parser.expect("an operator", "\n", ";", ",")
    if not isinstance(last, Expression | Equation):
        raise InputError("there is no certificate in it")
    return last


def _readings(statement: Statement, value: Expression | Equation) -> Iterator[Decomposition]:
    if isinstance(value, Expression):
        yield decompose(statement, value)
        if statement.sign < 0:  # the objective itself: its bound, less squares
            yield decompose(statement, add([negate(term) for term in value.operands("sum")]))
        return
    sides = [(value.left, value.right), (value.right, value.left)]
    stated = [(other, found) for side, other in sides if (found := _claim_in(statement, side))]
    for other, (multipliers, bound) in stated:
        if statement.is_objective and not multipliers and not bound:
            yield from _readings(statement, other)  # the bound is among the terms
        else:
            divided = multiply([other, *(power(m, -1) for m in multipliers)])
            yield decompose(statement, divided, bound)
    if not stated:
        if statement.sign < 0 and value.left.top == -statement.target:
            yield from _readings(statement, value.right)  # objective = bound - squares
            return
        left, target = _shown(statement, value.left), _shown(statement, statement.stated_target)
        fault = f"the identity is about {left}, and the problem about {target}"
        found_alone = decompose(statement, value.right)
        yield replace(found_alone, faults=(fault,), residual=statement.target + statement.one)


def _shown(statement: Statement, node: Expression) -> str:
    top = statement.show(node.top)
    return top if node.bottom.is_one() else f"({top})/({statement.show(node.bottom)})"


def _claim_in(statement: Statement, side: Expression) -> tuple[list[Expression], fmpq] | None:
    """The side as multipliers times (target - bound)."""
    factors = list(side.operands("product"))
    splits = [(side, []), *((f, factors[:i] + factors[i + 1 :]) for i, f in enumerate(factors))]
    for factor, others in splits:
        for target in (atom(statement.target), statement.stated_target):
            if factor.bottom != target.bottom or any(other.top.is_zero() for other in others):
                continue
            gap, remainder = divmod(target.top - factor.top, target.bottom)
            if not remainder and (gap.is_constant() if statement.is_objective else gap.is_zero()):
                return others, gap.leading_coefficient()
    if not statement.target.is_zero() and not side.top.is_zero():
        multiplier, remainder = divmod(side.top, statement.target)
        if remainder.is_zero() and not (statement.is_objective and multiplier.is_constant()):
            return [expanded(multiplier), power(atom(side.bottom), -1)], fmpq(0)
    return None
