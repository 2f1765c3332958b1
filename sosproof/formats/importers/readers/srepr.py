"""The constructors that SymPy's `srepr` prints, and triples' sums over a group."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from sosproof.algebra.ring import Ring
from sosproof.formats.importers.expression import Expression, add, atom, multiply, power, renamed
from sosproof.formats.importers.readers.names import variables_in
from sosproof.formats.importers.readers.tokens import NUMBER, Token, exact_number
from sosverify.errors import InputError, excerpt

LARGEST_GROUP = 720  # all permutations of six variables; each element copies the expression
_DOUBLE_DIGITS = 17  # what srepr prints of a Float with 53 bits


@dataclass(frozen=True)
class Equation:
    left: Expression
    right: Expression


Value: TypeAlias = "Expression | Equation | str | dict[int, int] | list[Value]"

FUNCTIONS = frozenset(
    {"Add", "Mul", "Pow", "Integer", "Rational", "Float", "Symbol", "UnevaluatedExpr", "Tuple"}
    | {"Eq", "Equality", "CyclicSum", "CyclicProduct", "Permutation", "PermutationGroup"}
    | {"Matrix", "MutableDenseMatrix", "ImmutableDenseMatrix", "pow"}
)


def expression(value: Value, token: Token) -> Expression:
    if not isinstance(value, Expression):
        hint = ": write decimals with a point" if isinstance(value, list) else ""
        raise token.error(f"expected an expression here, not a list, string or equation{hint}")
    return value


def whole_number(value: Value, token: Token, what: str) -> int:
    node = expression(value, token)
    number = node.top.leading_coefficient()
    if not node.top.is_constant() or not node.bottom.is_one() or number.q != 1:
        raise token.error(f"{what} must be a whole number: roots cannot be imported")
    return int(number.p)


def apply(ring: Ring, token: Token, calls: list[list[Value]]) -> Value:
    """`calls` has one list of arguments, but for Permutation(0, 1)(2, 3)."""
    arguments = calls[0]
    match token.text, arguments:
        case "Symbol", [str(name)]:
            if len(found := variables_in(ring.names, name)) != 1:
                raise InputError(f"'{excerpt(name)}' is not a variable of the problem")
            return atom(ring.context.gen(ring.names.index(found[0])), token.place)
        case "Float", [str(digits)] if re.fullmatch(f"[-+]?{NUMBER}", digits):
            # The decimal that was typed, as in problems: 0.1 is 1/10.
            significant = re.sub(r"[eE].*|\D", "", digits).lstrip("0")
            if len(significant) <= _DOUBLE_DIGITS and 0 < abs(float(digits)) < math.inf:
                digits = repr(float(digits))
            return atom(ring.context.constant(exact_number(digits)), token.place)
        case "Integer" | "Rational" | "Float" | "UnevaluatedExpr", [Expression() as only]:
            return only
        case "Rational", [Expression() as top, Expression() as bottom]:
            return multiply([top, power(bottom, -1)])
        case "Pow" | "pow", [Expression() as base, exponent]:
            return power(base, whole_number(exponent, token, "an exponent"))
        case "Add" | "Mul", [_, *_]:
            parts = [expression(argument, token) for argument in arguments]
            return add(parts) if token.text == "Add" else multiply(parts)
        case "Matrix" | "MutableDenseMatrix" | "ImmutableDenseMatrix", [list(rows)]:
            # SumOfSquares.py gives the terms of a sum as a column.
            cells = (cell for row in rows for cell in (row if isinstance(row, list) else [row]))
            return add([expression(cell, token) for cell in cells] or [expression([], token)])
        case "Eq" | "Equality", [Expression() as left, Expression() as right]:
            return Equation(left, right)
        case "Tuple" | "PermutationGroup", _:
            return arguments
        case "Permutation", _:
            cycles = [[whole_number(item, token, "a position") for item in c] for c in calls]
            return {a: b for c in cycles for a, b in zip(c, c[1:] + c[:1], strict=True)}
        case "CyclicSum" | "CyclicProduct", [Expression() as body, list(symbols), list(generators)]:
            images = [renamed(body, image) for image in _group(ring, token, symbols, generators)]
            return add(images) if token.text == "CyclicSum" else multiply(images)
    raise InputError(f"{token.text} does not take these arguments")


def _group(
    ring: Ring, token: Token, symbols: Sequence[Value], generators: Sequence[Value]
) -> list[dict[int, int]]:
    variables, size = list(ring.context.gens()), len(symbols)
    tops = [expression(symbol, token).top for symbol in symbols]
    steps = [tuple(g.get(i, i) for i in range(size)) for g in generators if isinstance(g, dict)]
    if any(top not in variables for top in tops) or any(set(s) != set(range(size)) for s in steps):
        raise InputError(f"{token.text} needs variables, and permutations of them")
    positions, group = [variables.index(top) for top in tops], [tuple(range(size))]
    for element in group:
        group += {tuple(element[i] for i in step) for step in steps}.difference(group)
        if len(group) > LARGEST_GROUP:
            raise InputError("the group is too large: print the expression after .doit()")
    return [{positions[i]: positions[j] for i, j in enumerate(element)} for element in group]
