"""Branching for integer unknowns, on the lattice that the equations leave.

Unimodular steps turn each equation into one on a single integer form. A form that is fractional at
the point gives a split with one side or both empty: Dillig, Dillig and Aiken's cuts from proofs.
"""

from collections.abc import Iterable, Mapping

from gmpy2 import mpq

from sosproof.algebra.integral import primitive
from sosverify.polynomial import Monomial, Polynomial

Row = dict[Monomial, mpq]


def fractional_form(
    equations: Iterable[Polynomial], values: Mapping[Monomial, mpq]
) -> tuple[Polynomial, mpq]:
    """With its value. The equations hold at the values, of which some is not whole."""
    forms = {m: Polynomial([(m, mpq(1))]) for m in values}
    longest_first = sorted((p for p in equations if p.degree()), key=lambda p: -len(p.terms))
    left, rows = dict(values), [dict(primitive(p)[1].terms) for p in longest_first]
    while rows:
        row = {m: c for m, c in rows.pop().items() if m in left}
        while len(row) > 1:
            pivot = min(row, key=lambda m: abs(row[m]))
            quotients = {m: mpq(round(c / row[pivot])) for m, c in row.items() if m != pivot}
            for m, quotient in quotients.items():
                forms[pivot] += forms[m].scaled(quotient)
                left[pivot] += left[m] * quotient
            for other in (row, *rows):
                if factor := other.get(pivot):
                    for m, quotient in quotients.items():
                        other[m] = other.get(m, 0) - factor * quotient
                        if not other[m]:
                            del other[m]
        for m in row:
            if (value := left.pop(m)).denominator != 1:
                return forms[m], value
    fractional = (m for m, value in left.items() if value.denominator != 1)
    simplest = min(fractional, key=lambda m: (len(m), len(forms[m].terms)))
    return forms[simplest], left[simplest]
