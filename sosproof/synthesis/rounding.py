"""Values that a person can read: parameters are set to zero or to short decimals, one by one.

With X = L U L^T, the Gram matrices follow a change of the parameters by the least change of U. A
number is taken if U stays well inside the cone. When U has used up its room, L is renewed, and a
Newton step on the log-determinant divergence from the first point moves the rest back inside.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from sosproof.algebra.arrays import Exact, Floats, from_matrix, powers_of_two, to_floats
from sosproof.algebra.numbers import log2, rational
from sosproof.backends.sdp import interior
from sosproof.backends.sdp.multiprecision import DOUBLE
from sosproof.sos.relax.pivots import choose_pivots
from sosproof.sos.solve.matrices import Matrices
from sosproof.synthesis.relaxation import Part
from sosproof.synthesis.solving import Inside


class Tuning:
    room_for_zero = 0.05  # the share of U's least eigenvalue that a zero has to leave
    room_for_number = 0.3  # a term less is worth more than a digit less
    spent = 0.5  # the least eigenvalue at which L is renewed
    renewal_flops = 3e9  # for all renewals together: a tenth of a second
    most_renewals = 12  # each takes about as long as a step of the solver
    failed_zeros = 4  # they are tried in the order of their promise
    most_digits = 15  # all that a double has


@dataclass(frozen=True)
class Rounded:
    parameters: list[fmpq]
    grams: list[list[Floats]] | None = None  # by part: nearly a solution, and definite


class _Local:
    """One part, in doubles."""

    def __init__(self, part: Part, grams: Sequence[Exact]) -> None:
        blocks, rows = part.program.blocks, choose_pivots(part.program).rows
        matrices = Matrices(part.program, rows)
        self._groups = interior.group_by_side([block.side for block in blocks])
        data = [matrices.dense(block, DOUBLE).floats() for block in blocks]
        self._data = [np.stack([data[b] for b in group], axis=1) for group in self._groups]
        scales = powers_of_two(matrices.row_shifts)[:, None]
        self.columns = to_floats(from_matrix(part.weighted)[rows] * scales)
        stacks = (np.stack([to_floats(grams[b]) for b in group]) for group in self._groups)
        self._first = self._factors = [np.linalg.cholesky(stack) for stack in stacks]
        self._shapes = [factor.shape[:2] for factor in self._factors]
        self.identity = interior.pack([f * 0 + np.eye(f.shape[-1]) for f in self._factors])
        self.flops = 4.0 * len(rows) ** 2 * len(self.identity)

    def least_eigenvalue(self, local: Floats) -> float:
        stacks = interior.unpack(local, self._shapes)
        return min(float(np.linalg.eigvalsh(stack).min()) for stack in stacks)

    def scale(self, factor: float) -> None:
        self._first = [math.sqrt(factor) * stack for stack in self._first]
        self._factors = [math.sqrt(factor) * stack for stack in self._factors]

    def move(self, local: Floats) -> None:
        pairs = zip(self._factors, interior.unpack(local, self._shapes), strict=True)
        self._factors = [factor @ np.linalg.cholesky(stack) for factor, stack in pairs]

    def linearized(self, point: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """U on the rows, and its change for each column; the divergence's steepest descent, and
        the part of that which leaves the rows as they are."""
        pairs = zip(self._data, self._factors, strict=True)
        rows = interior.pack([factor.mT @ stack @ factor for stack, factor in pairs])
        basis, upper = np.linalg.qr(rows.T)
        residual = self.columns @ np.append(1, point) - rows @ self.identity
        solved = basis @ np.linalg.solve(upper.T, np.column_stack([residual, self.columns]))
        ratios = map(np.linalg.solve, self._first, self._factors)
        descent = self.identity - interior.pack([ratio.mT @ ratio for ratio in ratios])
        return (
            self.identity + solved[:, 0],
            solved[:, 1:],
            descent,
            descent - basis @ (descent @ basis),
        )

    def grams(self) -> list[Floats]:
        return interior.ungroup(self._groups, [factor @ factor.mT for factor in self._factors])


class _Rounding:
    def __init__(self, found: Inside) -> None:
        rest = iter(found.grams)
        grams = [[next(rest) for _ in part.program.blocks] for part in found.family.parts]
        pairs = zip(found.family.parts, grams, strict=True)
        self.locals = [_Local(part, own) if own else None for part, own in pairs]
        self._parts = [local for local in self.locals if local]
        self._ends = np.cumsum([len(local.identity) for local in self._parts])[:-1]
        self._point = np.array([float(x) for x in found.parameters])
        self.fixed = {k: fmpq(0) for k in range(len(self._point)) if k not in found.reduced.noticed}
        flops = sum(local.flops for local in self._parts)
        self._renewals = min(Tuning.most_renewals, int(Tuning.renewal_flops / (flops + 1)))
        self._linearize()

    def _pieces(self, local: Floats) -> Iterator[tuple[_Local, Floats]]:
        return zip(self._parts, np.split(local, self._ends), strict=True)

    def _room(self, local: Floats) -> float:
        return min(part.least_eigenvalue(piece) for part, piece in self._pieces(local))

    def _linearize(self) -> None:
        self._free = [k for k in range(len(self._point)) if k not in self.fixed]
        found = zip(*(part.linearized(self._point) for part in self._parts), strict=True)
        self._local, responses, descent, neutral = map(np.concatenate, found)
        self._constant_part, responses = responses[:, 0], responses[:, 1:]
        # The columns of `_moves` change the parameters, and those of `_basis` U, by unit lengths.
        self._basis, upper = np.linalg.qr(responses[:, self._free])
        self._moves = np.zeros((len(self._point), len(self._free)))
        self._moves[self._free] = np.linalg.inv(upper)
        pull = descent @ self._basis
        step = neutral + self._basis @ pull
        length = 1 / (1 + max(0.0, -self._room(step)))
        self._local += length * step
        self._point += length * self._moves @ pull
        self._least = self._room(self._local)

    def settle(self) -> None:
        for part, piece in self._pieces(self._local):
            part.move(piece)

    def _fix(self, k: int, number: fmpq, room: float) -> bool:
        if not self._renewals:  # what is left has to do for all the rest
            room = max(room, 1 - 1 / (1 + len(self._free) / 4))
        row = self._moves[k]
        step = row * (float(number) - self._point[k]) / (row @ row)
        local = self._local + self._basis @ step
        if not (least := self._room(local)) > room * min(1.0, self._least):
            return False
        self._local, self._least, self._point = local, least, self._point + self._moves @ step
        self._moves = self._moves - np.outer(self._moves @ row, row) / (row @ row)
        self.fixed[k] = number
        self._free.remove(k)
        if self._renewals and least < Tuning.spent and self._free:
            self._renewals -= 1
            self.settle()
            self._linearize()
        return True

    def _rescale(self) -> None:
        """Bring the parameters near 1, where the constant parts are only margins."""
        sizes = sorted(abs(self._point[k]) for k in self._free if self._distance_to_zero(k) > 1)
        if not sizes or sizes[0] < 1 < sizes[-1]:
            return
        for size in (sizes[0], sizes[-1]):
            local = self._local + (size - 1) * self._constant_part
            if self._room(local) > Tuning.room_for_number * min(1.0, self._least):
                self._local, self._point = local, self._point / size
                self.settle()
                for part in self._parts:
                    part.scale(1 / size)
                self._linearize()
                return

    def _distance_to_zero(self, k: int) -> float:
        return float(abs(self._point[k]) / np.linalg.norm(self._moves[k]))

    def run(self) -> bool:
        failed: set[int] = set()
        while len(failed) < Tuning.failed_zeros and (rest := sorted({*self._free} - failed)):
            k = min(rest, key=self._distance_to_zero)
            if not self._fix(k, fmpq(0), Tuning.room_for_zero):
                failed.add(k)
        self._rescale()
        while self._free:
            k = max(self._free, key=self._distance_to_zero)  # the others can still make up for it
            numbers = _decimals(self._point[k])
            if not any(self._fix(k, number, Tuning.room_for_number) for number in numbers):
                return False
        return True


def _decimals(value: float) -> Iterator[fmpq]:
    """Ever nearer to it, from its sign and the nearest power of ten on."""
    if not value:
        yield fmpq(0)
        return
    sign, size = (1 if value > 0 else -1), math.log10(abs(value))
    numbers = [fmpq(sign), sign * fmpq(10) ** round(size)]
    for digits in range(Tuning.most_digits):
        unit = fmpq(10) ** (math.floor(size) - digits)
        scaled = rational(value) / unit
        neighbours = scaled.floor() * unit, scaled.ceil() * unit
        numbers += sorted(neighbours, key=lambda number: abs(float(number) - value))
    yield from dict.fromkeys(numbers)


def roundings(found: Inside) -> Iterator[Rounded]:
    """The readable one, if doubles can follow the program; then ever more digits of the point."""
    if any(part.program.blocks for part in found.family.parts):
        try:
            rounding = _Rounding(found)
            if rounding.run():
                rounding.settle()
                grams = [local.grams() if local else [] for local in rounding.locals]
                yield Rounded([number for _, number in sorted(rounding.fixed.items())], grams)
        except (ArithmeticError, np.linalg.LinAlgError):
            pass
    digits = 4 + math.ceil(-math.log10(min(1.0, found.interior.margin)))
    yield Rounded(significant(found.parameters, digits))


def significant(values: Sequence[fmpq], digits: int, of_largest: bool = False) -> list[fmpq]:
    """Each rounded to so many digits: its own, or those of the largest."""
    largest, rounded = max(map(abs, values), default=fmpq(0)), []
    for value in values:
        size = log2((largest if of_largest else value) or fmpq(1)) * math.log10(2)
        unit = fmpq(10) ** (math.floor(size) + 1 - digits)
        rounded.append((value / unit + fmpq(1, 2)).floor() * unit)
    return rounded
