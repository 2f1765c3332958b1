"""Greuet's modified polar varieties, in coordinates that are checked, and non-properness.

If each W_i projects properly to the coordinates before X_i, then all but finitely many levels of
the objective that meet the variety meet one of the sections C_i, component by component. So an
infimum that is not attained is a limit of the objective along an unbounded branch of some C_i.
"""

import random
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import combinations

from flint import fmpq_mat, fmpq_mpoly, fmpq_poly

from sosproof.algebra.ring import Ring, to_univariate
from sosproof.algebra.semialgebraic.critical import has_few_values
from sosproof.algebra.semialgebraic.engine import GroebnerEngine
from sosproof.algebra.semialgebraic.polynomials import UndecidedError, top_form
from sosproof.algebra.semialgebraic.variety import Piece, Variety, pieces
from sosverify.document import Node
from sosverify.polynomial import Polynomial
from sosverify.problem import Relation
from sosverify.rules.polar import read_frame
from sosverify.rules.sublevel import Sublevel

_DRAWS, _FORM_DRAWS = 3, 30  # almost any draw works; a matrix is slow to test, a form is not

Matrix = Sequence[Sequence[int]]


def _stays_finite(engine: GroebnerEngine, piece: Piece, functions: Sequence[fmpq_mpoly]) -> bool:
    """Whether the top forms alone show that the piece is bounded where the functions are."""
    forms = [top_form(p) for p in (*piece.basis, *functions) if not p.is_constant()]
    return len(forms) >= piece.variety.context.nvars() and engine.dimension(forms) == 0


def _leading_coefficient(relation: fmpq_mpoly) -> fmpq_mpoly:
    """With respect to the first variable."""
    highest = relation.degrees()[0]
    terms = {(0, *m[1:]): c for m, c in relation.terms() if m[0] == highest}
    return relation.context().from_dict(terms)


def _is_proper(
    engine: GroebnerEngine,
    piece: Piece,
    objective: fmpq_mpoly,
    coordinates: Sequence[fmpq_mpoly],
    count: int,
) -> bool:
    """On all but finitely many levels, do the first `count` coordinates bound the others?"""
    if piece.dimension == 0:
        return True
    level = piece.restricted(objective)
    base = [piece.variety.pulled(x) for x in coordinates[:count]]
    if _stays_finite(engine, piece, [*base, level]) or has_few_values(engine, piece, objective):
        return True
    for coordinate in map(piece.variety.pulled, coordinates[count:]):
        relations = engine.relations(piece.basis, [coordinate, *base, level])
        if all(any(_leading_coefficient(r).degrees()[:-1]) for r in relations):
            return False
    return True


def sections(
    engine: GroebnerEngine, variety: Variety, objective: fmpq_mpoly, matrix: Matrix
) -> list[Variety] | None:
    """C_1..C_d for x = matrix * X, or None if these coordinates fail the test of properness."""
    size, rows = variety.context.nvars(), len(variety.equations) + 1
    ring, function = Ring(tuple(f"x{i}" for i in range(size))), variety.pulled(objective)
    equations = tuple(Relation(ring.lower(e), "=", Polynomial()) for e in variety.equations)
    node = Node({"slacks": [], "matrix": [list(map(str, row)) for row in matrix]})
    frame = read_frame(node, Sublevel(ring.lower(function), equations, ring.names))
    coordinates, found = list(map(ring.lift, frame.coordinates)), []
    for index in range(1, frame.dimension + 1):
        columns = Node(list(map(list, combinations(range(index + 1, size + 1), rows))))
        hypotheses = frame.critical_scope(columns, index).hypotheses
        relations = (h for h in hypotheses if isinstance(h, Relation))
        zero = [ring.lift(relation.left) for relation in relations if relation.symbol == "="]
        for part in pieces(engine, Variety.whole(ring.context).cut(zero)) if index > 1 else ():
            if not _is_proper(engine, part, function, coordinates, index - 1):
                return None
        found.append(variety.cut([*zero, *coordinates[: index - 1]]))
    return found


def _matrices(size: int) -> Iterator[Matrix]:
    """The identity, which keeps the problem sparse, and then random ones of growing height."""
    yield [[int(i == j) for j in range(size)] for i in range(size)]
    generator = random.Random(size)
    for height in (3**draw for draw in range(1, _DRAWS + 1)):
        matrix = [[generator.randint(-height, height) for _ in range(size)] for _ in range(size)]
        if fmpq_mat(matrix).det():
            yield matrix


def polar_sections(engine: GroebnerEngine, piece: Piece, objective: fmpq_mpoly) -> list[Piece]:
    """The pieces of the modified polar varieties, in the first coordinates that pass."""
    size = piece.variety.context.nvars()
    if len(piece.variety.equations) != size - piece.dimension:
        raise UndecidedError("there are more equations than the codimension")
    for matrix in _matrices(size):
        if (found := sections(engine, piece.variety, objective, matrix)) is not None:
            return [part for section in found for part in pieces(engine, section)]
    raise UndecidedError("no coordinates were found in which the polar varieties are proper")


def non_properness(engine: GroebnerEngine, curve: Piece, objective: fmpq_mpoly) -> fmpq_poly:
    """Its roots include every finite limit of the objective along the curve's unbounded branches.

    A linear form that is proper on the curve tends to infinity along each branch, so the leading
    coefficient of its equation over the objective tends to zero.
    """
    level, context = curve.restricted(objective), curve.variety.context
    if level.is_constant() or _stays_finite(engine, curve, [level]):
        return fmpq_poly([1])
    generator, variables = random.Random(0), context.gens()
    mixtures = (
        sum((generator.randint(-height, height) * x for x in variables), context.constant(0))
        for height in range(1, _FORM_DRAWS)
    )
    for form in (*variables, *mixtures):
        if _stays_finite(engine, curve, [form]):
            relations = engine.relations(curve.basis, [form, level])
            return to_univariate(_leading_coefficient(reduce(fmpq_mpoly.gcd, relations)))
    raise UndecidedError("no linear form was found that is proper on a polar curve")
