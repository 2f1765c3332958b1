"""Weighted sums of squares: an expression, or an identity with the claim on one side."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations, product
from math import factorial

from flint import fmpq

from sosproof.foreign.decomposition import Decomposition, decompose
from sosproof.foreign.expression import Expression, add, atom, expanded, multiply, negate, power
from sosproof.foreign.readers.srepr import LARGEST_GROUP, Equation, Value, expression
from sosproof.foreign.readers.syntax import PRODUCT, SUM, Groups, Parser
from sosproof.foreign.readers.tokens import Token, tokenize
from sosproof.foreign.setting import Setting
from sosverify.errors import InputError

# What triples prints around a solution.
_WRAPPER = re.compile(r"\s*\w*Solution\(problem = <[^\n]*?>, solution = (?=.*\)\s*$)", re.DOTALL)
_GUESSED = (
    f"the text does not say what {SUM} and {PRODUCT} range over, so the usual groups were tried; "
    "print the solution after .doit() to leave no doubt"
)


def read_squares(setting: Setting, text: str) -> Iterator[Decomposition]:
    if wrapper := _WRAPPER.match(text):
        text = re.sub(r".", " ", wrapper.group())[:-1] + "(" + text[wrapper.end() :]
    tokens = tokenize(text)
    words = {token.text for token in tokens} - set(setting.ring.names)
    operators = [operator for operator in (SUM, PRODUCT) if operator in words]
    choices = _groups(setting) if operators else []
    for chosen in product(choices, repeat=len(operators)):
        value = _statements(setting, tokens, dict(zip(operators, chosen, strict=True)))
        for found in _readings(setting, value):
            yield found.noting(*[_GUESSED] * bool(operators))


def _groups(setting: Setting) -> list[list[dict[int, int]]]:
    """The symmetries of the target, all permutations, rotations, and exchanges of two variables."""
    names, size = setting.ring.names, len(setting.ring.names)
    order = sorted(range(size), key=names.__getitem__)
    groups = [[dict(zip(order, order[k:] + order[:k], strict=True)) for k in range(size or 1)]]
    if factorial(size) <= LARGEST_GROUP:
        every = [dict(enumerate(images)) for images in permutations(range(size))]
        variables, target = setting.ring.context.gens(), setting.target
        own = [p for p in every if target.compose(*(variables[i] for i in p.values())) == target]
        groups = [own, *groups] + [every] * (own != every)
        groups += [[{}, {i: j, j: i}] for i in range(size) for j in range(i)]
    return groups


def _statements(setting: Setting, tokens: list[Token], groups: Groups) -> Expression | Equation:
    """Definitions, and then the certificate; or else the last definition is the certificate."""
    parser = Parser(setting.ring, tokens, groups)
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


def _readings(setting: Setting, value: Expression | Equation) -> Iterator[Decomposition]:
    if isinstance(value, Expression):
        yield decompose(setting, value)
        if setting.sign < 0:  # the objective itself: its bound, less squares
            yield decompose(setting, add([negate(term) for term in value.operands("sum")]))
        return
    sides = [(value.left, value.right), (value.right, value.left)]
    stated = [(other, found) for side, other in sides if (found := _claim_in(setting, side))]
    for other, (multipliers, bound) in stated:
        if setting.is_objective and not multipliers and not bound:
            yield from _readings(setting, other)  # the bound is among the terms
        else:
            yield decompose(setting, multiply([other, *(power(m, -1) for m in multipliers)]), bound)
    if not stated:
        if setting.sign < 0 and value.left.top == -setting.target:  # objective = bound - squares
            yield from _readings(setting, value.right)
            return
        left = setting.show(value.left.top)
        fault = (
            f"the identity is about {left}, and the problem about {setting.show(setting.target)}"
        )
        found_alone = decompose(setting, value.right)
        yield replace(found_alone, faults=(fault,), residual=setting.target + setting.one)


def _claim_in(setting: Setting, side: Expression) -> tuple[list[Expression], fmpq] | None:
    """The side as multipliers times (target - bound)."""
    factors = list(side.operands("product"))
    splits = [(side, []), *((f, factors[:i] + factors[i + 1 :]) for i, f in enumerate(factors))]
    for factor, others in splits:
        gap = setting.target - factor.top
        fits = gap.is_constant() if setting.is_objective else gap.is_zero()
        if fits and factor.bottom.is_one() and not any(other.top.is_zero() for other in others):
            return others, gap.leading_coefficient()
    if not setting.target.is_zero() and not side.top.is_zero():
        multiplier, remainder = divmod(side.top, setting.target)
        if remainder.is_zero() and not (setting.is_objective and multiplier.is_constant()):
            return [expanded(multiplier), power(atom(side.bottom), -1)], fmpq(0)
    return None
