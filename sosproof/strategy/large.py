"""Problems in many variables: sparse relaxations, each solved once, with a bound from that solve.

The layouts come cheapest first, so a weak sparse bound gives way to a denser one. A relaxation
that reaches the value at a simple point is solved again, centred there, to prove exactly that.
"""

import contextlib
from collections.abc import Iterator
from functools import cached_property
from itertools import zip_longest

import numpy as np
from flint import fmpq

from sosproof.algebra.arrays import Floats
from sosproof.algebra.numbers import (
    magnitude,
    rational,
    shortest_decimal_between,
    simplest_near,
    to_gmp,
)
from sosproof.encode.points import Point, rational_point
from sosproof.points.incumbent import Incumbent
from sosproof.points.sparse import Ascent, point_from_moments, roundings
from sosproof.reduce.ranges import variable_ranges
from sosproof.reduce.sparse import sparse_system
from sosproof.relax.layouts import Layout, layouts
from sosproof.relax.sparse import SparseProgram, build_sparse
from sosproof.solve.inner import Inner, InnerSolver
from sosproof.solve.solvers import least_sparse_cost, sparse_cost, sparse_solver
from sosproof.strategy.ceilings import Ceiling, rounded_ceiling, sharp_ceiling, solve_on_faces
from sosproof.strategy.run import Run
from sosverify.polynomial import Polynomial
from sosverify.scope import Scope

_STARTS = 3
_BEST_DISTANCE = 1.7
_MOST_DENSE_VARIABLES = 50
_MOST_NONLINEAR_VARIABLES = 200  # for points under constraints other than ranges
_SIMPLE_BITS = 16
_TIGHT = fmpq(1, 10**4)  # relative; a relaxation this near to a value may be exact
_SOLVER_SHARE = fmpq(3, 5)  # of the tolerance; rounding the bound takes a fifth
_LEAST_SAVING = 4  # by which a weaker layout must be cheaper than the next, to be worth a try


