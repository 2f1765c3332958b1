"""Small operations on FLINT polynomials, all in the degree reverse lexicographic order."""

from collections.abc import Sequence
from functools import cache
from itertools import combinations
from math import comb

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from sosproof.algebra.ring import degree

_MOST_MINORS = 20_000  # a Groebner basis of more equations is out of reach


class UndecidedError(Exception):
    """A step cannot be carried out. The message names the assumption that fails."""


def composed(
    polynomial: fmpq_mpoly, images: Sequence[fmpq_mpoly], context: fmpq_mpoly_ctx
) -> fmpq_mpoly:
    if polynomial.is_constant():
        return context.constant(polynomial.leading_coefficient())
    return polynomial.compose(*images, ctx=context)


def top_form(polynomial: fmpq_mpoly) -> fmpq_mpoly:
    total = degree(polynomial)
    return polynomial.context().from_dict({m: c for m, c in polynomial.terms() if sum(m) == total})


def gradient(polynomial: fmpq_mpoly) -> list[fmpq_mpoly]:
    return [polynomial.derivative(i) for i in range(polynomial.context().nvars())]


def is_plainly_nonnegative(polynomial: fmpq_mpoly) -> bool:
    """Whether every term is a square."""
    return all(c > 0 and not any(k % 2 for k in m) for m, c in polynomial.terms())


def jacobian_minors(functions: Sequence[fmpq_mpoly]) -> list[fmpq_mpoly]:
    """They all vanish exactly where the gradients are dependent."""
    rows, context = list(map(gradient, functions)), functions[0].context()
    if comb(context.nvars(), len(rows)) > _MOST_MINORS:
        raise UndecidedError(f"a Jacobian matrix has more than {_MOST_MINORS} maximal minors")

    @cache
    def minor(columns: tuple[int, ...]) -> fmpq_mpoly:
        total, row = context.constant(int(not columns)), rows[len(columns) - 1]
        for i, column in enumerate(columns):
            if not row[column].is_zero():
                total += (-1) ** i * row[column] * minor(columns[:i] + columns[i + 1 :])
        return total

    found = map(minor, combinations(range(context.nvars()), len(rows)))
    return [polynomial for polynomial in found if not polynomial.is_zero()]


def dimension(basis: Sequence[fmpq_mpoly], size: int) -> int:
    """Of the complex zeros of a Groebner basis; -1 if there are none."""
    free = independent_variables(basis, size)
    return -1 if free is None else len(free)


def independent_variables(basis: Sequence[fmpq_mpoly], size: int) -> list[int] | None:
    """A largest set of variables in which no leading monomial can be written."""
    supports = {frozenset(i for i, k in enumerate(p.monomial(0)) if k) for p in basis}

    def cover(left: list[frozenset[int]], allowed: int) -> set[int] | None:
        if not left:
            return set()
        for chosen in sorted(left[0]) if allowed else ():
            if (rest := cover([s for s in left if chosen not in s], allowed - 1)) is not None:
                return rest | {chosen}
        return None

    for allowed in range(size + 1):
        if (bound := cover(sorted(supports, key=len), allowed)) is not None:
            return [i for i in range(size) if i not in bound]
    return None
