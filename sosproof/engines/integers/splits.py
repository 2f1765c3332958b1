"""The ways to divide a case. Each gives a formula to suppose and then to deny, or None."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from math import ceil, floor, gcd, prod
from typing import NamedTuple

from gmpy2 import mpq

from sosproof.algebra.integral import primitive
from sosproof.engines.integers.case import Case, compared
from sosproof.engines.integers.factors import factors
from sosproof.heuristics.simple import value_at
from sosverify.polynomial import Polynomial, monomial_degree
from sosverify.problem import Relation


class Tuning:
    moduli = (2, 3, 4, 5, 7, 8, 9, 16)  # besides the coefficients: they decide squares and cubes
    most_residues = 5000  # tuples for one modulus: a hundredth of a second, if none fits
    widest_remainder = 64  # more values than that are not worth listing


class Strip(NamedTuple):
    """low <= form <= high, in integers."""

    form: Polynomial
    low: int
    high: int


def _lower_bounds(case: Case) -> dict[Polynomial, int]:
    return {q: int(k) for _, q, k in (primitive(h.left) for h in case.whole(">="))}


def _strips(case: Case) -> list[Strip]:
    """The narrowest first."""
    least = _lower_bounds(case)
    found = [Strip(q, k, -least[-q]) for q, k in least.items() if -q in least]
    found = [strip for strip in found if strip.form.sorted_terms()[0][1] > 0]
    found += [Strip(q, int(k), int(k)) for _, q, k in (primitive(h.left) for h in case.whole("="))]
    return sorted(found, key=lambda strip: strip.high - strip.low)


def by_sides(case: Case) -> Relation | None:
    for apart in case.whole("!="):
        _, form, value = primitive(apart.left)
        return compared(form, "<=", value - 1)
    return None


def by_residues(case: Case) -> Relation | None:
    """By the remainder of a variable, if the strips have no solution modulo some number."""
    strips = _strips(case)
    curved = [strip for strip in strips if strip.form.degree() > 1]
    coefficients = (abs(int(c)) for strip in curved for c in strip.form.terms.values())
    moduli = {m for m in (*Tuning.moduli, *coefficients) if 1 < m <= Tuning.most_residues}
    for modulus in sorted(moduli) if curved else ():
        for chosen in (*([strip] for strip in curved), strips):
            narrow = [strip for strip in chosen if strip.high - strip.low < modulus - 1]
            terms = [(m, int(c)) for s in narrow for m, c in s.form.terms.items()]
            terms = [(monomial, c) for monomial, c in terms if c % modulus]
            if terms and _has_no_solution(narrow, {x for m, _ in terms for x, _ in m}, modulus):
                monomial, c = min(terms, key=lambda t: (gcd(t[1], modulus), -monomial_degree(t[0])))
                rest = modulus // gcd(c, modulus)
                prime = next(p for p in range(2, rest + 1) if rest % p == 0)
                return _by_remainder(case, monomial[0][0], prime, strips)
    return None


def _by_remainder(case: Case, name: str, prime: int, strips: Sequence[Strip]) -> Relation:
    for form, low, high in strips:
        if form.degree() == 1 and name in form.names() and 0 < high - low < prime:
            return compared(form, "<=", low)
    variable = Polynomial.variable(name)
    quotient = Polynomial.variable(case.define("floor", variable.scaled(mpq(1, prime))).name)
    return compared(variable - quotient.scaled(prime), "<=", 0)


def _has_no_solution(strips: Sequence[Strip], names: set[str], modulus: int) -> bool:
    """The other variables occur only in multiples of the modulus."""

    def fits(strip: Strip, point: Mapping[str, int]) -> bool:
        terms = strip.form.terms.items()
        value = sum(int(c) * prod(point.get(x, 0) ** k for x, k in m) for m, c in terms)
        return (value - strip.low) % modulus <= strip.high - strip.low

    if modulus ** len(names) > Tuning.most_residues:
        return False
    residues = product(range(modulus), repeat=len(names))
    points = (dict(zip(names, values, strict=True)) for values in residues)
    return not any(all(fits(strip, point) for strip in strips) for point in points)


def by_remainders(case: Case, widest: int = Tuning.widest_remainder) -> Relation | None:
    """Halves of a narrow strip that is not a variable's range. It ends in an equation to solve."""
    for form, low, high in sorted(_strips(case), key=lambda strip: strip.form.degree() > 1):
        if len(form.terms) > 1 and 0 < high - low < widest:
            return compared(form, "<=", (low + high) // 2)
    return None


def by_halves(case: Case) -> Relation | None:
    wide = (strip for strip in _strips(case) if strip.low < strip.high)
    return next((compared(form, "<=", (low + high) // 2) for form, low, high in wide), None)


def by_fraction(case: Case, point: Mapping[str, mpq], prefers_factors: bool) -> Relation | None:
    """Cuts the point off, at the variable or the linear factor that is furthest from an integer."""
    variables = [Polynomial.variable(x) for x in point if x in case.integers]
    linear = [primitive(f)[1] for f in factors(case) if f.degree() == 1] if prefers_factors else []
    for forms in (linear, variables):
        values = {form: value_at(form, point) for form in forms}
        distances = {form: abs(value - round(value)) for form, value in values.items()}
        if any(distances.values()):
            form = max(distances, key=distances.__getitem__)
            return compared(form, "<=", floor(values[form]))
    return None


def by_sign(case: Case, polynomials: Iterable[Polynomial]) -> Relation | None:
    """Of the first whose sign no bound states. Away from zero, an integer is at least 1 in size."""
    least = _lower_bounds(case)
    zero = {p for equation in case.whole("=") for p in (equation.left, -equation.left)}
    for polynomial in polynomials:
        _, form, value = primitive(polynomial)
        if least.get(form, value) <= value <= -least.get(-form, -value) and polynomial not in zero:
            return compared(form, "<=", value if least.get(form) == value else ceil(value) - 1)
    return None


def by_value(case: Case, point: Mapping[str, mpq]) -> Relation | None:
    """Fixes the variable that is in most products, which leads to a linear case and its points."""
    terms = (m for h in case.relations(">=", ">", "=") for m in h.left.terms)
    counts = Counter(x for m in terms if monomial_degree(m) > 1 for x, _ in m if x in case.integers)
    for name, _ in counts.most_common(1):
        return compared(Polynomial.variable(name), "=", point[name])
    return None
