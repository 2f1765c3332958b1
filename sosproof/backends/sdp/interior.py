"""A primal-dual interior-point method in doubles, for a few digits at a time.

It minimizes <C, X> subject to <A_i, X> = b_i and X >= 0, with Nesterov-Todd scaling and Mehrotra's
corrector. Blocks of one side are stacked. The iterate is kept as a scaling G with
G^-1 X G^-T = G^T S G = diag(spectrum).
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import TypeVar

import numpy as np

from sosproof.algebra.arrays import Floats, Indices

_STEP_FRACTION = 0.9  # of the way to the boundary; bolder steps blur the rates that show a face
_LEAST_CENTERING = 0.02  # nearer to the boundary than this allows, the next step is short
_SMALL_HALF = 24  # below this side, LAPACK's general inverse beats another halving
_MOST_REFINEMENTS = 60  # of conjugate gradients: together they cost about one factorization
_PATIENCE = 12  # of those steps without a lower residual, which does not fall monotonically

Item = TypeVar("Item")


@dataclass(frozen=True)
class Iterate:
    scalings: list[Floats]
    spectra: list[Floats]
    multipliers: Floats
    infeasibility: float  # the fraction of the first residuals that is left
    condition: float = 1.0  # of the scaled constraints, in the step that led here

    @property
    def gap(self) -> float:
        return float(sum((spectrum**2).sum() for spectrum in self.spectra))

    @property
    def barrier(self) -> float:
        return self.gap / sum(spectrum.size for spectrum in self.spectra)

    @cached_property
    def least_eigenvalue(self) -> float:
        """Of X."""
        return min(float(np.linalg.svd(f, compute_uv=False).min()) ** 2 for f in self.factors())

    def factors(self) -> list[Floats]:
        """L with X = L L^T."""
        return [
            g * np.sqrt(d)[:, None, :] for g, d in zip(self.scalings, self.spectra, strict=True)
        ]


@dataclass(frozen=True)
class Scaled:
    """The program as seen through a scaling, on packed vectors."""

    apply: Callable[[Floats], Floats]
    adjoint: Callable[[Floats], Floats]
    solve: Callable[[Floats], Floats]  # with the Schur complement
    cost: Floats
    noise: float  # a primal residual this small is as good as none
    condition: float = 1.0  # of the constraints, if known


def group_by_side(sides: Sequence[int]) -> list[Indices]:
    return [np.flatnonzero(np.equal(sides, side)) for side in sorted(set(sides))]


def ungroup(groups: Sequence[Indices], stacks: Iterable[Iterable[Item]]) -> list[Item]:
    """What is stacked by side, in the blocks' own order."""
    found = {
        int(block): item
        for group, stack in zip(groups, stacks, strict=True)
        for block, item in zip(group, stack, strict=True)
    }
    return [found[block] for block in range(len(found))]


def inverse_factor(matrix: Floats) -> Floats:
    """The inverse of the Cholesky factor, in NumPy alone: SciPy takes long to import."""
    return _triangular_inverse(np.asarray(np.linalg.cholesky(matrix), dtype=np.float64))


def _triangular_inverse(lower: Floats) -> Floats:
    half = len(lower) // 2
    if half < _SMALL_HALF:
        return np.asarray(np.linalg.inv(lower))
    inverse = np.zeros_like(lower)
    top = inverse[:half, :half] = _triangular_inverse(lower[:half, :half])
    bottom = inverse[half:, half:] = _triangular_inverse(lower[half:, half:])
    inverse[half:, :half] = -bottom @ lower[half:, :half] @ top
    return inverse


@cache
def _triangle(side: int) -> tuple[Indices, Floats, Indices]:
    left, right = np.triu_indices(side)
    position = np.empty((side, side), dtype=np.int64)
    position[left, right] = position[right, left] = np.arange(len(left))
    return left * side + right, np.where(left == right, 1, np.sqrt(2)), position


def pack(stacks: Sequence[Floats]) -> Floats:
    """Stacks of symmetric matrices as one vector with the same inner products."""
    parts = []
    for stack in stacks:
        entries, weights, _ = _triangle(stack.shape[-1])
        part = np.take(stack.reshape(*stack.shape[:-2], -1), entries, axis=-1)
        part *= weights
        parts.append(part.reshape(*stack.shape[:-3], -1))
    return np.concatenate(parts, axis=-1)


