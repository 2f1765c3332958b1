"""Exact upper bounds on the target of a sparse system, from one of its relaxations."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from flint import fmpq

from sosproof.backends.sdp.multiprecision import DOUBLE
from sosproof.proof.nodes import ONE, identity_node, squares_term
from sosproof.proof.values import Json
from sosproof.result import Relaxation
from sosproof.sos.assemble.sparse import sparse_identity
from sosproof.sos.rationalize.bound import rationalize_bound
from sosproof.sos.rationalize.faces import reduce_faces
from sosproof.sos.rationalize.rounding import ExactGrams
from sosproof.sos.rationalize.search import solve_precisely
from sosproof.sos.relax.sparse import SparseProgram, build_sparse, target_block
from sosproof.sos.relax.sparsity import SparsityPattern
from sosproof.sos.solve.inner import Inner, InnerSolver
from sosproof.sos.solve.solvers import path_cost, sparse_solver
from sosproof.sos.sparse_system import SparseSystem
from sosverify.polynomial import Polynomial

_MOST_FACES = 6
_PRECISIONS = (DOUBLE, 140)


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


def _bound(
    system: SparseSystem,
    sparse: SparseProgram,
    solution: ExactGrams | None,
    value: fmpq,
    unit: fmpq,
) -> SparseBound | None:
    if solution is None:
        return None
    size = Relaxation(sparse.order, max(block.side for block in solution.program.blocks))
    return SparseBound(value, *sparse_identity(system, sparse, solution, unit), size)


def solve_on_faces(
    sparse: SparseProgram, allowance: Callable[[fmpq], fmpq]
) -> tuple[InnerSolver, Inner]:
    """Follow the path. If it has no interior, restrict the program and follow it again."""
    solver = first = InnerSolver(sparse)
    inner = solver.by_path(allowance)
    for _ in range(_MOST_FACES if inner.grams is None else 0):
        boundary = solver.boundary()
        smaller = boundary and reduce_faces(solver.sparse.program, boundary)
        if not smaller or not smaller.blocks:
            break
        solver = InnerSolver(replace(sparse, program=smaller))
    return solver, inner if solver is first else solver.by_path(allowance)


def rounded_bound(
    system: SparseSystem, solver: InnerSolver, inner: Inner, bound: fmpq
) -> SparseBound | None:
    """The bound must be above the solver's value."""
    sparse = solver.sparse
    solution = rationalize_bound(sparse.program, solver.problem.pivots, sparse.target, inner, bound)
    return _bound(system, sparse, solution, bound, inner.unit)


def sharp_bound(
    centred: SparseSystem, sparsity: SparsityPattern, value: fmpq, budget: float
) -> SparseBound | None:
    """The value at the centre. Every square vanishes there, so pruning finds that face.

    The `budget` is for more precision, where doubles do not show the other faces.
    """
    sparse = build_sparse(centred, sparsity, free_constant=False)
    if sparse is None or sparse_solver("auto", sparse.program) != "builtin":
        return None
    solver, inner = solve_on_faces(sparse, lambda _: fmpq(1))
    if found := rounded_bound(centred, solver, inner, fmpq(0)):
        return replace(found, value=value)
    program = sparse.program
    program = replace(program, blocks=(*program.blocks, target_block(sparse.target, ())))
    for bits in (bits for bits in _PRECISIONS if path_cost(program.size(), bits) <= budget):
        solution = solve_precisely(program, bits)
        if isinstance(solution, ExactGrams) and solution.program.blocks[-1].strict:
            return _bound(centred, sparse, solution, value, fmpq(1))
    return None
