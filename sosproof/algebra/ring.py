"""FLINT polynomials in named variables, to and from the verifier's own."""

from collections.abc import Iterable, Sequence
from functools import cached_property, reduce

from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from sosproof.algebra.numbers import rational, to_gmp
from sosverify.polynomial import Polynomial

Exponents = tuple[int, ...]


def space(size: int) -> fmpq_mpoly_ctx:
    """Of polynomials in v0, v1, ..., in the degree reverse lexicographic order."""
    return fmpq_mpoly_ctx.get(("v", size), "degrevlex")


class Ring:
    def __init__(self, names: tuple[str, ...]) -> None:
        self.names = names

    @staticmethod
    def of(polynomials: Iterable[Polynomial], order: Sequence[str]) -> "Ring":
        """The ring of just the variables that occur."""
        used = {name for polynomial in polynomials for name in polynomial.names()}
        return Ring(tuple(name for name in order if name in used))

    @cached_property
    def context(self) -> fmpq_mpoly_ctx:
        return space(len(self.names))

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: i for i, name in enumerate(self.names)}

    def lift(self, polynomial: Polynomial) -> fmpq_mpoly:
        terms = {}
        for monomial, coefficient in polynomial.terms.items():
            exponents = [0] * len(self.names)
            for name, exponent in monomial:
                exponents[self._positions[name]] = exponent
            terms[tuple(exponents)] = rational(coefficient)
        return self.context.from_dict(terms)

    def lower(self, polynomial: fmpq_mpoly) -> Polynomial:
        return Polynomial(
            (
                tuple(sorted((x, int(k)) for x, k in zip(self.names, powers, strict=True) if k)),
                to_gmp(coefficient),
            )
            for powers, coefficient in polynomial.terms()
        )


def monomials(polynomial: fmpq_mpoly) -> list[Exponents]:
    return [tuple(map(int, powers)) for powers in polynomial.monoms()]


def support(polynomials: Iterable[fmpq_mpoly]) -> list[Exponents]:
    return sorted({m for polynomial in polynomials for m in monomials(polynomial)})


def coefficient_matrix(polynomials: Sequence[fmpq_mpoly], rows: Sequence[Exponents]) -> fmpq_mat:
    """A column for each polynomial. `rows` has all their monomials."""
    matrix, positions = fmpq_mat(len(rows), len(polynomials)), {m: i for i, m in enumerate(rows)}
    for column, polynomial in enumerate(polynomials):
        for monomial, value in zip(monomials(polynomial), polynomial.coeffs(), strict=True):
            matrix[positions[monomial], column] = value
    return matrix


def degree(polynomial: fmpq_mpoly) -> int:
    return max(0, int(polynomial.total_degree()))


def content(polynomial: fmpq_mpoly) -> fmpq:
    """The positive number that leaves coprime integer coefficients when divided out."""
    return reduce(fmpq.gcd, polynomial.coeffs(), fmpq(0)) or fmpq(1)


def to_univariate(polynomial: fmpq_mpoly) -> fmpq_poly:
    """A polynomial in which at most one variable occurs."""
    coefficients = [fmpq(0)] * (degree(polynomial) + 1)
    for powers, coefficient in polynomial.terms():
        coefficients[int(sum(powers))] = coefficient
    return fmpq_poly(coefficients)


def along(polynomial: fmpq_mpoly, curve: Sequence[fmpq_poly]) -> fmpq_poly:
    """The polynomial with a univariate one in place of each variable."""
    line = space(1)
    images = [line.from_dict({(k,): c for k, c in enumerate(x.coeffs())}) for x in curve]
    return to_univariate(polynomial.compose(*images, ctx=line))


def from_univariate(polynomial: fmpq_poly, name: str) -> Polynomial:
    powers = enumerate(polynomial.coeffs())
    return Polynomial((((name, k),) if k else (), to_gmp(c)) for k, c in powers)


def homogenized(polynomial: fmpq_mpoly) -> fmpq_mpoly:
    """In one more variable, which comes last."""
    context, total = space(polynomial.context().nvars() + 1), degree(polynomial)
    return context.from_dict({(*m, total - sum(m)): c for m, c in polynomial.terms()})
