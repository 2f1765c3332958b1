"""Problems from SymPy objects. Text is never handed to SymPy."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import count, islice
from typing import Any

import sympy
from gmpy2 import mpq
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from sosverify.errors import InputError, excerpt
from sosverify.names import naming_fault
from sosverify.polynomial import Polynomial
from sosverify.problem import Formula, Junction, Objective, Problem, Relation
from sosverify.readers.auxiliary import Auxiliaries
from sosverify.readers.pop_formulas import conjuncts
from sosverify.readers.terms import quadratic_form

_SYMBOLS = {"==": "=", "!=": "!=", ">=": ">=", ">": ">", "<=": "<=", "<": "<"}
_SIGN_ASSUMPTIONS = {
    "zero": "=",
    "positive": ">",
    "negative": "<",
    "nonnegative": ">=",
    "nonpositive": "<=",
    "nonzero": "!=",
}
_ZERO = Polynomial()


class Semidefinite(Boolean):  # type: ignore[misc]
    """That its one argument, a matrix, is positive semidefinite. SymPy has no such predicate."""

    def __bool__(self) -> bool:
        raise TypeError("psd(...) has no truth value: join it to other relations with & and |")


def read_sympy(role: str, goal: object, constraints: Sequence[object]) -> Problem:
    """`role` is 'minimize', 'maximize', or 'problem' for a claim or an expression to minimize."""
    names = {str(getattr(symbol, "name", symbol)) for symbol in free_symbols([goal, *constraints])}
    reader = SympyReader(names, Auxiliaries(names), {})
    is_matrix = isinstance(goal, sympy.MatrixBase)
    wanted: Formula | Objective
    if role == "maximize":
        wanted = Objective("maximize", reader.polynomial(goal))
    elif role == "minimize" or (isinstance(goal, sympy.Expr | sympy.Poly) and not is_matrix):
        wanted = Objective("minimize", reader.polynomial(goal))
    else:
        wanted = reader.formula(goal, is_claim=True)
    conditions = reader.conditions(constraints)
    variables = tuple(sorted(reader.symbols))
    require_names(variables)
    assumed = [relation for name in variables for relation in reader.assumed(name)]
    integers = [name for name in variables if reader.symbols[name].is_integer]
    definitions = reader.auxiliaries.definitions
    stated = (*variables, *reader.vectors)
    return Problem.defining(stated, (*conditions, *assumed), wanted, definitions, integers)


def free_symbols(trees: Iterable[Any]) -> set[Any]:
    return {s for tree in trees if isinstance(tree, sympy.Basic) for s in tree.free_symbols}


def require_names(names: Iterable[str]) -> None:
    if fault := naming_fault(names):
        raise InputError(f"the symbol '{excerpt(fault[0])}' {fault[1]}")


def _has_plain_range(symbol: Any) -> bool:
    """An interval of the reals; or its integers, or those of one parity."""
    if symbol.is_integer:
        keys = ("integer", "even", "odd", *_SIGN_ASSUMPTIONS)
        plain = sympy.Dummy(**{key: True for key in keys if symbol.assumptions0.get(key)})
        return bool(plain.assumptions0 == symbol.assumptions0)
    is_sparse = symbol.is_algebraic or symbol.is_irrational or symbol.is_integer is False
    return symbol.is_real is not False and not is_sparse


class SympyReader:
    """Reads one statement. `symbols` gets each symbol that it meets, by name."""

    def __init__(self, taken: set[str], auxiliaries: Auxiliaries, symbols: dict[str, Any]) -> None:
        self.auxiliaries, self.symbols = auxiliaries, symbols
        self.vectors: list[str] = []  # the variables v of each v'Mv >= 0
        self._fresh = (f"_v{k}" for k in count(1) if f"_v{k}" not in taken)

    def assumed(self, name: str) -> Iterator[Relation]:
        """SymPy has simplified with what a symbol assumes, so that is part of the statement."""
        symbol, value = self.symbols[name], Polynomial.variable(name)
        if not _has_plain_range(symbol):
            ranges = "an interval of the reals, or its integers, even integers or odd integers"
            raise InputError(f"the symbol '{name}' does not range over {ranges}")
        if sign := next((s for s in _SIGN_ASSUMPTIONS if symbol.assumptions0.get(s)), None):
            yield Relation(value, _SIGN_ASSUMPTIONS[sign], _ZERO)
        if symbol.is_even or symbol.is_odd:
            remainder = self.auxiliaries.term("mod", [value, Polynomial.constant(2)])
            yield Relation(remainder, "=", Polynomial.constant(int(symbol.is_odd)))

    def conditions(self, given: Iterable[object]) -> list[Formula]:
        return [part for formula in map(self.formula, given) for part in conjuncts(formula)]

    def formula(self, given: Any, is_claim: bool = False) -> Formula:
        """`is_claim` lasts while nothing negates it: only there may a formula add variables."""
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
            parts = tuple(self.formula(part, is_claim) for part in given.args)
            return Junction("and" if isinstance(given, sympy.And) else "or", parts)
        if isinstance(given, sympy.Not):
            return self.formula(given.args[0]).negation()
        if isinstance(given, sympy.Implies):
            premise, conclusion = self.formula(given.args[0]), self.formula(given.args[1], is_claim)
            return Junction("or", (premise.negation(), conclusion))
        if isinstance(given, Semidefinite):
            if not is_claim:
                advice = "as a condition, write that its principal minors are >= 0"
                raise InputError(f"psd(...) can only be proved or required: {advice}")
            return self._semidefinite(given.args[0])
        is_of_matrix = isinstance(given, sympy.MatrixBase | sympy.AppliedPredicate)
        advice = "; for a matrix, there is sosproof.psd(M)" if is_of_matrix else ""
        raise InputError(f"expected a SymPy relation, not '{excerpt(repr(given))}'{advice}")

    def _semidefinite(self, matrix: Any) -> Relation:
        rows = [list(map(self.polynomial, row)) for row in matrix.tolist()]
        vector = list(islice(self._fresh, len(rows)))
        self.vectors += vector
        return Relation(quadratic_form(rows, vector), ">=", _ZERO)

    def polynomial(self, given: Any) -> Polynomial:
        if isinstance(given, str):
            raise InputError(f"text is a whole problem, as in certify('minimize {excerpt(given)}')")
        if isinstance(given, sympy.Poly):
            if given.domain.is_FiniteField:
                raise InputError("a Poly with a modulus is not a real polynomial: use sympy.Mod")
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
        if isinstance(given, sympy.Abs | sympy.Min | sympy.Max | sympy.floor):
            arguments = list(map(self.polynomial, given.args))
            return self.auxiliaries.term(type(given).__name__.lower(), arguments)
        if isinstance(given, sympy.ceiling):
            return -self.auxiliaries.term("floor", [-self.polynomial(given.args[0])])
        if isinstance(given, sympy.Mod):  # it has the divisor's sign
            dividend, divisor = map(self.polynomial, given.args)
            quotient = self.auxiliaries.term("quotient", [dividend, divisor])
            return dividend - divisor * self.auxiliaries.term("floor", [quotient])
        if isinstance(given, sympy.Mul) or _is_power(given):
            return self._product(sympy.Mul.make_args(given))
        if isinstance(given, AppliedUndef):
            cause = "is an undefined function: list it among the unknowns of sosproof.find"
            raise InputError(f"'{excerpt(repr(given))}' {cause}")
        raise InputError(
            f"'{excerpt(repr(given))}' is not a SymPy polynomial with rational coefficients, "
            "nor made of such by quotients, Abs, Min, Max, sqrt, floor, ceiling and Mod"
        )

    def _product(self, factors: Sequence[Any]) -> Polynomial:
        """SymPy writes a quotient as a product with negative powers."""
        above: list[Polynomial] = []
        below: list[Polynomial] = []
        for factor in factors:
            if _is_power(factor):
                base = self.polynomial(factor.base)
                root = self.auxiliaries.term("sqrt", [base]) if factor.exp.q == 2 else base
                (below if factor.exp.p < 0 else above).append(root ** abs(int(factor.exp.p)))
            else:
                above.append(self.polynomial(factor))
        return self.auxiliaries.term("quotient", list(map(Polynomial.product, (above, below))))


def _is_power(given: Any) -> bool:
    """A whole power of an expression, or of its square root."""
    return bool(isinstance(given, sympy.Pow) and given.exp.is_Rational and given.exp.q <= 2)
