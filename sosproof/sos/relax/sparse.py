"""The program of a sparse pattern. A cofactor's coefficients are differences of two weights."""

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
from sosproof.sos.sparse_system import Codes, SparseSystem, Terms, Word, parity

_ONE = Terms([()], exact_array([fmpq(1)]))


@dataclass(frozen=True)
class SparseProgram:
    """The rows are monomials' codes, and a block's monomials are positions in `words`.

    A block whose only factor is an equation's number i, or ~i, is the weight of one monomial in
    that equation's cofactor, or of its negative.
    """

    program: Program
    target: Exact  # by row
    words: list[Word]
    equations: frozenset[int]
    order: int

    def is_cofactor(self, block: Block) -> bool:
        return any(max(index, ~index) in self.equations for index in block.factors)


def _monomials(clique: Clique, degree: int) -> list[Word]:
    return [w for k in range(degree + 1) for w in combinations_with_replacement(clique, k)]


class _Builder:
    """Until `finish`, a table's rows are codes."""

    def __init__(self, system: SparseSystem, sparsity: SparsityPattern) -> None:
        self._system, self._layout = system, sparsity
        self._words: dict[Word, int] = {(): 0}
        self.blocks: list[Block] = []

    def _classes(self, words: list[Word]) -> list[list[Word]]:
        classes: dict[int, list[Word]] = {}
        for word in words:
            classes.setdefault(self._system.symmetry.class_of(parity(word)), []).append(word)
        return list(classes.values())

    def _block(
        self,
        factors: tuple[int, ...],
        basis: list[Word],
        products: Codes,
        pattern: Indices,
        multiplier: Terms,
    ) -> Block:
        support = self._system.codes(multiplier.words)
        rows = (products[:, None] + support).ravel().view(np.int64)
        columns = np.repeat(np.arange(len(products)), len(support))
        table = SparseMatrix(
            rows, columns, np.tile(multiplier.coefficients, len(products)), len(products)
        )
        numbers = [[self._words.setdefault(word, len(self._words))] for word in basis]
        return Block(factors, False, np.array(numbers, dtype=np.int64), pattern, table)

    def add_squares(self, factors: tuple[int, ...], basis: list[Word], multiplier: Terms) -> None:
        codes = self._system.codes(basis)
        left, right, pattern = distinct_products(codes)
        self.blocks.append(
            self._block(factors, basis, codes[left] + codes[right], pattern, multiplier)
        )

    def add_constraints(self) -> None:
        system, sparsity = self._system, self._layout
        for factors, inequality in system.inequalities.items():
            clique, order = sparsity.home(inequality.variables)
            words = _monomials(clique, max(0, 2 * order - inequality.degree) // 2)
            for basis in [[word] for word in words] if sparsity.by_terms else self._classes(words):
                self.add_squares(factors, basis, inequality)
        single = np.zeros((1, 1), dtype=np.int64)
        for index, equation in system.equations.items():
            clique, order = sparsity.home(equation.variables)
            negative = replace(equation, coefficients=-equation.coefficients)
            for word in _monomials(clique, max(0, 2 * order - equation.degree)):
                is_even = system.symmetry.class_of(parity(word + equation.words[0])) == 0
                if is_even and not (sparsity.by_terms and len(word) > 1 and parity(word)):
                    code = system.codes([word])
                    self.blocks.append(self._block((index,), [word], code, single, equation))
                    self.blocks.append(self._block((~index,), [word], code, single, negative))

    def add_plain_squares(self) -> None:
        reached = [block.table.rows.view(np.uint64) for block in self.blocks]
        support = np.unique(
            np.concatenate([self._system.codes(self._system.target.words), *reached])
        )
        for clique, order in self._layout.cliques:
            for words in self._classes(_monomials(clique, order)):
                for basis in self._by_terms(words, support) if self._layout.by_terms else [words]:
                    self.add_squares((), basis, _ONE)

    def _by_terms(self, words: list[Word], support: Codes) -> Iterator[list[Word]]:
        codes = self._system.codes(words)
        products = codes[:, None] + codes
        position = np.minimum(np.searchsorted(support, products), len(support) - 1)
        occurs = (support[position] == products) | np.isin(products, products.diagonal())
        for clique in chordal_cliques(np.argwhere(np.triu(occurs)).tolist()):
            yield [words[i] for i in clique]

    def finish(self, free_constant: bool) -> SparseProgram | None:
        terms = self._system.target
        wanted = self._system.codes(terms.words)
        reached = (block.table.rows.view(np.uint64) for block in self.blocks)
        codes = np.unique(np.concatenate([np.zeros(1, np.uint64), wanted, *reached]))

        def numbered(block: Block) -> Block:
            rows = np.searchsorted(codes, block.table.rows.view(np.uint64))
            return replace(block, table=replace(block.table, rows=rows))

        target = exact_zeros(len(codes))
        target[np.searchsorted(codes, wanted)] = terms.coefficients
        whole = Program((*map(numbered, self.blocks), target_block(target, ())), codes.tolist())
        blocks = prune(whole, free_constant).blocks
        if len(blocks) < 2 or not blocks[-1].strict:
            return None
        return SparseProgram(
            replace(whole, blocks=blocks[:-1]),
            target,
            list(self._words),
            frozenset(self._system.equations),
            self._layout.order,
        )


def target_block(target: Exact, factors: tuple[int, ...]) -> Block:
    """The target, with a positive weight."""
    rows, zero = np.flatnonzero(target), np.zeros((1, 1), dtype=np.int64)
    return Block(factors, True, zero, zero, SparseMatrix(rows, 0 * rows, target[rows], 1))


def build_sparse(
    system: SparseSystem, sparsity: SparsityPattern, free_constant: bool = True
) -> SparseProgram | None:
    """None if the pattern cannot give the target's terms, less a constant if that is free."""
    builder = _Builder(system, sparsity)
    builder.add_constraints()
    builder.add_plain_squares()
    return builder.finish(free_constant)
