"""Problems from SymPy objects. Text is never handed to SymPy."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import sympy
from gmpy2 import mpq

from sosverify.errors import InputError, excerpt
from sosverify.names import naming_fault
from sosverify.polynomial import Polynomial
from sosverify.problem import Formula, Junction, Objective, Problem, Relation

_SYMBOLS = {"==": "=", "!=": "!=", ">=": ">=", ">": ">", "<=": "<=", "<": "<"}
_SIGN_ASSUMPTIONS = {
    "positive": ">",
    "negative": "<",
    "nonnegative": ">=",
    "nonpositive": "<=",
    "nonzero": "!=",
}
_ZERO = Polynomial()


def read_sympy(role: str, goal: object, constraints: Sequence[object]) -> Problem:
    """`role` is 'minimize', 'maximize', or 'problem' for a claim or an expression to minimize."""
    reader = _Reader()
    wanted: Formula | Objective
    if role == "maximize":
        wanted = Objective("maximize", reader.polynomial(goal))
    elif role == "minimize" or isinstance(goal, sympy.Expr | sympy.Poly):
        wanted = Objective("minimize", reader.polynomial(goal))
    else:
        wanted = reader.formula(goal)
    given = [reader.formula(constraint) for constraint in constraints]
    flat = [
        p for f in given for p in (f.parts if isinstance(f, Junction) and f.word == "and" else [f])
    ]
    variables = tuple(sorted(reader.symbols))
    if fault := naming_fault(variables):
        raise InputError(f"the symbol '{excerpt(fault[0])}' {fault[1]}")
    signs = [relation for name in variables if (relation := _assumed_sign(reader.symbols[name]))]
    return Problem(variables, (*flat, *signs), wanted)


def _assumed_sign(symbol: Any) -> Relation | None:
    """SymPy has already simplified with what a symbol assumes, so that is part of the statement."""
    if (
        symbol.is_real is False
        or symbol.is_algebraic
        or symbol.is_irrational
        or symbol.is_integer is False
    ):
        raise InputError(f"the symbol '{symbol.name}' does not range over an interval of the reals")
    for assumption, relation in _SIGN_ASSUMPTIONS.items():
        if symbol.assumptions0.get(assumption):
            return Relation(Polynomial.variable(symbol.name), relation, _ZERO)
    return None


class _Reader:
    def __init__(self) -> None:
        self.symbols: dict[str, Any] = {}

    def formula(self, given: Any) -> Formula:
        if isinstance(given, bool):
            raise InputError(
                "got a Python bool: write sympy.Eq(a, b) and sympy.Ne(a, b), not == and !="
            )
        if given is sympy.true or given is sympy.false:
            return Relation(_ZERO, "=" if given else "!=", _ZERO)
        if isinstance(given, sympy.Rel):
            left, right = self.polynomial(given.lhs), self.polynomial(given.rhs)
            return Relation(left, _SYMBOLS[given.rel_op], right)
        if isinstance(given, sympy.And | sympy.Or):
            parts = tuple(map(self.formula, given.args))
            return Junction("and" if isinstance(given, sympy.And) else "or", parts)
        if isinstance(given, sympy.Not):
            return self.formula(given.args[0]).negation()
        if isinstance(given, sympy.Implies):
            premise, conclusion = map(self.formula, given.args)
            return Junction("or", (premise.negation(), conclusion))
        raise InputError(f"expected a SymPy relation, not '{excerpt(repr(given))}'")

    def polynomial(self, given: Any) -> Polynomial:
        if isinstance(given, sympy.Poly):
            return self.polynomial(given.as_expr())
        if isinstance(given, int | Fraction | sympy.Rational):
            return Polynomial.constant(mpq(int(given.numerator), int(given.denominator)))
        if isinstance(given, sympy.Float):
            # The decimal that was typed, as in the problem language: 0.1 is 1/10.
            value = Fraction(repr(float(given)) if float(given) == given else str(given))
            return self.polynomial(value)
        if isinstance(given, sympy.Symbol):
            if self.symbols.setdefault(given.name, given) != given:
                raise InputError(f"two different symbols are both called '{excerpt(given.name)}'")
            return Polynomial.variable(given.name)
        if isinstance(given, sympy.Add):
            return Polynomial.sum(map(self.polynomial, given.args))
        if isinstance(given, sympy.Mul):
            return Polynomial.product(map(self.polynomial, given.args))
        if isinstance(given, sympy.Pow) and given.exp.is_Integer:
            base, exponent = self.polynomial(given.base), int(given.exp)
            if exponent >= 0:
                return base**exponent
            if base and not base.degree():
                return Polynomial.constant(1 / base.constant_term()) ** -exponent
        raise InputError(
            f"'{excerpt(repr(given))}' is not a SymPy polynomial with rational coefficients"
        )
