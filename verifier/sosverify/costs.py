"""The cost model: how many steps each operation of the kernel takes, judged from its operands.

Nothing here computes a value that a check uses. A mistake in this file can make the verifier slow,
or make it refuse, but cannot make it accept. Most formulas are attached by `work.priced`.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence, Sized
from itertools import chain
from math import comb
from typing import TYPE_CHECKING

from gmpy2 import mpq, mpz

from sosverify import limits, work
from sosverify.work import LONG_BITS, arithmetic, bits

if TYPE_CHECKING:
    from sosverify.intervals import Interval
    from sosverify.matrix import Matrix
    from sosverify.polynomial import Monomial, Polynomial, Product
    from sosverify.scope import Scope
    from sosverify.stack import Stack

_COPIED_BITS = 1_500  # in one step
_ENDLESS = 1 << 100  # steps, past the limit whatever its factor

# The terms; the variables of all monomials together; the bits of all coefficients; the degree.
Size = tuple[int, int, int, int]


def _size(polynomial: Polynomial) -> Size:
    if polynomial.size is None:
        width = length = degree = 0
        for monomial, c in polynomial.terms.items():
            width += len(monomial)
            length += c.numerator.bit_length() + c.denominator.bit_length()
            own = 0
            for _, exponent in monomial:
                own += exponent
            if own > degree:
                degree = own
        polynomial.size = len(polynomial.terms), width, length, degree
    return polynomial.size


def _heights(polynomial: Polynomial) -> list[int]:
    return [max(abs(c.numerator), c.denominator).bit_length() for c in polynomial.terms.values()]


# Polynomials


def charge_sum(total: mpq, summand: mpq) -> None:
    """Afterwards, since only the sum shows whether the denominators had much in common."""
    if (size := total.denominator.bit_length()) > LONG_BITS:
        work.spend(arithmetic(size, summand.denominator.bit_length()))


def visit(polynomial: Polynomial) -> int:
    return 2 + len(polynomial.terms) + sum(map(len, polynomial.terms)) // 8


def copy(polynomial: Polynomial) -> int:
    count, width, length, _ = _size(polynomial)
    return 2 + count + width // 8 + length // _COPIED_BITS


def scaling(polynomial: Polynomial, factor: mpq) -> int:
    count, width, length, _ = _size(polynomial)
    return 6 + count + width // 8 + arithmetic(length // (count or 1), bits([factor]), count)


def product(left: Polynomial, right: Polynomial) -> int:
    (m, m_width, m_bits, _), (n, n_width, n_bits, _) = _size(left), _size(right)
    long = arithmetic(m_bits // (m or 1), n_bits // (n or 1), m * n)
    return 8 + m + n + 2 * m * n + (m_width * n + n_width * m) // 4 + long


def expansion(products: Iterable[Product]) -> int:
    steps = 0
    for weight, factors in products:
        count, width, length = 1, 0, weight.numerator.bit_length() + weight.denominator.bit_length()
        for factor in factors:  # so far: `count` terms, of that width in all and that length each
            terms, more_width, more_length, _ = factor.size or _size(factor)
            if not terms or steps > _ENDLESS:
                break
            count, width = count * terms, width * terms + more_width * count
            steps += count + width // 8
            if length + (mean := more_length // terms) > LONG_BITS:
                steps += arithmetic(length, mean, count)
            length += mean
    return steps


def require_affordable_power(base: Polynomial, exponent: int) -> None:
    """These limits hold without a meter too."""
    degree, count = base.degree() * exponent, len(base.terms)
    size = max(_heights(base)) * exponent
    limits.require(degree, limits.EXPONENT, "the degree of a power")
    limits.require(size * 3 // 10, limits.DIGITS, "the number of digits in a power")
    if count == 1:
        work.spend(8 + arithmetic(size, size) // 8)
        return
    work.spend(0, ahead=exponent * count)
    # Two bounds on the number of terms in all the lower powers, each of which is multiplied.
    monomials = comb(len(base.names()) + degree, degree)
    terms = min(comb(count - 1 + exponent, count), exponent * monomials)
    limits.require(terms * count, limits.TERM_PRODUCTS, "the work of expanding a power")


def require_within_limits(polynomial: Polynomial) -> None:
    count, width, length, degree = _size(polynomial)
    limits.require(degree, limits.EXPONENT, "the degree")
    sizes = _heights(polynomial) if length > min(LONG_BITS, limits.DIGITS) else []
    limits.require(max(sizes, default=0) * 3 // 10, limits.DIGITS, "the number of digits")
    long = sum([arithmetic(size, size) for size in sizes if size > LONG_BITS]) // 16
    work.spend(2 + count + width // 8 + long)


def gradient(polynomial: Polynomial, names: Sequence[str]) -> int:
    steps, wanted = 2 * len(names) + visit(polynomial), set(names)
    for monomial, coefficient in polynomial.terms.items():
        if count := sum([name in wanted for name, _ in monomial]):
            steps += count * (2 + len(monomial) // 8 + bits([coefficient]) // LONG_BITS)
    return steps


def value(polynomial: Polynomial, point: Mapping[str, mpq]) -> int:
    steps, sizes = visit(polynomial), {name: bits([point[name]]) for name in polynomial.names()}
    for monomial in polynomial.terms:
        if (size := sum([sizes[name] * k for name, k in monomial])) > LONG_BITS:
            limits.require(size * 3 // 10, limits.DIGITS, "the number of digits in a value")
            steps += arithmetic(size, size // len(monomial), len(monomial))
    return steps


def text(polynomial: Polynomial) -> int:
    letters = sum([len(name) + 3 for monomial in polynomial.terms for name, _ in monomial])
    return 5 * len(polynomial.terms) + (letters + _size(polynomial)[2] * 3 // 10) // 8


# Unknowns


def union(table: Mapping[str, Sized], names: Iterable[str]) -> int:
    return sum([len(table.get(name, ())) for name in names])  # for memory: it is kept


def templates(_: object, unknowns: Mapping[str, Sized]) -> int:
    return sum([2 + len(name) // 64 + len(variables) for name, variables in unknowns.items()])


# Intervals


def charge_bound(end: mpq) -> None:
    """For one new end of an interval, which took a division and is then compared."""
    size = end.numerator.bit_length() + end.denominator.bit_length()
    if (meter := work.meter()) and size > meter.longest_bound:
        meter.longest_bound = size
    if size > LONG_BITS:
        work.spend(arithmetic(size, size) // 4)


def upper_bound(polynomial: Polynomial, box: Mapping[str, Interval]) -> int:
    (count, width, length, degree), meter = _size(polynomial), work.meter()
    steps = count + width + length // LONG_BITS
    if meter and degree * meter.longest_bound <= LONG_BITS:
        return steps
    for monomial, coefficient in polynomial.terms.items():
        size = 0
        for name, exponent in monomial:
            ends = [end for end in box.get(name, ()) if not isinstance(end, float)]
            size += exponent * bits(ends)
        steps += arithmetic(size, bits([coefficient]))
        if len(monomial) > 1 or (monomial and monomial[0][1] > 1):
            steps += arithmetic(size, size // len(monomial), 2 * len(monomial))
    return steps


# Matrices


def _longest(rows: Iterable[Iterable[mpz]]) -> int:
    return max(map(mpz.bit_length, chain.from_iterable(rows)), default=0)


def common_multiple(first: mpz, second: mpz) -> int:
    return arithmetic(first.bit_length(), second.bit_length())


def clearing(row: Sequence[mpq], scale: mpz) -> int:
    size = scale.bit_length()
    return arithmetic(size, bits(row) // len(row), len(row)) if size > LONG_BITS else 0


def elimination(rows: Sequence[Sequence[mpz]], border: Sequence[mpz], pivot: mpz, _: mpz) -> int:
    count, size = len(rows) * (len(rows) + 1) // 2, _longest([*rows, border, [pivot]])
    long = arithmetic(size, size, count)
    ahead = long * len(rows) // 3
    limits.require(ahead, limits.ELIMINATION, "the work of elimination without a 'factor'")
    work.spend(0, ahead)
    return count // 2 + long


def outer_square(rows: Sequence[Sequence[mpz]], scale: mpz) -> int:
    count, size = len(rows) * (len(rows) + 1) // 2, _longest([*rows, [scale]])
    products = count * len(rows) // 3
    return products // 10 + arithmetic(size, size, products // 16 + 3 * count)


def row_division(row: Sequence[mpq], _: int) -> int:
    size = max(bits([entry]) for entry in row)
    return 3 * len(row) // 2 + arithmetic(size, size, len(row) // 2)


def row_subtraction(row: Sequence[mpq], pivot: Sequence[mpq], column: int) -> int:
    size = max(bits(pivot) // len(row), bits(row) // len(row), bits([row[column]]))
    return len(row) + arithmetic(size, size, len(row))


def monomial_table(monomials: Collection[Monomial], _: Matrix) -> int:
    return len(monomials) * sum(map(len, monomials)) // 4


def minor(columns: Sized) -> int:
    return len(columns)


# Scopes


def variables(scope: Scope) -> int:
    return len(scope.variables) // 8


def sublevel(_: object, scope: Scope) -> int:
    return variables(scope)


def longer_scope(scope: Scope, added: Sized) -> int:
    return len(added) + len(scope.hypotheses) // 16


def new_stack(_: Stack, scope: Scope) -> int:
    letters = sum(map(len, scope.variables))
    return len(scope.variables) + letters // 64 + 4 * len(scope.hypotheses)


def snapshot(stack: Stack) -> int:
    return len(stack.names) // 2 + 2 * len(stack.integers)  # for memory: it is kept


def charge_lookups(denials: Iterable[Sequence[int]]) -> None:
    work.spend(sum(1 + len(denial) // 4 for denial in denials))