def unpack(vector: Floats, shapes: Sequence[tuple[int, ...]]) -> list[Floats]:
    """The inverse of `pack`, given each stack's number of blocks and side."""
    stacks, start = [], 0
    for count, side in shapes:
        _, weights, position = _triangle(side)
        part = vector[start : start + count * len(weights)].reshape(count, -1) / weights
        stacks.append(part[:, position])
        start += part.size
    return stacks


def _diagonal(entries: Floats) -> Floats:
    return entries[:, :, None] * np.eye(entries.shape[1])


def _longest_step(spectra: Sequence[Floats], direction: Sequence[Floats]) -> float:
    lowest = min(
        np.linalg.eigvalsh(change / np.sqrt(d[:, :, None] * d[:, None, :])).min()
        for d, change in zip(spectra, direction, strict=True)
    )
    return float(-1 / lowest) if lowest < 0 else np.inf


def _corrected(scaled: Scaled, wanted: Floats, primal: Floats, steps: int) -> tuple[Floats, Floats]:
    """primal + adjoint(y) and y, with apply() of the first as `wanted`, by conjugate gradients.

    The factored Schur complement is only a preconditioner: late on the path, rounding spoils it in
    a few directions, and each of those costs one more step.
    """
    multipliers = search = np.zeros(len(wanted))
    residual, previous = wanted - scaled.apply(primal), np.inf
    best, best_size, best_step = (primal, multipliers), np.inf, 0
    for number in range(steps):
        preconditioned = scaled.solve(residual)
        energy = float(residual @ preconditioned)
        search = preconditioned + energy / previous * search
        move = scaled.adjoint(search)
        if not (energy > 0 and move @ move > 0):
            break
        length, previous = float(residual @ search) / float(move @ move), energy
        primal, multipliers = primal + length * move, multipliers + length * search
        residual = wanted - scaled.apply(primal)
        size = float(np.abs(residual).max())
        if size < best_size:
            best, best_size, best_step = (primal, multipliers), size, number
        if size < scaled.noise or number > best_step + _PATIENCE:
            break
    return best


def step(scaled: Scaled, rhs: Floats, iterate: Iterate) -> Iterate:
    """One predictor-corrector step. Raises `LinAlgError` when doubles give out."""
    spectra, shapes = iterate.spectra, [d.shape for d in iterate.spectra]
    point = pack(list(map(_diagonal, spectra)))  # X and S alike, in the scaled coordinates
    primal_residual = rhs - scaled.apply(point)
    dual_residual = scaled.cost - scaled.adjoint(iterate.multipliers) - point

    def direction(target: Floats, steps: int) -> tuple[list[list[Floats]], list[float], Floats]:
        """The changes of X and of S, how far each can go, and the change of the multipliers."""
        primal, multipliers = _corrected(scaled, primal_residual, target - dual_residual, steps)
        changes = [unpack(primal, shapes), unpack(target - primal, shapes)]
        return changes, [_longest_step(spectra, stacks) for stacks in changes], multipliers

    changes, longest, _ = direction(-point, 2)
    reach = [min(1.0, length) for length in longest]
    primal, dual = (point + t * pack(stacks) for t, stacks in zip(reach, changes, strict=True))
    progress = primal @ dual / iterate.gap
    centering = min(1.0, max(_LEAST_CENTERING, float(progress) ** 2, (1 - min(reach)) ** 2))
    targets = [
        _diagonal(centering * iterate.barrier / d - d)
        - (dx @ ds + ds @ dx) / (d[:, :, None] + d[:, None, :])
        for d, dx, ds in zip(spectra, *changes, strict=True)
    ]
    changes, longest, change = direction(pack(targets), _MOST_REFINEMENTS)
    forward, backward = (min(1, _STEP_FRACTION * length) for length in longest)
    scalings, new_spectra = [], []
    for g, d, dx, ds in zip(iterate.scalings, spectra, *changes, strict=True):
        primal_factor = np.linalg.cholesky(_diagonal(d) + forward * dx)
        dual_factor = np.linalg.cholesky(_diagonal(d) + backward * ds)
        _, spectrum, right = np.linalg.svd(dual_factor.mT @ primal_factor)
        scalings.append(g @ primal_factor @ right.mT / np.sqrt(spectrum)[:, None, :])
        new_spectra.append(spectrum)
    return Iterate(
        scalings,
        new_spectra,
        iterate.multipliers + backward * change,
        iterate.infeasibility * (1 - min(forward, backward)),
        scaled.condition,
    )
