"""Templates: each unknown as a sum of monomials times coefficients, which are named ?0, ?1, ..."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations_with_replacement, count, groupby
from math import comb

from flint import fmpq
from gmpy2 import mpq

from sosproof.algebra.numbers import to_gmp
from sosproof.options import InapplicableError
from sosverify.polynomial import Monomial, Polynomial, monomial_product
from sosverify.synthesis import Unknown

Numbers = Mapping[str, fmpq]  # by coefficient
_MOST_COEFFICIENTS = 20_000  # the joint program is dense in them


def is_coefficient(name: str) -> bool:
    return name[0] == "?"


def coefficients_in(polynomials: Iterable[Polynomial]) -> list[str]:
    names = {name for p in polynomials for name in p.names() if is_coefficient(name)}
    return sorted(names, key=lambda name: (len(name), name))


def by_coefficients(polynomial: Polynomial) -> dict[Monomial, Polynomial]:
    """For each product of coefficients, the polynomial in the variables that it multiplies."""
    groups: dict[Monomial, list[tuple[Monomial, mpq]]] = {}
    for monomial, value in polynomial.terms.items():
        product = tuple(power for power in monomial if is_coefficient(power[0]))
        rest = tuple(power for power in monomial if not is_coefficient(power[0]))
        groups.setdefault(product, []).append((rest, value))
    return {product: Polynomial(terms) for product, terms in groups.items()}


def affine_parts(polynomial: Polynomial) -> dict[str, Polynomial]:
    """Of one that is affine in the coefficients. The part without any has the key ""."""
    return {p[0][0] if p else "": part for p, part in by_coefficients(polynomial).items()}


def with_numbers(polynomial: Polynomial, numbers: Numbers) -> Polynomial:
    given, terms = {name: to_gmp(number) for name, number in numbers.items()}, []
    for monomial, value in polynomial.terms.items():
        for name, exponent in monomial:
            if name in given:
                value *= given[name] ** exponent
        terms.append((tuple(power for power in monomial if power[0] not in given), value))
    return Polynomial(terms)


def monomials_of(variables: Iterable[str], degrees: Iterable[int]) -> Iterator[Monomial]:
    for degree in degrees:
        for word in combinations_with_replacement(sorted(variables), degree):
            yield tuple((name, len(list(run))) for name, run in groupby(word))


def combination(monomials: Iterable[Monomial], names: Iterator[str]) -> Polynomial:
    terms = (monomial_product(((next(names), 1),), monomial) for monomial in monomials)
    return Polynomial((term, mpq(1)) for term in terms)


def greatest_degree(unknown: Unknown) -> int | None:
    """Up to which it can be raised. None if the user left it open."""
    return unknown.most if unknown.variables and unknown.monomials is None else 0


def templates(unknowns: Sequence[Unknown], degree: int) -> dict[str, Polynomial]:
    """Cut off at this degree, but for listed monomials and a least degree above it."""
    names, found = map("?{}".format, count()), {}
    for unknown in unknowns:
        most = greatest_degree(unknown)
        top = max(unknown.least, degree if most is None else min(degree, most))
        if comb(len(unknown.variables) + top, top) > _MOST_COEFFICIENTS:
            raise InapplicableError(f"a template of degree {top} for {unknown.name} is too large")
        monomials = monomials_of(unknown.variables, range(unknown.least, top + 1))
        found[unknown.name] = combination(unknown.monomials or monomials, names)
    return found


def values_of(forms: Mapping[str, Polynomial], numbers: Numbers) -> dict[str, Polynomial]:
    """A coefficient that has no number is zero."""
    every = dict.fromkeys(coefficients_in(forms.values()), fmpq(0)) | dict(numbers)
    return {name: with_numbers(form, every) for name, form in forms.items()}
