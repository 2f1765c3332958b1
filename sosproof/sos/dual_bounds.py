"""Exact upper bounds on the target of a sparse system, from one of its relaxations."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from flint import fmpq

from sosproof.algebra.arrays import Floats
from sosproof.sos.assemble.sparse import SparseBound, sparse_bound
from sosproof.sos.rationalize.bound import rationalize_bound
from sosproof.sos.rationalize.faces import reduce_faces
from sosproof.sos.rationalize.rounding import ExactGrams
from sosproof.sos.rationalize.search import solve_exactly
from sosproof.sos.relax.sparse import SparseProgram, build_sparse, with_target, words_of
from sosproof.sos.relax.sparsity import SparsityPattern
from sosproof.sos.solve.optimum import BoundProblem, Optimum
from sosproof.sos.solve.projections import by_projections
from sosproof.sos.solve.solvers import PRECISIONS, path_cost, sparse_solver
from sosproof.sos.sparse_system import SparseSystem

_MOST_FACES = 6  # each takes a whole solve, and more than a few are seldom right

Allowance = Callable[[fmpq], fmpq]  # the gap that is small enough at a value


def optima(
    sparse: SparseProgram,
    solver: str,
    allowance: Allowance,
    known: fmpq,
    point: Callable[[], Floats],
) -> Iterator[Optimum]:
    """Ever better answers. `known` is a value that is reached, and `point` gives the best yet."""
    problem = BoundProblem(sparse.program, sparse.target)
    name, (block, *others) = sparse_solver(solver, sparse.program), sparse.program.blocks
    tried: list[Floats] = []

    def kernel() -> Floats:
        local = point() / float(sparse.system.scale)
        return np.array([local[list(word)].prod() for word in words_of(block)])

    def through_new_point() -> Iterator[Optimum]:
        if solver == "auto" and not any(point() is earlier for earlier in tried):
            tried.append(point())
            yield from filter(None, [by_projections(problem, kernel())])

    if is_lone := name == "scs" and not others:
        yield from through_new_point()
    from sosproof.sos.solve.inner import by_shifting, by_splitting  # only now is SciPy needed

    if is_lone:
        for optimum in by_splitting(problem, kernel):
            yield optimum
            yield from through_new_point()
    elif name == "builtin":
        yield _on_faces(problem, allowance)
    else:
        yield from by_shifting(problem, name, allowance(known))


def _on_faces(problem: BoundProblem, allowance: Allowance) -> Optimum:
    """Follow the path. If it has no interior, restrict the program and follow it again."""
    from sosproof.sos.solve.inner import boundary, by_path

    optimum = by_path(problem, allowance)
    for _ in range(_MOST_FACES if optimum.grams is None else 0):
        found = boundary(problem)
        smaller = found and reduce_faces(problem.program, found)
        if not smaller or not smaller.blocks:
            break
        problem = BoundProblem(smaller, problem.target)
    return optimum if problem is optimum.problem else by_path(problem, allowance)


def rounded_bound(sparse: SparseProgram, optimum: Optimum, bound: fmpq) -> SparseBound | None:
    """The bound must be above the optimum's value."""
    solution = rationalize_bound(optimum, bound)
    return sparse_bound(sparse, solution, bound, optimum.problem.unit) if solution else None


def sharp_bound(
    centred: SparseSystem, sparsity: SparsityPattern, value: fmpq, budget: float
) -> SparseBound | None:
    """The value at the centre. Every square vanishes there, so pruning finds that face.

    The `budget` is for more precision, where doubles do not show the other faces.
    """
    sparse = build_sparse(centred, sparsity, free_constant=False)
    if sparse is None or sparse_solver("auto", sparse.program) != "builtin":
        return None
    optimum = _on_faces(BoundProblem(sparse.program, sparse.target), lambda _: fmpq(1))
    if found := rounded_bound(sparse, optimum, fmpq(0)):
        return replace(found, value=value)
    program = with_target(sparse.program, sparse.target)
    for bits in (bits for bits in PRECISIONS[:2] if path_cost(program.size(), bits) <= budget):
        solution = solve_exactly(program, bits)
        if isinstance(solution, ExactGrams) and solution.program.blocks[-1].strict:
            return sparse_bound(sparse, solution, value, fmpq(1))
    return None
