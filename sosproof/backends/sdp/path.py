"""The central path of a semidefinite program, to any precision.

After every few digits the program is rewritten so that the current point is X = S = I and the
constraints are orthonormal. Only that rewriting needs multiprecision: the next digits are again a
well-conditioned problem in doubles. The accumulated change of basis is the better basis that
monomials are not.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from flint import fmpq

from sosproof.algebra.arrays import Exact, Floats, from_floats, from_matrix, integer_matrix
from sosproof.algebra.numbers import rational
from sosproof.backends.sdp import interior
from sosproof.backends.sdp.interior import Iterate
from sosproof.backends.sdp.multiprecision import Multiprecision, concatenate, congruence

_STAGE_GAIN = 1e-4  # by which the barrier parameter falls between two rewritings
_WORST_CONDITION = 1e5  # its square must leave digits for the Schur complement
_NOISE = 1e-12  # of residuals in orthonormal rows; the next rewriting removes the rest
_STAGE_STEPS = 25  # a stage normally takes five; after this many, rewriting may free it
_MOST_STEPS_PER_BIT = 1.5  # a path that gains less than this allows has stalled
_USABLE_ERROR = -4  # log2 of the error at which the rewritten data says nothing any more
_SHIFT = 1e-13  # keeps the Cholesky factor of nearly dependent rows finite
_EXTRA_BITS = 160  # for vectors and factors, which are cheap beside the data


def _scaled(data: Sequence[Floats], iterate: Iterate) -> interior.Scaled:
    pairs = zip(data, iterate.scalings, strict=True)
    packed = interior.pack([scaling.mT @ stack @ scaling for stack, scaling in pairs])
    rows = packed[:-1]
    inverse = interior.inverse_factor(rows @ rows.T)
    pivots = inverse.diagonal()
    condition = float(pivots.max() / pivots.min()) if len(pivots) else 1.0
    return interior.Scaled(
        rows.__matmul__,
        rows.T.__matmul__,
        lambda r: (inverse @ r) @ inverse,
        packed[-1],
        _NOISE,
        condition,
    )


class Path:
    """`blocks[b]` holds one matrix for each constraint, and then the cost."""

    def __init__(
        self, blocks: Sequence[Multiprecision], rhs: Exact, bits: int, feasible: bool
    ) -> None:
        """Start at X = I. If `feasible`, the trace comes last and the cost is diagonal."""
        sides = [block.limbs.shape[-1] for block in blocks]
        self._groups = interior.group_by_side(sides)
        self._data = [
            concatenate([blocks[b].rearranged(lambda a: a[:, None]) for b in group], axis=1)
            for group in self._groups
        ]
        self._bits, self._steps_left = bits + _EXTRA_BITS, _MOST_STEPS_PER_BIT * bits
        self._rhs = Multiprecision.of(rhs, self._bits)
        self._factors = [
            replace(Multiprecision.snapped(identity, 1), error=-self._bits)
            for identity in self._identities()
        ]
        self._row_changes: list[Multiprecision] = []
        self._offset, self._scale = fmpq(0), fmpq(1)
        self._slacks = [np.ones(data.limbs.shape[2:4]) for data in self._data]
        self.infeasibility = 0.0 if feasible else 1.0
        self.primal, self.dual, self.barrier = fmpq(1), fmpq(0), 1.0  # so far, only a wide gap
        multipliers = np.zeros(len(rhs))
        if feasible:
            multipliers[-1] = -1
            self._slacks = [1 + data.floats()[-1].diagonal(0, 1, 2) for data in self._data]
        self._orthonormalize(multipliers, 0)

    def _identities(self) -> list[Floats]:
        return [np.tile(np.eye(d.limbs.shape[-1]), (d.limbs.shape[2], 1, 1)) for d in self._data]

    @property
    def _is_exhausted(self) -> bool:
        return max(data.error for data in self._data) > _USABLE_ERROR

    def stages(self, is_done: Callable[[], bool]) -> Iterator[None]:
        """Follow the path until `is_done` or the bits run out, with a pause at each rewriting."""
        while not self._is_exhausted and self._steps_left > 0 and self._advance(is_done):
            if is_done():
                return
            yield

    def _advance(self, is_done: Callable[[], bool]) -> bool:
        """False if no step could be taken."""
        data, rhs = [stack.floats() for stack in self._data], self._rhs.floats()
        pairs = zip(self._identities(), self._slacks, strict=True)
        scalings = [identity * slack[:, None, :] ** -0.25 for identity, slack in pairs]
        start = Iterate(scalings, list(map(np.sqrt, self._slacks)), 0 * rhs, self.infeasibility)
        iterate = start
        for _ in range(_STAGE_STEPS):
            try:
                iterate = interior.step(_scaled(data, iterate), rhs, iterate)
            except np.linalg.LinAlgError:
                break
            self._steps_left -= 1
            self._record(iterate, data, rhs)
            gain = iterate.barrier / start.barrier
            steep = not _STAGE_GAIN < gain < 1 / _STAGE_GAIN or iterate.condition > _WORST_CONDITION
            if steep or is_done():
                break
        if iterate is not start:
            self._recentre(iterate)
        return iterate is not start

    def _record(self, iterate: Iterate, data: list[Floats], rhs: Floats) -> None:
        pairs = zip(data, iterate.factors(), strict=True)
        cost = sum(float(((stack[-1] @ factor) * factor).sum()) for stack, factor in pairs)
        bound = float(iterate.multipliers @ rhs)
        if not math.isfinite(cost + bound):
            raise FloatingPointError("the interior-point method overflowed")
        self.primal = self._offset + self._scale * rational(cost)
        self.dual = self._offset + self._scale * rational(bound)
        self.barrier = float(self._scale) * iterate.barrier
        self.infeasibility = iterate.infeasibility

    def _recentre(self, iterate: Iterate) -> None:
        changes = [Multiprecision.snapped(factor) for factor in iterate.factors()]
        self._data = list(map(congruence, self._data, changes))
        self._factors = [
            f.combined(np.matmul, c) for f, c in zip(self._factors, changes, strict=True)
        ]
        exponent = -round(math.log2(iterate.barrier))
        self._slacks = [np.ldexp(spectrum**2, exponent) for spectrum in iterate.spectra]
        self._orthonormalize(iterate.multipliers, exponent)

    def _orthonormalize(self, multipliers: Floats, exponent: int) -> None:
        """Shifted Cholesky QR on the constraints; the cost becomes the slack times 2^exponent."""
        size = len(multipliers)
        while True:
            rows = interior.pack([stack.floats() for stack in self._data])[:-1]
            gram = rows @ rows.T
            shift = _SHIFT * float(np.trace(gram))
            inverse = interior.inverse_factor(gram + shift * np.eye(size))
            change = np.zeros((size + 1, size + 1))
            change[:size, :size] = inverse
            change[size] = np.ldexp(np.append(-multipliers, 1), exponent)
            self._change_rows(Multiprecision.snapped(change), exponent)
            if shift * float((inverse**2).sum()) < 0.5 or self._is_exhausted:
                return
            multipliers, exponent = np.zeros(size), 0

    def _change_rows(self, change: Multiprecision, exponent: int) -> None:
        def mix(stack: Floats, matrix: Floats) -> Floats:
            return (matrix @ stack.reshape(len(stack), -1)).reshape(stack.shape)

        self._data = [stack.combined(mix, change) for stack in self._data]
        rhs = self._rhs.combined(lambda vector, matrix: matrix[:, :-1] @ vector, change)
        self._scale /= fmpq(2) ** exponent
        self._offset -= self._scale * rhs.rearranged(lambda vector: vector[-1:]).exact()[0]
        self._rhs = rhs.rearranged(lambda vector: vector[:-1])
        self._row_changes.append(change)

    def factors(self) -> list[Exact]:
        """For each block, L with X = L L^T at the end of the last stage."""
        return interior.ungroup(self._groups, [factor.exact() for factor in self._factors])

    def _pulled_back(self, local: Sequence[Floats]) -> list[Exact]:
        stacks = []
        for factors, matrices in zip(self._factors, local, strict=True):
            lefts, left_exponent = factors.integers()
            middles, middle_exponent = Multiprecision.snapped(matrices, 3).integers()
            unit = fmpq(2) ** (2 * left_exponent + middle_exponent)
            pairs = zip(map(integer_matrix, lefts), map(integer_matrix, middles), strict=True)
            stacks.append([from_matrix(f * x * f.transpose()) * unit for f, x in pairs])
        return interior.ungroup(self._groups, stacks)

    def point(self) -> list[Exact]:
        return self._pulled_back(self._identities())

    def correction(self, residual: Exact) -> list[Exact]:
        """The change of X that adds `residual` to the constraints, least in X's own metric."""
        vector = Multiprecision.of(residual, self._bits)
        for change in self._row_changes:
            vector = vector.combined(lambda v, matrix: matrix[:-1, :-1] @ v, change)
        rows = interior.pack([stack.floats() for stack in self._data])[:-1]
        local = np.linalg.solve(rows @ rows.T, vector.floats()) @ rows
        return self._pulled_back(interior.unpack(local, [slack.shape for slack in self._slacks]))

    def multipliers(self) -> Floats:
        """y with S = C - sum of y_i A_i."""
        weights = Multiprecision.of(
            from_floats(np.eye(len(self._rhs.floats()) + 1)[-1]), self._bits
        )
        for change in reversed(self._row_changes):
            weights = weights.combined(np.matmul, change)
        return -weights.floats()[:-1] * float(self._scale)
