"""How deep inside the semidefinite cone a program's solutions reach.

Minimize t subject to A(X) = t A(I), X >= 0 and a fixed trace. X = I is feasible and central, and
the dual has an interior too, so the central path exists whatever the program is like. If t gets
below zero, X - t I is a positive definite solution. If the dual gets above zero, there is none.
If t tends to zero, every solution is singular, and X tends to one of the greatest rank.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from sosproof.algebra.arrays import Exact, exact_array, from_floats
from sosproof.backends.sdp.multiprecision import Multiprecision, concatenate
from sosproof.backends.sdp.path import Path
from sosproof.sos.solve.matrices import Matrices

_MOST_STEPS_PER_BIT = 1.5
_SNAPSHOT_GAIN = 1e-3  # the least fall of the barrier parameter over which rates are measured
_SAFETY = 2.0**6  # a sign counts when it stands this far above the data's error


@dataclass(frozen=True)
class Interior:
    """Ever more accurate solutions, whose eigenvalues are all at least about `margin`."""

    margin: float
    approximations: Iterator[list[Exact]]


@dataclass(frozen=True)
class Snapshot:
    barrier: float
    factors: Mapping[int, Exact]  # by block; those left out are known to be steady


@dataclass(frozen=True)
class Boundary:
    """Two late points of a path that found neither a solution nor that there is none."""

    earlier: Snapshot
    later: Snapshot


@dataclass(frozen=True)
class Empty:
    """No solution, or, if not `certain`, no usable answer at this precision."""

    certain: bool


def precise_margin(matrices: Matrices, bits: int) -> Interior | Boundary | Empty:
    program = matrices.program
    identities = [from_floats(np.eye(block.side)) for block in program.blocks]
    image = matrices.scaled(program.residual(identities))
    total = fmpq(sum(block.side for block in program.blocks) + 1)
    # The last block is (t + 1) / 2, which starts at one like the others.
    blocks = [
        concatenate([matrices.dense(block, bits), _trace_and_cost(block.side)], axis=0)
        for block in program.blocks
    ]
    shift = exact_array([*(-2 * image), fmpq(1), fmpq(1)], len(image) + 2, 1, 1)
    path = Path(
        [*blocks, Multiprecision.of(shift, bits)],
        exact_array([*-image, total]),
        bits,
        feasible=True,
    )
    noise = fmpq(2) ** -bits * int(_SAFETY) * total

    def is_inside(path: Path) -> bool:
        return 2 * path.primal - 1 < min(-noise, (2 * path.dual - 1) / 2)

    def is_outside(path: Path) -> bool:
        return 2 * path.dual - 1 > max(noise, (2 * path.primal - 1) / 8)

    snapshots: list[Snapshot] = []
    while not path.exhausted and path.steps < _MOST_STEPS_PER_BIT * bits:
        if not path.advance(lambda path: is_inside(path) or is_outside(path)):
            break
        if is_outside(path):
            return Empty(certain=True)
        if is_inside(path):
            return Interior(
                float(1 - 2 * path.primal), _refinements(path, matrices, identities, total)
            )
        snapshots.append(Snapshot(path.barrier, dict(enumerate(path.factors()[:-1]))))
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
