"""Exact points near an approximate one, simplest first. Whoever takes one still has to check it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np
from flint import arb_mat, ctx, fmpq, fmpq_mpoly

from sosproof.algebra.numbers import log2, midpoint, on_grid, simplest_near
from sosproof.backends.nlp.descent import independent_rows, inward
from sosproof.backends.nlp.evaluator import Evaluator
from sosproof.heuristics import newton
from sosproof.heuristics.newton import Zero
from sosproof.heuristics.nonlinear import NonlinearProgram
from sosproof.heuristics.recognition import as_algebraic, as_fraction
from sosproof.heuristics.tuning import Tuning
from sosproof.proof.points import Point, algebraic_point, box_point, rational_point


@dataclass(frozen=True)
class Neighbourhood:
    nlp: NonlinearProgram
    variables: Sequence[str]
    bits: int

    def _named(self, values: Sequence[fmpq]) -> dict[str, fmpq]:
        return dict(zip(self.nlp.ring.names, values, strict=True))

    def _simplified(self, local: Sequence[fmpq], bits: int) -> list[fmpq]:
        """In the user's coordinates, where simple numbers are likelier."""
        scaling = self.nlp.scaling
        pairs = zip(scaling.global_point(local), scaling.exponents, strict=True)
        return [simplest_near(x, fmpq(2) ** (exponent - bits)) for x, exponent in pairs]

    def simplest(self, local: Sequence[fmpq], bits: int) -> Point:
        return rational_point(self._named(self._simplified(local, bits)), self.variables)

    def rounded(self, local: Sequence[fmpq]) -> Iterator[Point]:
        return (self.simplest(local, bits) for bits in Tuning.rounding_bits)

    def recognized(self, zero: Zero, algebraic: bool = True) -> Iterator[Point]:
        """The very point, if its coordinates are rational, or algebraic of low degree."""
        scaling = self.nlp.scaling
        point, accuracy = scaling.global_point(zero.point), zero.accuracy + max(scaling.exponents)
        guesses = takewhile(lambda f: f is not None, (as_fraction(x, accuracy) for x in point))
        fractions = [f for f in guesses if f is not None]
        if len(fractions) == len(point):
            yield rational_point(self._named(fractions), self.variables)
        elif (
            algebraic
            and len(point) <= Tuning.few_variables
            and (found := as_algebraic(point, accuracy))
        ):
            root, coordinates = found
            named = dict(zip(self.nlp.ring.names, coordinates, strict=True))
            for bits in (40, self.bits):
                yield algebraic_point(root.narrowed(fmpq(1, 2**bits)), named, self.variables)

    def inside(self, local: Sequence[fmpq], depth: int) -> Iterator[Point]:
        """Points about 2^-depth away, on the equations and just inside the inequalities."""
        nlp, margin = self.nlp, fmpq(1, 2**depth)
        held, active = newton.active_set(nlp, newton.floats(local))
        touched = [g for g, x, end in nlp.bounds if held.get(x) == end]
        if held and not any(
            g in nlp.strict for g in touched
        ):  # then a variable may stay on its bound
            yield from self._pushed(local, held, active, margin)
        yield from self._pushed(local, {}, active + touched, margin)
        # Where a gradient vanishes, only Newton's method finds the way in, or stays on the edge.
        for tight, pushed in [([], active + touched), (active + touched, [])] if active else []:
            equations, bits = [*nlp.equations, *tight], depth + Tuning.safety_bits * (not tight)
            system = [*equations, *(g - margin for g in pushed)]
            if zero := newton.solve(system, local, range(nlp.size), self.bits):
                yield from self._on_equations(equations, zero.point, [], bits)

    def _pushed(
        self, local: Sequence[fmpq], held: dict[int, fmpq], active: list[fmpq_mpoly], margin: fmpq
    ) -> Iterator[Point]:
        """Inequalities with no interior, such as x >= y and x <= y, are met as equations."""
        nlp, count = self.nlp, len(self.nlp.equations)
        jacobian = Evaluator.of([*nlp.equations, *active], nlp.size).jacobian(newton.floats(local))
        if not np.isfinite(jacobian).all():
            return
        jacobian[:, list(held)] = 0
        direction, tight = inward(jacobian[:count], jacobian[count:])
        steps = newton.exactly(direction)
        start = [held.get(i, x + margin * steps[i]) for i, x in enumerate(local)]
        equations = [*nlp.equations, *(active[i] for i in tight)]
        free = [i for i in range(nlp.size) if i not in held]
        if zero := newton.solve(equations, start, free, self.bits):
            bits = Tuning.safety_bits - round(log2(margin))
            yield from self._on_equations(equations, zero.point, list(held), bits)

    def _on_equations(
        self, equations: Sequence[fmpq_mpoly], local: list[fmpq], fixed: list[int], bits: int
    ) -> Iterator[Point]:
        """Round the coordinates that the equations leave free, and solve for the others."""
        scaling = self.nlp.scaling
        jacobian = Evaluator.of(equations, len(local)).jacobian(newton.floats(local))
        jacobian[:, fixed] = 0
        rows = independent_rows(jacobian)
        # Solving for a variable of low degree keeps the point rational more often.
        degrees = np.max(
            [[1] * len(local), *(list(map(int, e.degrees())) for e in equations)], axis=0
        )
        unknowns = independent_rows((jacobian[rows] / degrees**6.0).T).tolist()
        start = scaling.local_point(self._simplified(local, bits))
        for i in unknowns + fixed:
            start[i] = local[i]
        zero = newton.solve(equations, start, unknowns, self.bits)
        if not equations:
            yield rational_point(self._named(scaling.global_point(start)), self.variables)
        elif zero is not None:
            yield from self.recognized(zero, algebraic=False)
            # A box proves nothing of a dependent equation, unless the rounded values settle it.
            chosen = [equations[i] for i in rows]
            given: dict[int | str, fmpq] = {i: x for i, x in enumerate(start) if i not in unknowns}
            rest = (e.subs(given) for e in equations if e not in chosen and -e not in chosen)
            if len(unknowns) == len(rows) > 0 and all(e.is_zero() for e in rest):
                yield from self._boxes(chosen, unknowns, zero, bits)
            yield from self.recognized(zero)

    def _as_stated(self, local: fmpq_mpoly) -> fmpq_mpoly:
        """The verifier knows a relation's value at the zero only if it is that very polynomial."""
        nlp = self.nlp
        return (
            nlp.relations[nlp.images.index(local)][0]
            if local in nlp.images
            else nlp.scaling.to_global(local)
        )

    def _boxes(
        self, local: Sequence[fmpq_mpoly], unknowns: list[int], zero: Zero, depth: int
    ) -> Iterator[Point]:
        ring, scaling = self.nlp.ring, self.nlp.scaling
        equations, point = list(map(self._as_stated, local)), scaling.global_point(zero.point)
        with ctx.workprec(self.bits):
            jacobian = arb_mat([[e.derivative(i)(*point) for i in unknowns] for e in equations])
            inverse = jacobian.inv(nonstop=True)
        if not all(entry.is_finite() for entry in inverse.entries()):
            return
        matrix = [[midpoint(entry) for entry in row] for row in inverse.tolist()]
        paired = {ring.names[i]: ring.lower(e) for i, e in zip(unknowns, equations, strict=True)}
        for extra in (16, 100):
            bits = depth + extra - min(scaling.exponents)
            centre = [on_grid(x, bits + 4) if i in unknowns else x for i, x in enumerate(point)]
            rows = [_significant(row, 2 * extra) for row in matrix]
            yield box_point(self._named(centre), fmpq(2) ** -bits, paired, rows, self.variables)


def _significant(row: Sequence[fmpq], bits: int) -> list[fmpq]:
    grid = bits - math.floor(max(map(log2, row)))
    return [on_grid(value, grid) for value in row]
