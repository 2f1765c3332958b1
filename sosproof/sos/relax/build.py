"""The program of a system and a truncation."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from random import Random

import numpy as np
from flint import fmpq_mpoly
from numpy.typing import NDArray

from sosproof.algebra.arrays import Indices, exact_array
from sosproof.algebra.quotient import Quotient
from sosproof.algebra.ring import Exponents, monomials
from sosproof.sos.relax.program import Block, Program, SparseMatrix
from sosproof.sos.relax.truncations import Factors, Truncation, multipliers
from sosproof.sos.system import System


def build_program(system: System, truncation: Truncation) -> Program:
    """Row 0 is the constant term. The system must reach up to the truncation's degree."""
    return program_with(system, multipliers(system, truncation))


def program_with(
    system: System,
    chosen: Iterable[tuple[Factors, range]],
    admits: Callable[[Exponents], bool] | None = None,
) -> Program:
    """With these multipliers, each on the monomials of its degrees that are admitted."""
    quotient = system.quotient
    rows: dict[Exponents, int] = {(0,) * len(system.ring.names): 0}
    bases: dict[range, list[tuple[Indices, Indices, Indices]]] = {}
    blocks = []
    for factors, degrees in chosen:
        if degrees not in bases:
            standard = (m for k in degrees for m in quotient.standard_monomials(k))
            admitted = standard if admits is None else filter(admits, standard)
            classes = (np.array(c, np.int64) for c in system.symmetry.classes(admitted))
            bases[degrees] = [(basis, *_products(basis)) for basis in classes]
        multiplier = system.product(factors)
        multiple = normal_multiples(quotient, multiplier, quotient.context.gens())
        for basis, products, pattern in bases[degrees]:
            if quotient.equations:
                table = _table([multiple(tuple(p)) for p in products.tolist()], rows)
            else:
                table = _shifted_table(multiplier, products, rows)
            blocks.append(Block(factors, system.is_strict(factors), basis, pattern, table))
    return Program(tuple(blocks), list(rows))


def _products(basis: Indices) -> tuple[Indices, Indices]:
    """The distinct products of two monomials, and which one each pair gives."""
    random = Random(0)  # NumPy's own takes longer to import than a small program to solve
    weights = np.array([random.getrandbits(63) for _ in range(basis.shape[1])], np.uint64)
    codes = basis.astype(np.uint64) @ weights
    left, right, pattern = distinct_products(codes)
    return basis[left] + basis[right], pattern


def distinct_products(codes: NDArray[np.uint64]) -> tuple[Indices, Indices, Indices]:
    """For monomials whose codes add up: a pair that gives each product, and the pattern."""
    _, first, inverse = np.unique(codes[:, None] + codes, return_index=True, return_inverse=True)
    order = np.argsort(first)
    left, right = np.divmod(first[order], len(codes))
    return left, right, np.argsort(order)[inverse].reshape(len(codes), len(codes))


def normal_multiples(
    quotient: Quotient, polynomial: fmpq_mpoly, generators: Sequence[fmpq_mpoly]
) -> Callable[[Exponents], fmpq_mpoly]:
    """Normal forms of a polynomial times powers of the generators, each from that of a divisor."""

    @cache
    def multiple(powers: Exponents) -> fmpq_mpoly:
        if (i := next((i for i, power in enumerate(powers) if power), None)) is None:
            return quotient.normal_form(polynomial)
        lower = multiple((*powers[:i], powers[i] - 1, *powers[i + 1 :]))
        return quotient.normal_form(lower * generators[i])

    return multiple


def _table(columns: Sequence[fmpq_mpoly], rows: dict[Exponents, int]) -> SparseMatrix:
    """New monomials are added to `rows`."""
    found = [rows.setdefault(m, len(rows)) for column in columns for m in monomials(column)]
    numbers = np.repeat(np.arange(len(columns)), list(map(len, columns)))
    values = exact_array(c for column in columns for c in column.coeffs())
    return SparseMatrix(np.array(found, dtype=np.int64), numbers, values, len(columns))


def _shifted_table(
    multiplier: fmpq_mpoly, products: Indices, rows: dict[Exponents, int]
) -> SparseMatrix:
    """The same for multiples of one polynomial, without forming them."""
    support = np.array(monomials(multiplier), np.int64).reshape(len(multiplier), products.shape[1])
    shifts = (products[:, None] + support).tolist()
    found = [[rows.setdefault(tuple(m), len(rows)) for m in shift] for shift in shifts]
    return SparseMatrix.of_shifts(np.array(found, dtype=np.int64), exact_array(multiplier.coeffs()))
