"""Facial reduction from exact zeros.

At a point where the equations hold and no inequality is negative, every term of an identity is
zero. So each block whose multiplier is not zero there has the basis' values in its kernel. At an
algebraic point that gives one rational vector for each power of the generator.
"""

from collections.abc import Sequence
from operator import mul

from flint import fmpq, fmpq_mat, fmpq_poly

from sosproof.algebra.arrays import Exact, from_matrix
from sosproof.algebra.ring import along
from sosproof.algebra.roots import AlgebraicPoint
from sosproof.sos.rationalize.faces import on_faces
from sosproof.sos.relax.program import Block, Program
from sosproof.sos.system import System

_MOST_ROWS = 1000  # a face makes the exact projection dense


def restrict_to_zeros(
    program: Program, system: System, points: Sequence[AlgebraicPoint]
) -> Program:
    """Points that do not lie in the closure of the system's set are ignored."""
    if len(program.rows) > _MOST_ROWS:
        return program
    vectors: list[list[list[fmpq]]] = [[] for _ in program.blocks]
    for point in points:
        pairs = zip(system.ring.names, system.scaling.axes(), strict=True)
        local = [(point.coordinates.get(x, fmpq_poly()) - c) / scale for x, (c, scale) in pairs]
        signs = {
            i: point.root.sign_of(along(g.polynomial, local))
            for i, g in system.inequalities.items()
        }
        if -1 in signs.values() or any(
            point.root.sign_of(along(e, local)) for e in system.quotient.equations
        ):
            continue
        for block, rows in zip(program.blocks, vectors, strict=True):
            if all(signs[index] for index in block.factors):
                rows += _values(block, local, point.root.polynomial)
    return on_faces(program, map(_independent, vectors))


def _values(block: Block, point: list[fmpq_poly], modulus: fmpq_poly) -> list[list[fmpq]]:
    values = []
    for powers in block.monomials.tolist():
        value = fmpq_poly([1])
        for coordinate, power in zip(point, powers, strict=True):
            value = value * coordinate**power % modulus if power else value
        values.append(value)
    if block.face is not None:
        values = [sum(map(mul, values, row), fmpq_poly()) for row in block.face]
    return [[value[k] for value in values] for k in range(modulus.degree())]


def _independent(rows: list[list[fmpq]]) -> Exact:
    echelon, rank = fmpq_mat(rows).rref()
    return from_matrix(echelon.numer_denom()[0])[:rank]
