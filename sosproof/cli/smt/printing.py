"""Values and terms in SMT-LIB's syntax."""

import re

from flint import fmpq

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
    size = f"{abs(value.p)}.0" if value.q == 1 else f"(/ {abs(value.p)}.0 {value.q}.0)"
    return f"(- {size})" if value < 0 else size


def algebraic(root: Root) -> str:
    """Z3's notation: a polynomial, and which of its real roots, counting from the lowest."""
    if root.low == root.high:
        return number(root.low)
    terms = []
    for power, c in reversed(list(enumerate(root.polynomial.numer().coeffs()))):
        factor, x = f"(- {-c})" if c < 0 else str(c), "x" if power == 1 else f"(^ x {power})"
        terms += [factor if not power else x if c == 1 else f"(* {factor} {x})"] * bool(c)
    position = 1 + real_roots([root.polynomial]).index(root)
    return f"(root-obj (+ {' '.join(terms)}) {position})"
