"""The Gram matrix of a tight relaxation with one block, given the maximizer. It needs no SciPy.

With u the basis at the maximizer, an optimal X has X u = 0. That leaves a feasibility problem whose
solutions are usually definite on the complement of u, by a wide margin. Douglas-Rachford splitting,
between the affine constraints and a cone shifted inwards, then finds one in a few steps.
"""

import numpy as np

from sosproof.algebra.arrays import Floats, to_floats
from sosproof.algebra.numbers import rational
from sosproof.sos.solve.optimum import BoundProblem, Optimum

# The margin that each step asks for, relative to a typical eigenvalue. A wide one is found soonest,
# if it exists; all these steps cost less than the first answer of SCS.
_MARGINS = 0.1 * 0.8 ** np.arange(30)
_RELAXATION = 1.5  # the usual over-relaxation; 2 need not converge
_DEPENDENT = 1e-9  # the value and the gradient already fix some rows of X u, up to this noise
_SLACK = 1e-10  # on the constant: above the roundoff of a solve, and far below any tolerance


def with_least_constant(gram: Floats) -> Floats:
    """The first entry, which is the cost, lowered until the matrix is barely definite."""
    needed = gram[0, 1:] @ np.linalg.solve(gram[1:, 1:], gram[1:, 0])
    gram[0, 0] = needed + _SLACK * (1 + abs(needed))
    return gram


def by_projections(problem: BoundProblem, kernel: Floats) -> Optimum | None:
    """`kernel` is u. None if the point is no maximizer, or the margin is too narrow."""
    (block,), unit = problem.program.blocks, kernel / np.linalg.norm(kernel)
    rows, count = block.table.rows[block.pattern], len(problem.program.rows)
    shares = 1 / np.bincount(rows.ravel())[rows]

    def balanced(matrix: Floats) -> Floats:
        """The nearest matrix whose polynomial is zero."""
        return np.asarray(matrix - np.bincount(rows.ravel(), matrix.ravel())[rows] * shares)

    start = -to_floats(problem.target / problem.unit)[rows] * shares
    start[0, 0] -= kernel @ start @ kernel
    # The normal matrix of the map from v to balanced(v u^T + u v^T) u / 2.
    spread = (np.bincount(row, w, count)[rows] for row, w in zip(rows, unit * shares, strict=True))
    normal = (np.eye(len(unit)) + np.outer(unit, unit)) / 2 - [matrix @ unit for matrix in spread]
    inverse = np.linalg.pinv(normal, _DEPENDENT, hermitian=True)

    def feasible(matrix: Floats) -> Floats:
        """The nearest Gram matrix of the polynomial that has u in its kernel."""
        gram = start + balanced(matrix)
        half = np.outer(inverse @ (gram @ unit), unit / 2)
        return gram - balanced(half + half.T)

    iterate = feasible(start)
    for margin in _MARGINS * np.linalg.norm(iterate) / np.sqrt(len(unit)):
        affine = feasible(iterate)
        values, vectors = np.linalg.eigh(2 * affine - iterate + margin * np.outer(unit, unit))
        conic = vectors * np.maximum(values, margin) @ vectors.T - margin * np.outer(unit, unit)
        gram, iterate = feasible(conic), iterate + _RELAXATION * (conic - affine)
        if np.linalg.eigvalsh(gram[1:, 1:])[0] > margin * unit[0] ** 2 / 4:
            gram, moments = with_least_constant(gram), np.zeros(count)
            moments[rows] = np.outer(kernel, kernel)
            return Optimum(problem, problem.value(rational(gram[0, 0])), moments, [gram])
    return None
