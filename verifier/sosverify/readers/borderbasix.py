"""The input files of borderbasix.

Each item ends with a semicolon: the number of equations, the number of inequalities, the polynomial
to minimize, the equations e = 0, the inequalities g >= 0. The variables are x0, x1, ...
"""

import re

from sosverify.limits import LimitError
from sosverify.polynomial import Polynomial
from sosverify.problem import Objective, Problem, Relation
from sosverify.readers.pop_expressions import Expressions
from sosverify.readers.pop_tokens import Tokens
from sosverify.readers.source import Source


def parse(source: Source) -> tuple[Problem, tuple[str, ...]]:
    tokens = Tokens(source, has_lines=False)
    try:
        return _read(tokens)
    except LimitError as error:
        tokens.fail(tokens.peek(-1), str(error))
    except RecursionError:
        tokens.fail(tokens.peek(-1), "the brackets are nested too deeply")


def _count(tokens: Tokens, what: str) -> int:
    token = tokens.take()
    if not re.fullmatch("[0-9]{1,9}", token.text):
        tokens.fail(token, f"expected the number of {what}, found {token.describe()}")
    tokens.expect(";", "';'")
    return int(token.text)


def _read(tokens: Tokens) -> tuple[Problem, tuple[str, ...]]:
    equations, inequalities = _count(tokens, "equations"), _count(tokens, "inequalities")
    expressions, polynomials = Expressions(tokens), []
    while (start := tokens.peek()).kind != "end":
        polynomials.append(expressions.sum())
        if expressions.auxiliaries.definitions:
            tokens.fail(start, "this is not a polynomial")
        tokens.expect(";", "';'")
    if len(polynomials) != 1 + equations + inequalities:
        wanted = f"an objective, {equations} equations and {inequalities} inequalities"
        tokens.fail(start, f"expected {wanted}, found {len(polynomials)} polynomials")
    for name, token in expressions.variables.items():
        if not re.fullmatch("x(?:0|[1-9][0-9]*)", name):
            tokens.fail(token, f"{token.describe()} is not one of x0, x1, ...; a power is x0^2")
    constraints = tuple(
        Relation(polynomial, "=" if i < equations else ">=", Polynomial())
        for i, polynomial in enumerate(polynomials[1:])
    )
    variables = tuple(sorted(expressions.variables, key=lambda name: (len(name), name)))
    goal = Objective("minimize", polynomials[0])
    return Problem(variables, constraints, goal), expressions.finish()
