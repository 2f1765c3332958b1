"""The program of a sparsity pattern. A cofactor's coefficients are differences of two weights."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement

import numpy as np
from flint import fmpq

from sosproof.algebra.arrays import Exact, Indices, exact_array, exact_zeros
from sosproof.presolve.cliques import Clique, chordal_cliques
from sosproof.sos.relax.build import distinct_products
from sosproof.sos.relax.program import Block, Program, SparseMatrix
from sosproof.sos.relax.pruning import prune
from sosproof.sos.relax.sparsity import SparsityPattern
from sosproof.sos.sparse_system import Codes, SparseSystem, Terms, Word

_ONE = Terms([()], exact_array([fmpq(1)]))


@dataclass(frozen=True)
class SparseProgram:
    system: SparseSystem
    sparsity: SparsityPattern
    program: Program  # its rows are monomials' codes
    target: Exact  # by row


def words_of(block: Block) -> list[Word]:
    """A block lists the variables of each monomial counting from one, and pads with zeros."""
    return [tuple(i - 1 for i in row if i) for row in block.monomials.tolist()]


def _monomials(clique: Clique, degree: int) -> list[Word]:
    return [w for k in range(max(0, degree) + 1) for w in combinations_with_replacement(clique, k)]


def _block(
    system: SparseSystem, factors: tuple[int, ...], multiplier: Terms, basis: list[Word], sign: int
) -> Block:
    """With a sign, it is one coefficient of a cofactor. The table's rows are still codes."""
    products, pattern = system.codes(basis), np.zeros((1, 1), dtype=np.int64)
    if not sign:
        left, right, pattern = distinct_products(products)
        products = products[left] + products[right]
    rows = (products[:, None] + system.codes(multiplier.words)).view(np.int64)
    table = SparseMatrix.of_shifts(
        rows, -multiplier.coefficients if sign < 0 else multiplier.coefficients
    )
    width = max(map(len, basis))
    padded: Indices = np.array([word + (-1,) * (width - len(word)) for word in basis], np.int64)
    return Block(factors, False, padded + 1, pattern, table, cofactor_sign=sign)


def _constraint_blocks(system: SparseSystem, sparsity: SparsityPattern) -> Iterator[Block]:
    for factors, inequality in system.inequalities.items():
        clique, order = sparsity.clique_of(inequality.variables)
        words = _monomials(clique, (2 * order - inequality.degree) // 2)
        for basis in [[w] for w in words] if sparsity.by_terms else system.symmetry.classes(words):
            yield _block(system, factors, inequality, basis, 0)
    for index, equation in system.equations.items():
        clique, order = sparsity.clique_of(equation.variables)
        for word in _monomials(clique, 2 * order - equation.degree):
            is_mixed = len(word) > 1 and word[::2] != word[1::2]  # neither linear nor a square
            is_even = system.symmetry.class_of(word + equation.words[0]) == 0
            if is_even and not (sparsity.by_terms and is_mixed):
                yield from (_block(system, (index,), equation, [word], sign) for sign in (1, -1))


def _by_terms(system: SparseSystem, words: list[Word], support: Codes) -> list[list[Word]]:
    codes = system.codes(words)
    products = codes[:, None] + codes
    position = np.minimum(np.searchsorted(support, products), len(support) - 1)
    occurs = (support[position] == products) | np.isin(products, products.diagonal())
    cliques = chordal_cliques(np.argwhere(np.triu(occurs)).tolist())
    return [[words[i] for i in clique] for clique in cliques]


def with_target(program: Program, target: Exact) -> Program:
    """One more block: the target, with a positive weight."""
    rows, zero = np.flatnonzero(target), np.zeros((1, 1), dtype=np.int64)
    last = Block((), True, zero, zero, SparseMatrix.of_shifts(rows[None], target[rows]))
    return replace(program, blocks=(*program.blocks, last))


def build_sparse(
    system: SparseSystem, sparsity: SparsityPattern, free_constant: bool = True
) -> SparseProgram | None:
    """None if the pattern cannot give the target's terms, less a constant if that is free."""
    blocks, wanted = list(_constraint_blocks(system, sparsity)), system.codes(system.target.words)

    def reached() -> Codes:
        return np.unique(np.concatenate([wanted, *(b.table.rows.view(np.uint64) for b in blocks)]))

    support = reached()
    for clique, order in sparsity.cliques:
        for words in system.symmetry.classes(_monomials(clique, order)):
            for basis in _by_terms(system, words, support) if sparsity.by_terms else [words]:
                blocks.append(_block(system, (), _ONE, basis, 0))
    codes = np.union1d(np.zeros(1, np.uint64), reached())

    def numbered(block: Block) -> Block:
        rows = np.searchsorted(codes, block.table.rows.view(np.uint64))
        return replace(block, table=replace(block.table, rows=rows))

    target = exact_zeros(len(codes))
    target[np.searchsorted(codes, wanted)] = system.target.coefficients
    whole = Program(tuple(map(numbered, blocks)), codes.tolist())
    kept = prune(with_target(whole, target), [0] * free_constant).blocks
    if len(kept) < 2 or not kept[-1].strict:
        return None
    return SparseProgram(system, sparsity, replace(whole, blocks=kept[:-1]), target)
