"""The critical point method: sample points, candidates for a minimizer, and tangency curves.

All three replace a variety by smaller ones that keep every local minimizer of some function. The
random choices only decide whether the dimension drops, and that is checked.
"""

import random
from collections.abc import Callable, Iterator, Sequence

from flint import fmpq_mpoly

from sosproof.algebra.ring import degree
from sosproof.algebra.semialgebraic.engine import GroebnerEngine
from sosproof.algebra.semialgebraic.point import RealPoint
from sosproof.algebra.semialgebraic.polynomials import UndecidedError, jacobian_minors
from sosproof.algebra.semialgebraic.variety import Piece, Variety, pieces, separated

_DRAWS = 5  # when so many random choices fail, chance is not the cause

Functions = Callable[[Piece, random.Random, int], list[fmpq_mpoly]]


def _distance(piece: Piece, generator: random.Random, draw: int) -> list[fmpq_mpoly]:
    """A positive definite quadratic around a random centre."""
    context, height = piece.variety.context, 4 << 2 * draw
    squares = (
        generator.randint(1, 1 + draw) * (x - generator.randint(-height, height)) ** 2
        for x in context.gens()
    )
    return [sum(squares, context.constant(0))]


def _complete_intersection(
    engine: GroebnerEngine, piece: Piece, generator: random.Random, draw: int
) -> tuple[list[fmpq_mpoly], list[fmpq_mpoly]]:
    """As many equations as the codimension, and the others that the piece needs."""
    size = piece.variety.context.nvars()
    generators = min(piece.variety.equations, piece.basis, key=len)
    if len(generators) == size - piece.dimension:
        return list(generators), []
    chosen: list[fmpq_mpoly] = []
    for position, element in enumerate(piece.basis):
        if len(chosen) == size - piece.dimension:
            break
        lower = [e for e in piece.basis if degree(e) <= degree(element)]
        mixture = sum((generator.randint(-9, 9) * e for e in lower), element * 10)
        for trial in (mixture,) if draw or position >= 2 * size else (element, mixture):
            if engine.dimension([*chosen, trial]) == size - len(chosen) - 1:
                chosen.append(trial)
                break
    if len(chosen) < size - piece.dimension:
        raise UndecidedError("no complete intersection was found around a component")
    return chosen, [e for e in generators if e not in chosen]


def _critical_sets(
    engine: GroebnerEngine, piece: Piece, functions: Functions, draw: int
) -> Iterator[Variety]:
    """They hold each point at which the first function is locally least, the others being fixed.

    Near a point the piece is its complete intersection, and then the gradients are dependent,
    unless the point is on another component of that intersection: that set is smaller.
    """
    generator = random.Random(f"{piece.dimension} {len(piece.basis)} {draw}")
    chosen, others = _complete_intersection(engine, piece, generator, draw)
    yield piece.variety.cut(jacobian_minors([*functions(piece, generator, draw), *chosen]))
    for equation in others:
        yield piece.variety.cut(engine.saturation(chosen, equation))


def _narrowed(
    engine: GroebnerEngine,
    piece: Piece,
    functions: Functions,
    is_final: Callable[[Piece], bool],
    draw: int = 0,
) -> Iterator[Piece]:
    if piece.dimension == 0 or is_final(piece):
        yield piece
        return
    if draw == _DRAWS:
        raise UndecidedError(
            f"the equations are not radical along a component of dimension {piece.dimension}, "
            "and could not be made so"
        )
    for variety in _critical_sets(engine, piece, functions, draw):
        for part in pieces(engine, variety):
            if part.dimension < piece.dimension:
                yield from _narrowed(engine, part, functions, is_final)
            elif is_final(part):
                yield part
            else:
                for simpler in separated(engine, part):
                    yield from _narrowed(engine, simpler, functions, is_final, draw + 1)


def has_few_values(engine: GroebnerEngine, piece: Piece, objective: fmpq_mpoly) -> bool:
    """Whether the objective takes finitely many values on the piece's complex points."""
    function = piece.restricted(objective)
    if function.is_constant():
        return True
    # One level set of full codimension rules it out, and costs less than an elimination.
    if not piece.basis or 0 <= engine.dimension([*piece.basis, function - 7]) < piece.dimension:
        return False
    return bool(engine.relations(piece.basis, [function]))


def sample_points(engine: GroebnerEngine, piece: Piece) -> Iterator[RealPoint]:
    """At least one point in each connected component of the piece's real points."""
    variety = piece.variety
    unused = [
        x
        for i, x in enumerate(variety.context.gens())
        if not any(equation.degrees()[i] > 0 for equation in variety.equations)
    ]
    for base in pieces(engine, variety.cut(unused)) if unused else [piece]:
        for finite in _narrowed(engine, base, _distance, lambda part: False):
            yield from finite.points


def critical_points(
    engine: GroebnerEngine, piece: Piece, objective: fmpq_mpoly
) -> Iterator[RealPoint]:
    """Each real local minimizer is joined to one of these by a path of constant value."""
    for part in _narrowed(
        engine,
        piece,
        lambda part, generator, draw: [part.variety.pulled(objective)],
        lambda part: has_few_values(engine, part, objective),
    ):
        yield from sample_points(engine, part)


def tangency_curves(engine: GroebnerEngine, piece: Piece, objective: fmpq_mpoly) -> Sequence[Piece]:
    """Curves on which an infimum that the piece does not attain is still approached."""
    found = _narrowed(
        engine,
        piece,
        lambda part, *draw: [part.variety.pulled(objective), *_distance(part, *draw)],
        lambda part: part.dimension == 1 or has_few_values(engine, part, objective),
    )
    return [part for part in found if part.dimension == 1]
