"""Sparse polynomials with rational coefficients, in named variables."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from math import comb, prod

from gmpy2 import mpq

from sosverify import limits

# Pairs of a variable and its positive exponent, sorted by variable; () is the monomial 1.
Monomial = tuple[tuple[str, int], ...]


def monomial_product(left: Monomial, right: Monomial) -> Monomial:
    if not left or not right:
        return left or right
    powers = dict(left)
    for name, exponent in right:
        powers[name] = powers.get(name, 0) + exponent
    return tuple(sorted(powers.items()))


def monomial_degree(monomial: Monomial) -> int:
    return sum(exponent for _, exponent in monomial)


def monomial_text(monomial: Monomial) -> str:
    return "*".join(name if k == 1 else f"{name}^{k}" for name, k in monomial) or "1"


class Polynomial:
    """An immutable map from monomials to non-zero coefficients."""

    __slots__ = ("terms",)

    def __init__(self, terms: Iterable[tuple[Monomial, mpq]] = ()) -> None:
        """Add up the given terms, in which a monomial may repeat."""
        sums: dict[Monomial, mpq] = {}
        for monomial, coefficient in terms:
            known = sums.get(monomial)
            sums[monomial] = coefficient if known is None else known + coefficient
        self.terms: Mapping[Monomial, mpq] = {m: c for m, c in sums.items() if c}

    @staticmethod
    def constant(value: mpq | int) -> Polynomial:
        return Polynomial([((), mpq(value))])

    @staticmethod
    def variable(name: str) -> Polynomial:
        return Polynomial([(((name, 1),), mpq(1))])

    @staticmethod
    def sum(summands: Iterable[Polynomial]) -> Polynomial:
        return Polynomial(term for summand in summands for term in summand.terms.items())

    @staticmethod
    def product(factors: Iterable[Polynomial]) -> Polynomial:
        return prod(factors, start=Polynomial.constant(1))

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(frozenset(self.terms.items()))

    def __neg__(self) -> Polynomial:
        return self.scaled(-1)

    def __add__(self, other: Polynomial) -> Polynomial:
        return Polynomial.sum((self, other))

    def __sub__(self, other: Polynomial) -> Polynomial:
        return self + -other

    def __mul__(self, other: Polynomial) -> Polynomial:
        work = len(self.terms) * len(other.terms)
        limits.require(work, limits.TERM_PRODUCTS, "the number of term products in an expansion")
        return Polynomial(
            (monomial_product(m, n), a * b)
            for m, a in self.terms.items()
            for n, b in other.terms.items()
        )

    def __pow__(self, exponent: int) -> Polynomial:
        if exponent == 0:
            return Polynomial.constant(1)
        if exponent == 1 or not self:
            return self
        self._require_affordable_power(exponent)
        if len(self.terms) == 1:
            ((monomial, coefficient),) = self.terms.items()
            powers = tuple((name, k * exponent) for name, k in monomial)
            return Polynomial([(powers, coefficient**exponent)])
        return Polynomial.product([self] * exponent)

    def _require_affordable_power(self, exponent: int) -> None:
        degree, count = self.degree() * exponent, len(self.terms)
        bits = max(max(abs(c.numerator), c.denominator).bit_length() for c in self.terms.values())
        limits.require(degree, limits.EXPONENT, "the degree of a power")
        limits.require(bits * exponent * 3 // 10, limits.DIGITS, "the number of digits in a power")
        # Two bounds on the number of terms in all the lower powers, each of which is multiplied.
        monomials = comb(len(self.names()) + degree, degree)
        terms = min(comb(count - 1 + exponent, count), exponent * monomials)
        limits.require(terms * count, limits.TERM_PRODUCTS, "the work of expanding a power")

    def scaled(self, factor: mpq | int) -> Polynomial:
        return Polynomial((m, c * factor) for m, c in self.terms.items())

    def degree(self) -> int:
        """The total degree; 0 for the zero polynomial."""
        return max(map(monomial_degree, self.terms), default=0)

    def names(self) -> set[str]:
        return {name for monomial in self.terms for name, _ in monomial}

    def constant_term(self) -> mpq:
        return self.terms.get((), mpq(0))

    def coefficients(self, name: str) -> dict[int, Polynomial]:
        """The non-zero coefficient of each power of one variable."""
        groups: dict[int, list[tuple[Monomial, mpq]]] = {}
        for monomial, coefficient in self.terms.items():
            powers = dict(monomial)
            exponent = powers.pop(name, 0)
            groups.setdefault(exponent, []).append((tuple(powers.items()), coefficient))
        return {exponent: Polynomial(terms) for exponent, terms in groups.items()}

    def derivative(self, name: str) -> Polynomial:
        variable = Polynomial.variable(name)
        return Polynomial.sum(
            (coefficient * variable ** (exponent - 1)).scaled(exponent)
            for exponent, coefficient in self.coefficients(name).items()
            if exponent
        )

    def substitute(self, values: Mapping[str, Polynomial]) -> Polynomial:
        """Replace the given variables, all at once; the others stay."""
        powers = {
            (name, k): values.get(name, Polynomial.variable(name)) ** k
            for name, k in {power for monomial in self.terms for power in monomial}
        }
        return Polynomial.sum(
            Polynomial.product(powers[power] for power in monomial).scaled(coefficient)
            for monomial, coefficient in self.terms.items()
        )

    def value_at(self, point: Mapping[str, mpq]) -> mpq:
        bits = max(
            (
                max(abs(x.numerator), x.denominator).bit_length()
                for x in map(point.__getitem__, self.names())
            ),
            default=0,
        )
        limits.require(
            bits * self.degree() * 3 // 10, limits.DIGITS, "the number of digits in a value"
        )
        total = mpq(0)
        for monomial, term in self.terms.items():
            for name, exponent in monomial:
                term *= point[name] ** exponent
            total += term
        return total

    def sorted_terms(self) -> list[tuple[Monomial, mpq]]:
        """The terms by falling degree, and alphabetically within a degree."""
        return sorted(
            self.terms.items(),
            key=lambda term: (-monomial_degree(term[0]), [(name, -k) for name, k in term[0]]),
        )

    def __str__(self) -> str:
        pieces = []
        for monomial, coefficient in self.sorted_terms():
            size = abs(coefficient)
            factors = [str(size)] if size != 1 or not monomial else []
            factors += [monomial_text(monomial)] if monomial else []
            pieces.append(("- " if coefficient < 0 else "+ ") + "*".join(factors))
        text = " ".join(pieces) or "+ 0"
        return text[2:] if text[0] == "+" else "-" + text[2:]

    def __repr__(self) -> str:
        return f"Polynomial({self})"
