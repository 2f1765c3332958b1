"""The program of a system and a truncation."""

from collections.abc import Iterable

import numpy as np
from flint import fmpq_mpoly
from numpy.typing import NDArray

from sosproof.algebra.arrays import Indices, exact_array
from sosproof.algebra.quotient import Quotient
from sosproof.algebra.ring import Exponents, monomials
from sosproof.sos.relax.program import Block, Program, SparseMatrix
from sosproof.sos.relax.truncations import Truncation, multipliers
from sosproof.sos.system import System


def build_program(system: System, quotient: Quotient, truncation: Truncation) -> Program:
    """Row 0 is the constant term."""
    rows: dict[Exponents, int] = {(0,) * len(system.ring.names): 0}
    bases: dict[range, list[tuple[Indices, Indices, Indices]]] = {}
    blocks = []
    for factors, degrees in multipliers(system, truncation):
        if degrees not in bases:
            standard = (m for k in degrees for m in quotient.standard_monomials(k))
            bases[degrees] = [(basis, *_products(basis)) for basis in _classes(system, standard)]
        multiples = _Multiples(quotient, system.product(factors))
        for basis, products, pattern in bases[degrees]:
            table = multiples.table(products, rows)
            blocks.append(Block(factors, system.is_strict(factors), basis, pattern, table))
    return Program(tuple(blocks), list(rows))


def _classes(system: System, basis: Iterable[Exponents]) -> list[Indices]:
    classes: dict[int, list[Exponents]] = {}
    for monomial in basis:
        classes.setdefault(system.symmetry_class(monomial), []).append(monomial)
    return [np.array(members, dtype=np.int64) for members in classes.values()]


def _products(basis: Indices) -> tuple[Indices, Indices]:
    """The distinct products of two monomials, and which one each pair gives."""
    weights = np.random.default_rng(0).integers(2**63, size=basis.shape[1], dtype=np.uint64)
    codes = basis.astype(np.uint64) @ weights
    left, right, pattern = distinct_products(codes)
    return basis[left] + basis[right], pattern


def distinct_products(codes: NDArray[np.uint64]) -> tuple[Indices, Indices, Indices]:
    """For monomials whose codes add up: a pair that gives each product, and the pattern."""
    _, first, inverse = np.unique(codes[:, None] + codes, return_index=True, return_inverse=True)
    order = np.argsort(first)
    left, right = np.divmod(first[order], len(codes))
    return left, right, np.argsort(order)[inverse].reshape(len(codes), len(codes))


class _Multiples:
    """Normal forms of one polynomial times monomials, each from that of a divisor."""

    def __init__(self, quotient: Quotient, polynomial: fmpq_mpoly) -> None:
        self._quotient = quotient
        self._polynomial = quotient.normal_form(polynomial)
        self._known = {(0,) * quotient.context.nvars(): self._polynomial}

    def _times(self, monomial: Exponents) -> fmpq_mpoly:
        if monomial not in self._known:
            i = next(i for i, exponent in enumerate(monomial) if exponent)
            lower = self._times((*monomial[:i], monomial[i] - 1, *monomial[i + 1 :]))
            self._known[monomial] = self._quotient.normal_form(
                lower * self._quotient.context.gen(i)
            )
        return self._known[monomial]

    def table(self, products: Indices, rows: dict[Exponents, int]) -> SparseMatrix:
        """The table of these monomials; new rows are added to `rows`."""
        if self._quotient.equations:
            multiples = [self._times(tuple(product)) for product in products.tolist()]
            terms = [monomial for multiple in multiples for monomial in monomials(multiple)]
            values = exact_array(c for multiple in multiples for c in multiple.coeffs())
            columns = np.repeat(np.arange(len(products)), [len(multiple) for multiple in multiples])
        else:
            length, size = len(self._polynomial), products.shape[1]
            support = np.array(monomials(self._polynomial), dtype=np.int64).reshape(length, size)
            shifted = (products[:, None] + support).reshape(len(products) * length, size)
            terms = list(map(tuple, shifted.tolist()))
            values = np.tile(exact_array(self._polynomial.coeffs()), len(products))
            columns = np.repeat(np.arange(len(products)), length)
        found = np.array([rows.setdefault(term, len(rows)) for term in terms], dtype=np.int64)
        return SparseMatrix(found, columns, values, len(products))
