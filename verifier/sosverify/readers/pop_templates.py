"""Templates, such as `polynomial(x, y; degree 4)`: which monomials an unknown may have."""

from gmpy2 import mpz

from sosverify import limits
from sosverify.polynomial import Monomial
from sosverify.readers.pop_expressions import Expressions
from sosverify.readers.pop_tokens import Tokens
from sosverify.synthesis import Unknown


def read_template(expressions: Expressions, name: str) -> Unknown:
    tokens = expressions.tokens
    if not (tokens.accept_word("polynomial") and tokens.accept("(")):
        tokens.fail(tokens.peek(), "expected a template, such as polynomial(x, y; degree 4)")
    variables: dict[str, None] = {}
    while not variables or tokens.accept(","):
        variables[expressions.variable(variables)] = None
    unknown = Unknown(name, tuple(variables))
    if tokens.accept(";"):
        if tokens.accept_word("monomials"):
            monomials = [_monomial(expressions, unknown)]
            while tokens.accept(","):
                monomials.append(_monomial(expressions, unknown))
            unknown = unknown._replace(monomials=tuple(dict.fromkeys(monomials)))
        elif tokens.accept_word("degree"):
            unknown = _with_degrees(tokens, unknown)
        else:
            tokens.fail(tokens.peek(), "expected 'degree' or 'monomials'")
    tokens.expect(")", "')' to end a template such as polynomial(x, y; degree 2..4)")
    return unknown


def _with_degrees(tokens: Tokens, unknown: Unknown) -> Unknown:
    first = _degree(tokens)
    if not tokens.accept(".."):
        return unknown._replace(most=first)
    most = None if tokens.peek().kind == ")" else _degree(tokens)
    if most is not None and most < first:
        tokens.fail(tokens.peek(-1), "the least degree must come first")
    return unknown._replace(least=first, most=most)


def _degree(tokens: Tokens) -> int:
    token = tokens.take()
    if not token.text.isdigit():
        tokens.fail(token, f"expected a degree, such as 4, found {token.describe()}")
    limits.require(degree := int(mpz(token.text, 10)), limits.EXPONENT, "the degree")
    return degree


def _monomial(expressions: Expressions, unknown: Unknown) -> Monomial:
    """Side by side is no product here: it could as well be a list."""
    tokens = expressions.tokens
    start, value = tokens.peek(), expressions.power()
    while tokens.accept("*"):
        value *= expressions.power()
    if tokens.peek().kind not in (",", ")"):
        tokens.fail(tokens.peek(), "expected '*' within a monomial, or ',' before the next")
    if list(value.terms.values()) != [1] or not value.names() <= set(unknown.variables):
        cause = "expected a monomial in the template's variables, without a coefficient"
        tokens.fail(start, cause)
    return next(iter(value.terms))
