"""The identity of a sparse program, written without any polynomial in all the variables."""

from flint import fmpq

from sosproof.algebra.arrays import powers_of_two
from sosproof.algebra.numbers import to_gmp
from sosproof.proof.nodes import squares_term
from sosproof.proof.values import Json
from sosproof.sos.assemble.gram import gram_term
from sosproof.sos.rationalize.rounding import ExactGrams
from sosproof.sos.relax.program import Block
from sosproof.sos.relax.sparse import SparseProgram
from sosproof.sos.sparse_system import SparseSystem, Word
from sosverify.polynomial import Polynomial


def _basis(system: SparseSystem, words: list[Word], block: Block) -> list[Polynomial]:
    monomials, scales = (
        [words[number] for number in block.monomials[:, 0]],
        powers_of_two(block.shifts),
    )
    if block.face is None:
        return [system.polynomial([m], [scale]) for m, scale in zip(monomials, scales, strict=True)]
    return [system.polynomial(monomials, row) for row in block.face * scales[:, None]]


def sparse_identity(
    system: SparseSystem, sparse: SparseProgram, solution: ExactGrams, unit: fmpq
) -> tuple[fmpq, list[Json], dict[int, Polynomial]]:
    """The weight of the target, and the terms and cofactors that cancel it."""
    *blocks, last = solution.program.blocks
    terms, cofactors = [], dict[int, list[Polynomial]]()
    for block, gram in zip(blocks, solution.grams, strict=False):
        basis = _basis(system, sparse.words, block)
        if sparse.is_cofactor(block):
            (first,) = block.factors
            weight = gram[0, 0] * fmpq(2) ** int(block.shifts[0]) * (1 if first >= 0 else -1)
            cofactors.setdefault(max(first, ~first), []).append(basis[0].scaled(to_gmp(weight)))
        elif len(basis) == 1:
            terms.append(squares_term(block.factors, [(gram[0, 0], basis[0])]))
        else:
            terms.append(gram_term(block.factors, basis, gram, solution.floor))
    weight = solution.grams[-1][0, 0] * fmpq(4) ** int(last.shifts[0]) / unit
    return weight, terms, {index: Polynomial.sum(parts) for index, parts in cofactors.items()}
