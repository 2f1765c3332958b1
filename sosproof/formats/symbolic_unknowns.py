"""The unknowns of `find` as SymPy objects: their templates, and their values.

A number is a symbol. A polynomial is an undefined function applied to its variables, as V(x, y).
"""

from collections.abc import Mapping
from numbers import Integral
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from sosverify import limits
from sosverify.errors import InputError, excerpt
from sosverify.polynomial import Monomial, Polynomial
from sosverify.synthesis import Unknown

_SPELLINGS = "c, V(x, y), (V, degree), (V, least degree, degree) or (V, [monomials])"


def read_unknowns(given: object) -> list[tuple[Any, Unknown]]:
    """Each unknown as the user wrote it, with its template. One may stand for a list of it."""
    is_list = isinstance(given, list | tuple) and not _has_template(given)
    entries: Any = given if is_list else [given]
    if not entries:
        raise InputError("there is nothing to find: name an unknown, or use certify")
    return [_unknown(*entry) if _has_template(entry) else _unknown(entry) for entry in entries]


def _has_template(given: object) -> bool:
    """(V, 4) has; (V, c) and (V, (W, 4)) are lists of unknowns."""
    if not isinstance(given, tuple) or len(given) < 2:
        return False
    return isinstance(given[1], Integral | list) or not isinstance(given[1], sympy.Expr | tuple)


def _unknown(term: Any, *template: Any) -> tuple[Any, Unknown]:
    shown = excerpt(repr(term))
    if isinstance(term, sympy.Symbol):
        if template:
            raise InputError(f"'{shown}' is a number: a polynomial is Function('V')(x, y)")
        if term.is_integer:
            raise InputError(f"the unknown '{shown}' cannot be required to be an integer")
        return term, Unknown(term.name)
    if not isinstance(term, AppliedUndef):
        raise InputError(f"'{shown}' is not an unknown: write {_SPELLINGS}")
    variables = term.args
    if not variables or len({x for x in variables if x.is_Symbol}) < len(variables):
        raise InputError(f"the arguments of the unknown '{shown}' must be distinct symbols")
    # SymPy has simplified with them: of a positive function, V >= 0 has become True.
    if not term.func.default_assumptions.items() <= sympy.Dummy(real=True).assumptions0.items():
        raise InputError(f"the function '{shown}' has assumptions: state them as requirements")
    return term, _with_template(
        Unknown(term.name, tuple(x.name for x in variables)), term, template
    )


def _with_template(unknown: Unknown, term: Any, template: tuple[Any, ...]) -> Unknown:
    match template:
        case ():
            return unknown
        case ([_, *_] as listed,) if isinstance(listed, list):
            monomials = (_monomial(entry, term) for entry in listed)
            return unknown._replace(monomials=tuple(dict.fromkeys(monomials)))
        case (most,):
            return _with_template(unknown, term, (0, most))
        case (least, None) if _is_degree(least):
            return unknown._replace(least=int(least))
        case (least, most) if _is_degree(least) and _is_degree(most) and least <= most:
            return unknown._replace(least=int(least), most=int(most))
    raise InputError(f"the template of '{excerpt(unknown.name)}' is none of {_SPELLINGS}")


def _is_degree(given: object) -> bool:
    if not isinstance(given, Integral) or isinstance(given, bool):
        return False
    limits.require(int(given), limits.EXPONENT, "the degree")
    return int(given) >= 0


def _monomial(given: Any, term: Any) -> Monomial:
    if isinstance(given, Integral) and given == 1:
        return ()
    if isinstance(given, sympy.Expr):
        powers = [factor.as_base_exp() for factor in sympy.Mul.make_args(given)]
        if all(x in term.args and _is_degree(k) for x, k in powers):
            return tuple(sorted((x.name, int(k)) for x, k in powers))
    cause = f"is not a monomial in the variables of {excerpt(repr(term))}, without a coefficient"
    raise InputError(f"'{excerpt(repr(given))}' {cause}")


def solution(terms: list[Any], values: Mapping[str, Polynomial]) -> dict[Any, Any]:
    """For `subs`, which replaces V(0, 0) only if the bare function V is a key as well."""
    found = {}
    for term in terms:
        symbols = {x.name: x for x in term.args}
        summands = (
            sympy.Rational(int(c.numerator), int(c.denominator))
            * sympy.Mul(*(symbols[name] ** k for name, k in monomial))
            for monomial, c in values[term.name].terms.items()
        )
        found[term] = sympy.Add(*summands)
        if term.args:
            found[term.func] = sympy.Lambda(term.args, found[term])
    return found
