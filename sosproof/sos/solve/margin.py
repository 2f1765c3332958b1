"""How deep inside the semidefinite cone a program's solutions reach.

Minimize t subject to A(X) = t A(I), X >= 0 and a fixed trace. X = I is feasible and central, and
the dual has an interior too, so the central path exists whatever the program is like. If t gets
below zero, X - t I is a positive definite solution. If the dual gets above zero, there is none.
If t tends to zero, every solution is singular, and X tends to one of the greatest rank.
The last block is (t + 1) / 2, which starts at one like the others.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from flint import fmpq

from sosproof.algebra.arrays import Exact, exact_array, from_floats
from sosproof.backends.sdp.multiprecision import Multiprecision, concatenate
from sosproof.backends.sdp.path import Path
from sosproof.sos.solve.matrices import Matrices
from sosproof.sos.solve.solvers import choose_solver

_SNAPSHOT_GAIN = 1e-3  # the least fall of the barrier parameter over which rates are measured
_SAFETY = 64  # a sign counts when it stands this far above the data's error
# For one solve in doubles:
_RESOLUTION = 1e-10  # the least margin that is worth rounding
_CLEARLY_EMPTY = 1e-5  # a dual value that no solver's error explains
_HARMLESS_RESIDUAL = 1e-4  # times the depth: projecting it away leaves the point inside
_COSTLY_ROWS, _AMPLE_DEPTH = 1000, 1e-4  # from there on a step costs more than a few more digits


@dataclass(frozen=True)
class Interior:
    """Ever more accurate solutions, whose eigenvalues are all at least about `margin`."""

    margin: float
    approximations: Iterator[list[Exact]]


@dataclass(frozen=True)
class Snapshot:
    barrier: float
    factors: Mapping[int, Exact]  # by block; those left out are known to be steady


class Boundary(NamedTuple):
    """Two late points of a path that found neither a solution nor that there is none."""

    earlier: Snapshot
    later: Snapshot


@dataclass(frozen=True)
class Empty:
    """No solution, or, if not `certain`, no usable answer at this precision."""

    certain: bool


def quick_margin(matrices: Matrices, solver: str) -> Interior | Empty:
    """One solve in doubles. It settles the cases that are far from the boundary."""
    from sosproof.backends.sdp.external import solve
    from sosproof.backends.sdp.schur import SchurIterate
    from sosproof.backends.sdp.standard import Cone, Standard

    homogeneous = matrices.standard(np.zeros(len(matrices.rows)))
    identity = homogeneous.identity
    image = homogeneous.matrices[0] @ identity
    shift = Cone.scalar(np.append(-2 * image, 1))
    standard = Standard([*homogeneous.cones, shift], -image, identity.sum() + 1)
    ample = _AMPLE_DEPTH if len(image) >= _COSTLY_ROWS else np.inf

    def is_enough(last: SchurIterate) -> bool:
        """A quarter of the greatest depth rounds about as well as all of it."""
        depth, greatest = 1 - 2 * last.primal, min(1, 1 - 2 * last.dual)
        if depth > max(_RESOLUTION, min(ample, greatest / 4)):
            return last.is_feasible or last.residual < _HARMLESS_RESIDUAL * depth
        return last.is_feasible and greatest < -2 * _CLEARLY_EMPTY

    answer = solve(standard, choose_solver(solver, matrices.program.size()), is_enough)
    if answer is None:
        return Empty(certain=False)
    depth = 1 - 2 * float(answer.blocks[-1][0, 0])
    if depth < _RESOLUTION:
        bound = 2 * float(answer.multipliers @ standard.matrices[1]) - 1
        return Empty(certain=min(-depth, bound) > _CLEARLY_EMPTY)
    grams = homogeneous.projected(standard.pack(answer.blocks[:-1]) + depth * identity)
    margin = min(float(np.linalg.eigvalsh(gram)[0]) for gram in grams)
    if margin < _RESOLUTION:
        return Empty(certain=False)
    return Interior(margin, iter([[from_floats(gram) for gram in grams]]))


def precise_margin(matrices: Matrices, bits: int) -> Interior | Boundary | Empty:
    program = matrices.program
    identities = [from_floats(np.eye(block.side)) for block in program.blocks]
    image = matrices.scaled(program.residual(identities))
    total = fmpq(sum(block.side for block in program.blocks) + 1)
    blocks = [
        concatenate([matrices.dense(block, bits), _trace_and_cost(block.side)], axis=0)
        for block in program.blocks
    ]
    shift = exact_array([*(-2 * image), fmpq(1), fmpq(1)], len(image) + 2, 1, 1)
    blocks.append(Multiprecision.of(shift, bits))
    path = Path(blocks, exact_array([*-image, total]), bits, feasible=True)
    noise = fmpq(2) ** -bits * _SAFETY * total

    def is_inside() -> bool:
        return 2 * path.primal - 1 < min(-noise, (2 * path.dual - 1) / 2)

    def is_outside() -> bool:
        return 2 * path.dual - 1 > max(noise, (2 * path.primal - 1) / 8)

    stages = path.stages(lambda: is_inside() or is_outside())
    snapshots = [Snapshot(path.barrier, dict(enumerate(path.factors()[:-1]))) for _ in stages]
    if is_outside():
        return Empty(certain=True)
    if is_inside():
        return Interior(float(1 - 2 * path.primal), _refinements(path, matrices, identities, total))
    earlier = [s for s in snapshots if snapshots[-1].barrier < _SNAPSHOT_GAIN * s.barrier]
    return Boundary(earlier[-1], snapshots[-1]) if earlier else Empty(certain=False)


def _trace_and_cost(side: int) -> Multiprecision:
    return Multiprecision.snapped(np.stack([np.eye(side), np.zeros((side, side))]), 1)


def _refinements(
    path: Path, matrices: Matrices, identities: list[Exact], total: fmpq
) -> Iterator[list[Exact]]:
    """Newton's method on the exact residual."""
    point = path.point()
    while True:
        depth = 1 - 2 * point[-1][0, 0]
        grams = [x + depth * identity for x, identity in zip(point, identities, strict=False)]
        yield grams
        residual = matrices.scaled(matrices.program.residual(grams))
        changes = path.correction(exact_array([*-residual, total - sum(map(np.trace, point))]))
        point = [x + change for x, change in zip(point, changes, strict=True)]
