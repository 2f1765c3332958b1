"""Sets given by a conjunction of relations, their faces, and the test of emptiness."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import prod

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from sosproof.algebra.ring import Ring, space
from sosproof.algebra.semialgebraic.critical import sample_points
from sosproof.algebra.semialgebraic.engine import GroebnerEngine
from sosproof.algebra.semialgebraic.point import RealPoint
from sosproof.algebra.semialgebraic.polynomials import composed, is_plainly_nonnegative
from sosproof.algebra.semialgebraic.variety import Piece, Variety, pieces
from sosverify.problem import Formula, Relation

Polynomials = tuple[fmpq_mpoly, ...]


@dataclass(frozen=True)
class Region:
    """Where each polynomial is zero, nonnegative, positive or not zero, by its kind."""

    context: fmpq_mpoly_ctx
    zero: Polynomials = ()
    nonnegative: Polynomials = ()
    positive: Polynomials = ()
    nonzero: Polynomials = ()

    def satisfies_inequalities(self, point: RealPoint) -> bool:
        return (
            all(point.sign(p) > 0 for p in self.positive)
            and all(point.sign(p) >= 0 for p in self.nonnegative)
            and all(point.sign(p) != 0 for p in self.nonzero)
        )

    def requiring(self, nonnegative: fmpq_mpoly) -> "Region":
        return replace(self, nonnegative=(*self.nonnegative, nonnegative))

    def relaxed(self) -> "Region":
        return Region(self.context, self.zero, self.nonnegative + self.positive)

    def closed(self) -> "Region":
        """A closed copy: one more variable is the reciprocal of all that must not vanish.

        The strict inequalities stay, but they now have one sign on each connected component.
        """
        if not self.positive and not self.nonzero:
            return self
        wide = space(self.context.nvars() + 1)
        *old, reciprocal = wide.gens()
        zero, nonnegative, positive, nonzero = (
            tuple(composed(p, old, wide) for p in kind)
            for kind in (self.zero, self.nonnegative, self.positive, self.nonzero)
        )
        equation = prod(positive + nonzero, start=reciprocal) - 1
        return Region(wide, (*zero, equation), nonnegative, positive)


def regions(ring: Ring, formulas: Iterable[Formula]) -> Iterator[Region]:
    """The disjunctive normal form, one conjunction at a time."""
    waiting: list[tuple[tuple[Relation, ...], tuple[Formula, ...]]] = [((), tuple(formulas))]
    while waiting:
        chosen, left = waiting.pop()
        if not left:
            kinds = (
                tuple(ring.lift(r.left) for r in chosen if r.symbol == symbol)
                for symbol in ("=", ">=", ">", "!=")
            )
            yield Region(ring.context, *kinds)
        elif isinstance(left[0], Relation):
            waiting.append(((*chosen, left[0].normal()), left[1:]))
        elif left[0].word == "and":
            waiting.append((chosen, left[0].parts + left[1:]))
        else:
            waiting += [(chosen, (part, *left[1:])) for part in reversed(left[0].parts)]


def faces(
    engine: GroebnerEngine, region: Region, was_empty: Callable[[], bool] = lambda: False
) -> Iterator[Piece]:
    """For each choice of active inequalities, pieces that hold all its feasible points.

    They are subvarieties of the equations, and a choice that adds nothing new is left out.
    `was_empty` may say that the piece just given has no real point, and so no faces of its own.
    """

    def below(variety: Variety, first: int) -> Iterator[Piece]:
        for piece in pieces(engine, variety):
            if piece.dimension == 0:
                yield piece
                continue
            bounds = list(map(piece.restricted, region.nonnegative))
            if forced := _forced(bounds):
                yield from below(piece.variety.cut(forced), first)
                continue
            yield piece
            for index in () if was_empty() else range(first, len(bounds)):
                if not bounds[index].is_constant():
                    active = piece.variety.pulled(region.nonnegative[index])
                    yield from below(piece.variety.cut([active]), index + 1)

    return below(Variety.whole(region.context).cut(region.zero), 0)


def _forced(bounds: Sequence[fmpq_mpoly]) -> list[fmpq_mpoly]:
    """Those of these nonnegative functions that plainly cannot be positive."""
    present = [p for p in bounds if not p.is_zero()]
    scaled = [p / abs(p.leading_coefficient()) for p in present]
    return [p for p in scaled if is_plainly_nonnegative(-p) or -p in scaled]


def find_point(engine: GroebnerEngine, closed: Region) -> RealPoint | None:
    """None only if the region is empty.

    Take a feasible point with as many active inequalities as possible. Its connected component
    in that face meets no further boundary, so all of it is feasible, with its sample point.
    """
    samples: list[RealPoint] = []
    for face in faces(engine, closed, lambda: not samples):
        samples.clear()
        for point in sample_points(engine, face):
            samples.append(point)
            if closed.satisfies_inequalities(point):
                return point
    return None
