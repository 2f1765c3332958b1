"""One condition as a part of a semidefinite program: Gram matrices that add up to its claim."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations
from random import Random

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_mpoly

from sosproof.algebra.quotient import Quotient
from sosproof.algebra.ring import Exponents, Ring, coefficient_matrix, degree, support
from sosproof.sos.relax.build import program_with
from sosproof.sos.relax.program import Program
from sosproof.sos.relax.truncations import Factors, Truncation, multipliers, size_of
from sosproof.sos.solve.solvers import quick_cost
from sosproof.sos.system import Inequality, System, is_trivial
from sosproof.synthesis.centring import centred_scaling
from sosproof.synthesis.conditions import Condition
from sosproof.synthesis.templates import affine_parts


class Tuning:
    cheap_products = 0.03  # the cost up to which all products of hypotheses are taken at once


@dataclass(frozen=True)
class Part:
    """The Gram matrices give weight * columns . (1, parameters), row by row."""

    condition: Condition
    system: System
    program: Program
    columns: fmpq_mat
    weight: fmpq
    has_denominator: bool

    @property
    def weighted(self) -> fmpq_mat:
        return self.columns * self.weight


class Relaxations:
    """Those of one condition, by level. A level raises the degree, or that of a denominator."""

    def __init__(self, condition: Condition, order: int | None) -> None:
        self._condition, self._order = condition, order
        hypotheses = condition.hypotheses
        pieces = affine_parts(condition.claim)
        stated = [*pieces.values(), *(h.left for h in hypotheses.values())]
        ring = Ring.of(stated, condition.variables)
        lifted = {i: ring.lift(h.left) for i, h in hypotheses.items() if h.left}
        claims = {name: ring.lift(piece) for name, piece in pieces.items()}
        scaling, ranges = centred_scaling(condition, ring, lifted, claims)
        local = {i: scaling.to_local(polynomial) for i, polynomial in lifted.items()}
        equations = tuple(i for i in local if hypotheses[i].symbol == "=")
        quotient = Quotient(ring.context, [local.pop(i) for i in equations], 0)
        inequalities = {
            i: Inequality(g, hypotheses[i].symbol == ">", degree(reduced))
            for i, g in local.items()
            if not is_trivial(reduced := quotient.normal_form(g), strict=False)
        }
        self._claims = {name: scaling.to_local(claim) for name, claim in claims.items()}
        self._system = System(ring, scaling, inequalities, equations, quotient, (condition.goal,))
        self._vector = np.array([name in condition.vector for name in ring.names], dtype=np.int64)
        widths = (ranges[x][1] - ranges[x][0] if x in ranges else math.inf for x in ring.names)
        self._is_bounded = all(map(math.isfinite, np.compress(self._vector == 0, list(widths))))
        self.plan = cache(self._plan)

    @property
    def centre(self) -> dict[str, fmpq]:
        return dict(zip(self._system.ring.names, self._system.scaling.centre, strict=True))

    def _with_goal(self, denominator: fmpq_mpoly) -> System:
        """A claim with random coefficients has the degree, symmetry and grading of them all."""
        system, random = self._system, Random(0)
        terms = (claim * random.randrange(1, 2**20) for claim in self._claims.values())
        goal = system.quotient.normal_form(sum(terms, denominator * 0) * denominator)
        inequalities = {
            **system.inequalities,
            system.goals[0]: Inequality(goal, True, degree(goal)),
        }
        return replace(system, inequalities=inequalities, _class_sizes={})

    def _denominator(self, is_homogeneous: bool) -> fmpq_mpoly:
        """On a cone, the sum of its sides, which lets all their products in."""
        context = self._system.ring.context
        sides = [g.polynomial for g in self._system.inequalities.values() if g.degree == 1]
        total = sum(sides, context.constant(0))
        if is_homogeneous and total and len(sides) >= context.nvars() - self._vector.sum():
            return total
        squares = (x**2 for x, v in zip(context.gens(), self._vector, strict=True) if not v)
        return sum(squares, context.constant(int(not is_homogeneous))) or context.constant(1)

    def _is_exact(self, system: System) -> bool:
        """In one variable, and for the S-lemma, a higher level adds next to nothing."""
        top = max(g.degree for g in system.inequalities.values())
        count = len(system.inequalities) - 1 + 2 * len(system.equations)
        return count <= 1 and (len(system.ring.names) <= 1 or top <= 2)

    def _plan(self, level: int) -> tuple[fmpq_mpoly, Truncation]:
        """The denominator, and the truncation."""
        one = self._system.ring.context.constant(1)
        system = self._with_goal(one)
        level = 0 if self._is_exact(system) else level
        base, half = self._denominator(system.is_homogeneous), (level + 1) // 2
        is_free = len(system.inequalities) == 1 and not system.equations
        if self._condition.is_equation:
            power = 0
        elif system.is_homogeneous or is_free:
            power = level if degree(base) == 1 else half
        else:
            power = 0 if self._is_bounded or level % 2 else half
        system = self._with_goal(base**power)
        least = system.inequalities[system.goals[0]].degree
        if system.is_homogeneous:
            total = least
        else:
            # A hypothesis gets at least a constant multiplier, counting the vector's square.
            lift = 2 * bool(self._vector.any())
            others = (g.degree + lift for g in self._system.inequalities.values())
            total = max([least, *others]) + 2 * half * (not power)
            total = max(2 * (self._order or 0), total + total % 2)
        depths = (Truncation(total, depth) for depth in (8, 3, 2))
        cheap = (t for t in depths if _cost(system, t) <= Tuning.cheap_products * 4**level)
        return base**power, next(cheap, Truncation(total, 1 + (level > 0)))

    def cost(self, level: int) -> float:
        denominator, truncation = self.plan(level)
        return _cost(self._with_goal(denominator), truncation)

    def part(self, level: int, names: Sequence[str]) -> Part:
        """The parameters are these coefficients."""
        denominator, truncation = self.plan(level)
        system = self._with_goal(denominator).up_to(truncation.degree)
        chosen = [] if self._condition.is_equation else _multipliers(system, truncation)
        program = program_with(system, chosen, self._admits)
        zero, reduced = denominator * 0, system.quotient.normal_form
        columns = [reduced(self._claims.get(name, zero) * denominator) for name in ("", *names)]
        rows = list(dict.fromkeys([*program.rows, *support(columns)]))
        matrix = coefficient_matrix(columns, rows)
        program = replace(program, rows=rows)
        return Part(self._condition, system, program, matrix, fmpq(1), not denominator.is_one())

    def _admits(self, monomial: Exponents) -> bool:
        """Squares that add up to a quadratic form in a vector are linear in it."""
        return bool(self._vector @ monomial == self._vector.any())


def _multipliers(system: System, truncation: Truncation) -> list[tuple[Factors, range]]:
    """Putinar's truncation takes the product of two bounds in their place, since it gives both."""
    (goal,) = system.goals
    found = [pair for pair in multipliers(system, truncation) if goal not in pair[0]]
    if truncation.depth > 1 or system.is_homogeneous:
        return found
    for pair in _intervals(system):
        found = [(factors, degrees) for factors, degrees in found if not {*factors} & {*pair}]
        found.append((pair, range(truncation.degree // 2)))
    return found


def _intervals(system: System) -> Iterator[tuple[int, int]]:
    sides = {i: g.polynomial for i, g in system.inequalities.items() if i not in system.goals}
    slopes = {i: g - g[(0,) * len(system.ring.names)] for i, g in sides.items() if degree(g) == 1}
    for first, second in combinations(slopes, 2):
        if (slopes[first] + slopes[second]).is_zero():
            yield first, second


def _cost(system: System, truncation: Truncation) -> float:
    size = size_of(system, truncation)
    return math.inf if size is None else quick_cost(size) if size.sides else 0.0
