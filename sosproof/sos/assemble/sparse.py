"""The identity of a sparse program, written without any polynomial in all the variables."""

from dataclasses import dataclass

from flint import fmpq

from sosproof.algebra.arrays import powers_of_two
from sosproof.algebra.numbers import to_gmp
from sosproof.proof.nodes import ONE, identity_node, squares_term
from sosproof.proof.values import Json
from sosproof.result import Relaxation
from sosproof.sos.assemble.gram import gram_term
from sosproof.sos.rationalize.rounding import ExactGrams
from sosproof.sos.relax.sparse import SparseProgram, words_of
from sosverify.polynomial import Polynomial


@dataclass(frozen=True)
class SparseBound:
    """weight * (target - value) + terms + cofactors * equations = 0."""

    value: fmpq
    weight: fmpq
    terms: list[Json]
    cofactors: dict[int, Polynomial]
    relaxation: Relaxation

    def node(self, goal: int, level: fmpq, is_strict: bool) -> Json:
        """The identity that refutes hypothesis `goal`, which is target - level > 0 or >= 0."""
        surplus = self.weight * (level - self.value)
        if is_strict:
            terms = [*self.terms, squares_term([], [(surplus, ONE)])]
            return identity_node([goal], terms, self.cofactors, self.weight)
        terms = [*self.terms, squares_term([goal], [(self.weight, ONE)])]
        return identity_node([], terms, self.cofactors, surplus)


def sparse_bound(
    sparse: SparseProgram, solution: ExactGrams, value: fmpq, unit: fmpq
) -> SparseBound:
    """The solution's last block is (target - value) / unit."""
    blocks, terms, parts = solution.program.blocks, [], dict[int, list[Polynomial]]()
    for block, gram in zip(blocks[:-1], solution.grams, strict=False):
        words, scales = words_of(block), powers_of_two(block.shifts)
        if block.face is None:
            basis = [sparse.system.polynomial([w], [c]) for w, c in zip(words, scales, strict=True)]
        else:
            basis = [sparse.system.polynomial(words, row) for row in block.face * scales[:, None]]
        if block.cofactor_sign:
            weight = to_gmp(gram[0, 0] * scales[0] * block.cofactor_sign)
            parts.setdefault(block.factors[0], []).append(basis[0].scaled(weight))
        elif len(basis) == 1:
            terms.append(squares_term(block.factors, [(gram[0, 0], basis[0])]))
        else:
            terms.append(gram_term(block.factors, basis, gram, solution.floor))
    return SparseBound(
        value,
        solution.grams[-1][0, 0] * fmpq(4) ** int(blocks[-1].shifts[0]) / unit,
        terms,
        {index: Polynomial.sum(summands) for index, summands in parts.items()},
        Relaxation(sparse.sparsity.order, max(block.side for block in blocks)),
    )
