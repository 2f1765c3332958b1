"""Values and terms in SMT-LIB's syntax."""

import re

from flint import fmpq, fmpq_poly

from sosproof.algebra.numbers import to_gmp
from sosproof.algebra.printing import prefix_number, prefix_polynomial
from sosproof.algebra.ring import from_univariate
from sosproof.algebra.roots import Root, real_roots
from sosverify.readers.smtlib_syntax import Expression

_SIMPLE = re.compile(r"(?![0-9])[A-Za-z0-9~!@$%^&*_+=<>.?/-]+")
_RESERVED = ("!", "_", "as", "exists", "forall", "let", "match", "par")


def string(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def symbol(name: str) -> str:
    return name if _SIMPLE.fullmatch(name) and name not in _RESERVED else f"|{name}|"


def term(expression: Expression) -> str:
    """As it was written."""
    if expression.kind == "list":
        return f"({' '.join(map(term, expression.parts))})"
    forms = {"quoted": "|{}|", "string": '"{}"'}
    return forms.get(expression.kind, "{}").format(expression.text)


def number(value: fmpq) -> str:
    return prefix_number(to_gmp(value), ".0")


def algebraic(root: Root) -> str:
    """Z3's notation: a polynomial, and which of its real roots, counting from the lowest."""
    if root.low == root.high:
        return number(root.low)
    polynomial = from_univariate(fmpq_poly(root.polynomial.numer()), "x")
    text = prefix_polynomial(polynomial, lambda x, k: [f"(^ {x} {k})" if k > 1 else x])
    return f"(root-obj {text} {1 + real_roots([root.polynomial]).index(root)})"
