"""Polynomials that are visibly not negative on the feasible set:

sum of (product of inequalities) * basis^T gram basis  +  sum of cofactor * equation
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from operator import mul

from flint import fmpq, fmpq_mat, fmpq_mpoly

from sosproof.formats.importers.expression import times
from sosproof.formats.importers.statement import Statement
from sosverify import limits

_MOST_SQUARES = 200_000  # products of sums multiply them, and must not exhaust the memory


@dataclass(frozen=True)
class ConeTerm:
    """A weighted square is a term of side one."""

    factors: tuple[int, ...]
    basis: tuple[fmpq_mpoly, ...]
    gram: fmpq_mat
    name: str = "the Gram matrix"

    def value(self, statement: Statement) -> fmpq_mpoly:
        rows = (sum(map(mul, self.basis, row), statement.zero) for row in self.gram.tolist())
        return sum(map(mul, self.basis, rows), statement.zero) * statement.product(self.factors)


def square(weight: fmpq | int, root: fmpq_mpoly, factors: tuple[int, ...] = ()) -> ConeTerm:
    return ConeTerm(factors, (root,), fmpq_mat(1, 1, [weight]))


@dataclass(frozen=True)
class ConeSum:
    value: fmpq_mpoly
    terms: tuple[ConeTerm, ...] = ()
    cofactors: Mapping[int, fmpq_mpoly] = field(default_factory=dict)


def cone_of(statement: Statement, terms: Iterable[ConeTerm]) -> ConeSum:
    listed = tuple(terms)
    return ConeSum(sum((term.value(statement) for term in listed), statement.zero), listed)


def merged(cofactors: Iterable[Mapping[int, fmpq_mpoly]]) -> dict[int, fmpq_mpoly]:
    total: dict[int, fmpq_mpoly] = {}
    for part in cofactors:
        for index, cofactor in part.items():
            total[index] = total.get(index, 0) + cofactor
    return total


def scaled(cofactors: Mapping[int, fmpq_mpoly], factor: fmpq_mpoly) -> dict[int, fmpq_mpoly]:
    return {index: cofactor * factor for index, cofactor in cofactors.items()}


def cone_sum(statement: Statement, cones: list[ConeSum]) -> ConeSum:
    value = sum((cone.value for cone in cones), statement.zero)
    terms = tuple(term for cone in cones for term in cone.terms)
    return ConeSum(value, terms, merged(cone.cofactors for cone in cones))


def ideal_part(statement: Statement, cone: ConeSum) -> fmpq_mpoly:
    return sum((h * statement.equations[i] for i, h in cone.cofactors.items()), statement.zero)


def cone_product(statement: Statement, left: ConeSum, right: ConeSum) -> ConeSum:
    """`right` must be made of weighted squares."""
    limits.require(len(left.terms) * len(right.terms), _MOST_SQUARES, "the number of squares")
    terms = tuple(
        ConeTerm(
            tuple(sorted(a.factors + b.factors)),
            tuple(element * b.basis[0] for element in a.basis),
            a.gram * b.gram[0, 0],
            a.name,
        )
        for a in left.terms
        for b in right.terms
    )
    rest = left.value - ideal_part(statement, left)
    cofactors = merged([scaled(left.cofactors, right.value), scaled(right.cofactors, rest)])
    return ConeSum(times(left.value, right.value), terms, cofactors)
