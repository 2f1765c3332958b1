"""One conjunction of relations, with something to minimize over it, ready for numerical search."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from flint import fmpq, fmpq_mpoly

from sosproof.algebra.arrays import Floats
from sosproof.algebra.assignment import used_variables
from sosproof.algebra.numbers import log2, nearest_float
from sosproof.algebra.ring import Ring, degree
from sosproof.backends.nlp import descent
from sosproof.backends.nlp.evaluator import Evaluator
from sosproof.heuristics.tuning import Tuning
from sosproof.presolve.ranges import variable_ranges
from sosproof.presolve.scaling import AffineScaling, choose_scalings
from sosverify.polynomial import Polynomial
from sosverify.problem import Relation

NEARLY_FEASIBLE = descent.Tuning.nearly_feasible


def normalized(polynomial: fmpq_mpoly) -> fmpq_mpoly:
    """Scaled so that its largest coefficient is about one."""
    return polynomial / fmpq(2) ** round(max(map(log2, polynomial.coeffs()), default=0))


@dataclass(frozen=True)
class NonlinearProgram:
    """`objective` and `relations` are in the user's coordinates, and the rest in the scaling's."""

    ring: Ring
    scaling: AffineScaling
    objective: fmpq_mpoly
    relations: tuple[tuple[fmpq_mpoly, str], ...]
    images: tuple[fmpq_mpoly, ...]  # of the relations' polynomials
    box: Floats  # a low and a high row
    equations: tuple[fmpq_mpoly, ...]
    inequalities: tuple[fmpq_mpoly, ...]

    @property
    def size(self) -> int:
        return len(self.ring.names)

    @cached_property
    def height(self) -> fmpq_mpoly:
        """The objective without its constant term, which would drown the rest."""
        local = self.scaling.to_local(self.objective)
        return normalized(local - local(*[fmpq(0)] * self.size) if self.size else local)

    @cached_property
    def strict(self) -> list[fmpq_mpoly]:
        pairs = zip(self.images, self.relations, strict=True)
        return [image for image, (_, symbol) in pairs if symbol == ">"]

    @cached_property
    def evaluator(self) -> Evaluator:
        """Of the height, the equations and the inequalities, in that order."""
        return Evaluator.of([self.height, *self.equations, *self.inequalities], self.size)

    @cached_property
    def bounds(self) -> list[tuple[fmpq_mpoly, int, fmpq]]:
        """The inequalities that bound one variable, each with the variable and its end."""
        linear = (
            (g, used_variables(g)) for g in self.inequalities if len(g) <= 2 and degree(g) == 1
        )
        origin = [fmpq(0)] * self.size
        return [(g, x[0], -g(*origin) / g.leading_coefficient()) for g, x in linear if len(x) == 1]

    @cached_property
    def program(self) -> descent.SmoothProgram:
        ends, simple = (
            np.outer([-math.inf, math.inf], np.ones(self.size)),
            [b[0] for b in self.bounds],
        )
        for g, x, end in self.bounds:
            side = int(g.leading_coefficient() < 0)
            ends[side, x] = (max, min)[side](ends[side, x], nearest_float(end))
        ends[1] = ends.max(axis=0)  # if they cross, no point will pass as feasible
        rows = [self.height, *self.equations, *(g for g in self.inequalities if g not in simple)]
        return descent.SmoothProgram(Evaluator.of(rows, self.size), len(self.equations), ends)

    @cached_property
    def work(self) -> float:
        """Of one pass over the polynomials in exact arithmetic."""
        polynomials = (self.height, *self.equations, *self.inequalities)
        terms = sum(len(p) * (1 + degree(p) / 4) for p in polynomials)
        return Tuning.term_work * (terms + self.size * len(polynomials) / 4 + 10)

    def slacks(self, point: Floats) -> Floats:
        return self.evaluator.values(point)[1 + len(self.equations) :]

    def violation(self, point: Floats) -> float:
        return descent.violation(self.evaluator.values(point), len(self.equations))

    def locate(self, point: Mapping[str, fmpq]) -> Floats:
        """A point of the user's, in the scaling."""
        local = self.scaling.local_point([point.get(name, fmpq(0)) for name in self.ring.names])
        return np.array([nearest_float(x) for x in local])

    def with_equations(self, equations: Sequence[fmpq_mpoly]) -> "NonlinearProgram":
        return replace(self, equations=tuple(map(normalized, equations)))


def nonlinear_programs(
    objective: Polynomial, relations: Sequence[Relation], variables: Sequence[str]
) -> Iterator[NonlinearProgram]:
    """One nonlinear program for each scaling. The relations are in normal form."""
    ring = Ring.of([objective, *(relation.left for relation in relations)], variables)
    ring = ring if ring.names else Ring(("",))
    lifted = tuple((ring.lift(relation.left), relation.symbol) for relation in relations)
    ranges, function = variable_ranges(relations), ring.lift(objective)
    ends = np.array([ranges.get(name, (-math.inf, math.inf)) for name in ring.names]).T
    polynomials = [function, *(p for p, _ in lifted)]
    narrow = {
        x: (a, b) for x, (a, b) in ranges.items() if not Tuning.loose_width < b - a < math.inf
    }
    scalings = choose_scalings(ring, polynomials, narrow, {})
    scalings += choose_scalings(ring, polynomials, ranges, {})[:1] if narrow != ranges else []
    for scaling in dict.fromkeys(scalings):
        box = np.ldexp(ends - [float(c) for c in scaling.centre], np.negative(scaling.exponents))
        axes = [u * s + c for u, (c, s) in zip(ring.context.gens(), scaling.axes(), strict=True)]
        local = [(normalized(p.compose(*axes)), symbol) for p, symbol in lifted]
        equations = tuple(p for p, symbol in local if symbol == "=")
        # One that an equation already settles, as in each case of abs, would look active.
        inequalities = tuple(
            p
            for p, symbol in local
            if symbol in (">=", ">") and p not in equations and -p not in equations
        )
        images = tuple(p for p, _ in local)
        yield NonlinearProgram(
            ring, scaling, function, lifted, images, box, equations, inequalities
        )
