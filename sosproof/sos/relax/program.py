"""The cone of identities: Gram matrices X_b with  sum_b multiplier_b * (basis^T X_b basis) = 0.

The sum is taken modulo the equations, and each of its coefficients is one row of the program.
The program is homogeneous; any positive definite solution with a strict block is a proof.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from sosproof.algebra.arrays import (
    Exact,
    Floats,
    Indices,
    exact_zeros,
    from_matrix,
    powers_of_two,
    rational_matrix,
)
from sosproof.algebra.numbers import log2
from sosproof.sos.relax.truncations import Size


@dataclass(frozen=True)
class SparseMatrix:
    """A sparse matrix whose column p holds the coefficients of multiplier * (product p)."""

    rows: Indices
    columns: Indices
    values: Exact
    width: int

    @staticmethod
    def of_shifts(rows: Indices, coefficients: Exact) -> "SparseMatrix":
        """With no equations each column has the same coefficients, in the rows[p] given."""
        columns = np.repeat(np.arange(len(rows)), len(coefficients))
        return SparseMatrix(rows.ravel(), columns, np.tile(coefficients, len(rows)), len(rows))

    def on_rows(self, positions: Indices) -> "SparseMatrix":
        """With row i at positions[i], or left out if that is negative."""
        kept = (rows := positions[self.rows]) >= 0
        return SparseMatrix(rows[kept], self.columns[kept], self.values[kept], self.width)

    def matrix(self, height: int) -> fmpq_mat:
        matrix = fmpq_mat(height, self.width)
        for row, column, value in zip(self.rows, self.columns, self.values, strict=True):
            matrix[int(row), int(column)] = fmpq(value)
        return matrix

    @cached_property
    def bits(self) -> Floats:
        return np.array([log2(value) for value in self.values])


@dataclass(frozen=True)
class Block:
    """One Gram matrix. Its basis element i is 2^shifts[i] * (face[i] . monomials)."""

    factors: tuple[int, ...]
    strict: bool  # whether the multiplier is positive at every solution
    monomials: Indices  # a row for each, of zeros for 1: its exponents, or its variables
    pattern: Indices  # the table's column for each pair of monomials
    table: SparseMatrix
    face: Exact | None = None  # integer rows; None is the identity
    cofactor_sign: int = 0  # if not 0, this is no square but a term of an equation's cofactor

    @property
    def side(self) -> int:
        return len(self.monomials if self.face is None else self.face)

    @cached_property
    def monomial_shifts(self) -> Indices:
        """Powers of two that give each monomial's square a largest coefficient near one."""
        largest = np.full(self.table.width, -np.inf)
        np.maximum.at(largest, self.table.columns, self.table.bits)
        bits = largest[np.diagonal(self.pattern)]
        return np.rint(np.where(np.isfinite(bits), -bits / 2, 0)).astype(np.int64)

    @cached_property
    def shifts(self) -> Indices:
        if self.face is None:
            return self.monomial_shifts
        bits = np.array([[log2(fmpq(entry)) for entry in row] for row in self.face])
        return np.asarray(-np.rint((bits - self.monomial_shifts).max(axis=1)), dtype=np.int64)

    def weights(self, left: Indices, right: Indices) -> Exact:
        """The scale of these entries, counting those off the diagonal twice."""
        return powers_of_two(self.shifts[left] + self.shifts[right] + (left != right))

    def keeping(self, kept: Indices) -> "Block":
        """The block on some of its monomials. It must not have a face yet."""
        used, pattern = np.unique(self.pattern[np.ix_(kept, kept)], return_inverse=True)
        entries = np.isin(self.table.columns, used)
        columns = np.searchsorted(used, self.table.columns[entries])
        rows, values = self.table.rows[entries], self.table.values[entries]
        table = SparseMatrix(rows, columns, values, len(used))
        return replace(self, monomials=self.monomials[kept], pattern=pattern, table=table)

    def on_face(self, face: Exact) -> "Block":
        """The block on the polynomials with these coefficients."""
        used = np.flatnonzero(face.any(axis=0))
        smaller = replace(self, face=None).keeping(used)
        return smaller if len(used) == len(face) else replace(smaller, face=face[:, used])

    def constant_coordinates(self) -> Exact | None:
        """The polynomial 1 in the basis, if the basis spans it."""
        constant = [fmpq(not row.any()) for row in self.monomials]
        if not any(constant):
            return None
        if self.face is None:
            return np.asarray(np.array(constant, dtype=object) / powers_of_two(self.shifts))
        system = np.column_stack([self.face.T, np.array(constant, dtype=object)])
        echelon, rank = rational_matrix(system).rref()
        if rank > self.side:
            return None
        return np.asarray(from_matrix(echelon)[: self.side, -1] / powers_of_two(self.shifts))

    def product_coefficients(self, gram: Exact) -> Exact:
        """The coefficient of each product of two monomials in basis^T gram basis."""
        if self.shifts.any():
            scales = powers_of_two(self.shifts)
            gram = gram * np.outer(scales, scales)
        if self.face is not None:
            face = rational_matrix(self.face)
            gram = from_matrix(face.transpose() * rational_matrix(gram) * face)
        sums = exact_zeros(self.table.width)
        np.add.at(sums, self.pattern.ravel(), gram.ravel())
        return sums


@dataclass(frozen=True)
class Program:
    blocks: tuple[Block, ...]
    rows: Sequence[Any]  # the monomial of each, in the builder's terms

    def residual(self, grams: Sequence[Exact]) -> Exact:
        """The coefficients of the identity's left side, exactly."""
        total = exact_zeros(len(self.rows))
        for block, gram in zip(self.blocks, grams, strict=True):
            table = block.table
            terms = table.values * block.product_coefficients(gram)[table.columns]
            np.add.at(total, table.rows, terms)
        return total

    def positions(self, rows: Indices) -> Indices:
        """For each row, its place among these, or -1."""
        positions = np.full(len(self.rows), -1)
        positions[rows] = np.arange(len(rows))
        return positions

    def size(self) -> Size:
        sides = Counter(block.side for block in self.blocks)
        reached = np.unique(np.concatenate([block.table.rows for block in self.blocks]))
        return Size(len(reached), tuple(sorted(sides.items())))

    def deciding_block(self) -> int | None:
        """The smallest block whose term is positive at every solution."""
        by_side = sorted(range(len(self.blocks)), key=lambda i: self.blocks[i].side)
        strict = (i for i in by_side if self.blocks[i].strict)
        return next((i for i in strict if self.blocks[i].constant_coordinates() is not None), None)
