"""Facial reduction with no numerics, when the rows leave only one solution up to scale.

That is so for every quadratic, whatever the size of its coefficients.
"""

import numpy as np

from sosproof.algebra.arrays import from_floats, from_matrix, powers_of_two, rational_matrix
from sosproof.sos.rationalize.faces import on_faces
from sosproof.sos.rationalize.projection import Projection
from sosproof.sos.relax.pivots import choose_pivots
from sosproof.sos.relax.program import Program

_LARGEST_SIDE = 60  # above it an exact kernel costs more than the solve that it spares


def restrict_if_rigid(program: Program) -> Program:
    sides = [block.side for block in program.blocks]
    entries = sum(side * (side + 1) // 2 for side in sides)
    if not sides or max(sides) > _LARGEST_SIDE or entries > len(program.rows) + 1:
        return program
    pivots = choose_pivots(program)
    if entries != len(pivots.rows) + 1:
        return program
    grams = Projection(program, pivots)([from_floats(np.ones((side, side))) for side in sides])
    kernels = []
    for block, gram in zip(program.blocks, grams, strict=True):
        integers = rational_matrix(gram * powers_of_two(block.shifts)).numer_denom()[0]
        kernel, nullity = integers.nullspace()
        kernels.append(from_matrix(kernel).T[:nullity])
    return on_faces(program, kernels)
