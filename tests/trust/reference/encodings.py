"""The section "Encodings": each function reads one type, or rejects."""

import re
from fractions import Fraction

from tests.trust.reference.algebra import Polynomial, determinant

LETTER = "A-Za-z_\u0391-\u03a1\u03a3-\u03a9\u03b1-\u03c9"
NAME = f"[{LETTER}][{LETTER}0-9]*"
DECIMAL = r"-?(0|[1-9][0-9]{0,29})(\.[0-9]{1,30})?(e[-+]?[0-9]{1,3})?"
LOOK_ALIKES = str.maketrans(
    "\u0391\u0392\u0395\u0396\u0397\u0399\u039a\u039c\u039d\u039f\u03a1\u03a4\u03a5\u03a7\u03bf",
    "ABEZHIKMNOPTYXo",
)


class InvalidError(Exception):
    pass


def require(condition):
    if not condition:
        raise InvalidError


def fields(value, required, optional=""):
    require(isinstance(value, dict))
    require({*required.split()} <= value.keys() <= {*required.split(), *optional.split()})


def word(value, key, choices):
    """The field that says which other fields the object has."""
    require(isinstance(value, dict) and value.get(key) in list(choices))
    return value[key]


def items(value, length=None):
    require(isinstance(value, list) and length in (None, len(value)))
    return value


def matching(pattern, value):
    require(isinstance(value, str) and (match := re.fullmatch(pattern, value)))
    return match


def number(value):
    return Fraction(matching("-?(0|[1-9][0-9]*)(/[1-9][0-9]*)?", value)[0])


def decimal(value):
    if isinstance(value, str) and re.fullmatch(DECIMAL, value):
        return Fraction(value)
    return number(value)


def numbers(value, length):
    return [number(entry) for entry in items(value, length)]


def natural(value):
    require(type(value) is int and value >= 0)
    return value


def declared(kept, new):
    names = [*kept, *(matching(NAME, name)[0] for name in new)]
    require(not {name.lower() for name in names} & {"and", "or"})
    require(len({name.translate(LOOK_ALIKES) for name in names}) == len(names))
    return names


def monomial(text, names):
    powers = {}
    for factor in [] if text == "1" else text.split("*"):
        name, exponent = matching(rf"({NAME})(?:\^([1-9][0-9]{{0,8}}))?", factor).groups()
        require(name in names and name not in powers)
        powers[name] = int(exponent or 1)
    return tuple(sorted(powers.items()))


def polynomial(value, names):
    require(isinstance(value, dict))
    terms = {monomial(key, names): number(coefficient) for key, coefficient in value.items()}
    require(len(terms) == len(value))
    return Polynomial(terms.items())


def encoded(p):
    return {"*".join(f"{x}^{k}" for x, k in m) or "1": str(c) for m, c in p.terms.items()}


def invertible(value, side):
    matrix = [numbers(row, side) for row in items(value, side)]
    require(determinant(matrix) != 0)
    return matrix


def triangle(value, side):
    return [numbers(row, i + 1) for i, row in enumerate(items(value, side))]
