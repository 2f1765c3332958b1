"""Facial reduction from the numerical kernel.

Along the central path X = L L^T tends to a solution of the greatest rank. Lattice reduction of the
rows of L finds the integer vectors u for which |L^T u| tends to zero. They span the rational
closure of the kernel, so an algebraic zero brings its conjugates along, and they are separated
from the rest by a gap that grows as the path goes on. Every rational solution lives on their
orthogonal complement.
"""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from flint import arb_mat, ctx, fmpq, fmpz_mat

from sosproof.algebra.arrays import (
    Exact,
    Floats,
    exact_array,
    from_matrix,
    integer_matrix,
    powers_of_two,
    rational_matrix,
)
from sosproof.algebra.numbers import log2
from sosproof.sos.relax.program import Block, Program
from sosproof.sos.solve.margin import Boundary

# L shrinks as the barrier parameter to the power 1/2, 1/4, 1/8, ... on the kernel, and 0 elsewhere.
_SLOWEST_RATE, _FASTEST_RATE = 0.1, 0.4
_LEAST_GAP_BITS = 6.0  # a chance coincidence of this size has a probability near one in fifty
_GAP_PER_BIT = 0.06  # of the barrier parameter: more precision must bring more evidence


def reduce_faces(program: Program, boundary: Boundary) -> Program | None:
    """The program on the faces that the path shows clearly; None if it shows none."""
    kernels = kernels_of(program, boundary)
    return on_faces(program, kernels) if any(map(len, kernels)) else None


def kernels_of(program: Program, boundary: Boundary) -> list[Exact]:
    """For each block, the integer vectors that the path shows to be in its kernel."""
    fall = math.log2(boundary.later.barrier / boundary.earlier.barrier)
    gap = max(_LEAST_GAP_BITS, -_GAP_PER_BIT * math.log2(boundary.later.barrier))
    precision = 64 - round(math.log2(boundary.later.barrier))

    def kernel(number: int, block: Block) -> Exact:
        if number not in boundary.later.factors:
            return np.eye(0, dtype=object)
        scales = powers_of_two(block.shifts - block.shifts.max())[:, None]
        earlier, later = (scales * snapshot.factors[number] for snapshot in boundary)
        bits = precision + int(np.ptp(block.shifts))
        vanishing = int((_shrinkage(earlier, later, bits) < _SLOWEST_RATE * fall).sum())
        if vanishing in (0, block.side):
            return np.eye(vanishing, dtype=object)
        return _kernel(earlier, later, bits, vanishing, _SLOWEST_RATE * fall, gap)

    return [kernel(number, block) for number, block in enumerate(program.blocks)]


def on_faces(program: Program, kernels: Iterable[Exact]) -> Program:
    """Each block restricted by its kernel, and left out if that is everything."""
    pairs = zip(program.blocks, kernels, strict=True)
    return replace(program, blocks=tuple(restricted(b, k) for b, k in pairs if len(k) < b.side))


def restricted(block: Block, kernel: Exact) -> Block:
    """The block on the combinations of its basis that are orthogonal to independent rows."""
    if not len(kernel):
        return block
    face = _orthogonal_lattice(integer_matrix(kernel))
    if block.face is not None:
        face = (face * integer_matrix(block.face)).lll()
    return block.on_face(from_matrix(face))


def _orthogonal_lattice(rows: fmpz_mat) -> fmpz_mat:
    """A reduced basis of the integer vectors orthogonal to the rows."""
    count, side = rows.nrows(), rows.ncols()
    weighted = from_matrix(rows.transpose())
    while True:
        weighted = weighted * 2**64
        lattice = np.hstack([np.eye(side, dtype=np.int64).astype(object), weighted])
        reduced = from_matrix(integer_matrix(lattice).lll())[: side - count]
        if not reduced[:, side:].any():
            return integer_matrix(reduced[:, :side])


def _shrinkage(earlier: Exact, later: Exact, bits: int) -> Floats:
    """log2 of the singular values of earlier^-1 later."""
    with ctx.workprec(2 * bits):
        ratio = arb_mat(rational_matrix(earlier)).solve(
            arb_mat(rational_matrix(later)), algorithm="approx"
        )
    matrix = np.array([float(entry) for entry in ratio.entries()]).reshape(later.shape)
    return np.log2(np.linalg.svd(matrix, compute_uv=False) + 1e-300)


def _integer_rows(matrix: Exact, bits: int) -> fmpz_mat:
    scale = fmpq(2) ** bits
    return integer_matrix(exact_array(((x * scale).floor() for x in matrix.ravel()), *matrix.shape))


def _profile(rows: fmpz_mat, bits: int) -> Floats:
    """log2 of the Gram-Schmidt lengths."""
    _, _, _, upper = (rows * rows.transpose()).fflu()
    volumes = [log2(fmpq(upper[i, i])) / 2 for i in range(rows.nrows())]
    return np.asarray(np.diff([0.0, *volumes]) - bits)


def _kernel(
    earlier: Exact, later: Exact, bits: int, vanishing: int, rate: float, gap: float
) -> Exact:
    """As many integer kernel vectors as the evidence supports."""
    reduced, change = _integer_rows(later, bits).lll(True)
    lengths = _profile(reduced, bits)
    falls = lengths - _profile(change * _integer_rows(earlier, bits), bits)
    side = len(lengths)
    longest = max(log2(entry) for entry in later.ravel())
    for count in range(side, 0, -1):
        above = lengths[count:].min() if count < side else longest - 2 * gap
        is_apart = above - lengths[:count].max() > gap
        is_falling = falls[:count].max() < rate
        # More vectors than vanishing directions means conjugates: then the rest must be still.
        is_closure = count > vanishing and (np.abs(falls[count:]) < -rate).all()
        if is_apart and (is_closure or (is_falling and count <= vanishing)):
            return from_matrix(change)[:count]
    # A single basis element that falls at the fastest rate is no coincidence, whatever the gap.
    first = from_matrix(change)[:1]
    is_plain = np.count_nonzero(first) == 1 and falls[0] < rate * _FASTEST_RATE / _SLOWEST_RATE
    return first[: int(is_plain)]