class SparseSearch:
    """Maximizes a target over a scope: `ceiling` is proved, and `floor` is reached at `point`."""

    def __init__(
        self, run: Run, target: Polynomial, scope: Scope, goal: fmpq | None = None
    ) -> None:
        """With a `goal`, it is enough to know on which side of that the maximum lies."""
        self._run, self._target, self._scope, self._goal = run, target, scope, goal
        self._system = sparse_system(target, scope)
        self._ascent = Ascent(self._system, variable_ranges(scope.hypotheses))
        self._tolerance = rational(run.options.tolerance)
        self._peak = np.zeros(len(scope.variables))
        self.ceiling: Ceiling | None = None
        self.point: Point | None = None
        self.floor: fmpq | None = None
        self._reached: fmpq | None = None  # the last relaxation's value

    @property
    def is_settled(self) -> bool:
        if self._goal is not None:
            is_above = self.floor is not None and self.floor > self._goal
            return is_above or (self.ceiling is not None and self.ceiling.value <= self._goal)
        if self.ceiling is None or self.floor is None:
            return False
        return self.ceiling.value - self.floor <= self._tolerance * magnitude(self.floor)

    def improvements(self, budget: float) -> Iterator[None]:
        """Pause after each relaxation that is within the budget, until settled."""
        self._fit_scale()
        for layout, sparse in self._relaxations(budget):
            self._run.announce(f"trying {layout}")
            with contextlib.suppress(ArithmeticError, np.linalg.LinAlgError):
                self._solve(layout, sparse)
                yield
                self._sharpen(layout, budget)
            yield
            if self.is_settled:
                return

    def _fit_scale(self) -> None:
        """A dense program is far better conditioned with its optimizer at a distance near two."""
        size = len(self._peak)
        if not self._system.constraints and size <= _MOST_DENSE_VARIABLES:
            starts = np.random.default_rng(0).normal(size=(_STARTS, size))
            self._climb(min(map(self._ascent.from_start, starts), key=self._ascent.depth))
            if (scale := rational(float(np.linalg.norm(self._peak)) / _BEST_DISTANCE)) > 1:
                self._system = self._system.scaled(simplest_near(scale, scale / 8))

    def _relaxations(self, budget: float) -> Iterator[tuple[Layout, SparseProgram]]:
        found = list(layouts(self._system, self._run.options.order))
        seen = set()
        for layout, stronger in zip_longest(found, found[1:]):
            if layout.by_terms and not layout.is_worth_splitting(self._system):
                continue
            is_rival = (
                stronger is not None and stronger.order == layout.order and not layout.by_terms
            )
            if (
                is_rival
                and not self._system.constraints
                and stronger.entries < _LEAST_SAVING * layout.entries
            ):
                continue
            if (
                self._system.constraints
                and not layout.by_terms
                and least_sparse_cost(layout) > budget
            ):
                continue
            sparse = build_sparse(self._system, layout)
            if sparse is not None and (size := sparse.program.size()) not in seen:
                seen.add(size)
                if sparse_cost(sparse.program) <= budget:
                    yield layout, sparse

    def _allowance(self, value: fmpq) -> fmpq:
        room = self._tolerance * magnitude(value) * _SOLVER_SHARE
        return room if self._goal is None else max(room / 10, (self._goal - value) * 4)

    def _solve(self, layout: Layout, sparse: SparseProgram) -> None:
        name = sparse_solver(self._run.options.solver, sparse.program)
        if name != "builtin":
            self._solve_by_shifting(layout, sparse, name)
            return
        solver, inner = solve_on_faces(sparse, self._allowance)
        self._climb_from(layout, sparse, inner)
        self._certify(solver, inner)

    def _solve_by_shifting(self, layout: Layout, sparse: SparseProgram, name: str) -> None:
        solver, (block, *others) = InnerSolver(sparse), sparse.program.blocks

        def kernel() -> Floats:
            point = self._peak / float(self._system.scale)
            words = (list(sparse.words[number]) for number in block.monomials[:, 0])
            return np.ldexp([point[word].prod() for word in words], block.shifts)

        is_lone = name == "scs" and not others
        allowance, best = self._allowance(self.floor or fmpq(0)), None
        for inner in (
            solver.by_splitting(kernel) if is_lone else solver.by_shifting(name, allowance)
        ):
            self._climb_from(layout, sparse, inner)
            if inner.grams is not None and (
                best is None or inner.optimum.value < best.optimum.value
            ):
                best = inner
                if not is_lone or self._is_enough(inner.optimum.value):
                    break
        if best is not None:
            self._certify(solver, best)

    def _is_enough(self, value: fmpq) -> bool:
        return self.floor is not None and value - self.floor <= self._allowance(value)

    def _climb_from(self, layout: Layout, sparse: SparseProgram, inner: Inner) -> None:
        if not self._is_enough(inner.optimum.value) or inner.grams is None:
            moments = dict(zip(sparse.program.rows, inner.optimum.moments.tolist(), strict=True))
            self._climb(point_from_moments(self._system, layout, moments))

    def _certify(self, solver: InnerSolver, inner: Inner) -> None:
        value = self._reached = inner.optimum.value
        room = self._tolerance * magnitude(value) / 5
        if self._goal is not None and value < self._goal:
            room = (self._goal - value) / 2
        bound = -shortest_decimal_between(-value - room, -value - room / 4)
        is_useful = self.ceiling is None or bound < self.ceiling.value
        if is_useful and (self._goal is None or bound < self._goal):
            self.ceiling = rounded_ceiling(self._system, solver, inner, bound) or self.ceiling

    def _sharpen(self, layout: Layout, budget: float) -> None:
        """Prove the value at a simple point exactly, if the relaxation came close to it."""
        point, floor, names = self.point, self.floor, self._system.names
        if point is None or floor is None or self._reached is None or not point.is_rational:
            return
        values = [point.coordinates.get(name, fmpq(0)) for name in names]
        if (
            self._goal in (None, floor)
            and abs(self._reached - floor) <= _TIGHT * magnitude(floor)
            and all(value.height_bits() <= _SIMPLE_BITS for value in values)
            and self._value_at(values) == floor
        ):
            self._run.announce("trying for the exact optimum")
            centred, spare = self._system.centred(values), 0 if self.is_settled else budget
            self.ceiling = sharp_ceiling(centred, layout, floor, spare) or self.ceiling

    def _value_at(self, values: list[fmpq]) -> fmpq:
        named = dict(zip(self._system.names, map(to_gmp, values), strict=True))
        return rational(self._target.value_at(named))

    @cached_property
    def _incumbent(self) -> Incumbent:
        return Incumbent(-self._target, self._scope, self._tolerance)

    def _climb(self, start: Floats) -> None:
        names, system = self._system.names, self._system
        if not np.isfinite(start).all():
            return
        is_simple = all(len(c.variables) == 1 for c in system.constraints) and not system.equations
        if not is_simple and len(names) <= _MOST_NONLINEAR_VARIABLES:
            incumbent = self._incumbent
            incumbent.suggest([dict(zip(names, map(rational, start.tolist()), strict=True))])
            if incumbent.value is not None:
                self.point, self.floor = incumbent.point, -incumbent.value
            return
        peak = self._ascent.from_start(start)
        if (
            self.point is not None
            and self._ascent.depth(peak) > self._ascent.depth(self._peak) - 1e-12
        ):
            return
        for values in roundings(peak):
            value = self._value_at(values)
            if value.height_bits() > 64:
                slack = self._tolerance * magnitude(value) / 1000
                value = shortest_decimal_between(value - slack, value)
            point = rational_point(dict(zip(names, values, strict=True)), names)
            if (self.floor is None or value > self.floor) and point.satisfies(
                self._scope.hypotheses, names
            ):
                self._peak, self.point, self.floor = peak, point, value
