"""Lasserre's hierarchy in floats: what bound a relaxation would give, and where its moments lie."""

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from flint import fmpq
from gmpy2 import mpq

from sosproof.algebra.arrays import exact_zeros
from sosproof.algebra.numbers import rational
from sosproof.algebra.printing import Notation
from sosproof.algebra.ring import degree, monomials
from sosproof.presolve.scaling import Location
from sosproof.result import Relaxation
from sosproof.sos.extraction import extract
from sosproof.sos.relax.build import build_program
from sosproof.sos.relax.truncations import Size, Truncation, hierarchy
from sosproof.sos.solve.optimum import BoundProblem, precise_optimum, quick_optimum
from sosproof.sos.solve.solvers import PRECISIONS, choose_solver, path_cost, quick_cost
from sosproof.sos.system import System, prepare
from sosverify.polynomial import Polynomial
from sosverify.problem import Relation
from sosverify.scope import Scope

_MOMENT_ACCURACY = fmpq(1, 10**20)  # moments are only as good as a root of the value's accuracy
_ROUGH_ACCURACY = fmpq(1, 10**9)  # the moments of regular minimizers then have six digits
_LARGEST_EXTRACTION = 250  # the side of a moment matrix that is filled in about a second
_SHOWN_DIGITS = 4  # moments from doubles are right to about so many
_GUESSES = 4  # of the heaviest points, if the moments are not flat: each starts a local search


@dataclass(frozen=True)
class Estimate:
    """Of the maximum of the goal's polynomial."""

    value: fmpq
    points: list[dict[str, fmpq]]
    is_flat: bool
    ideal: tuple[str, ...]
    relaxation: Relaxation
    cost: float

    def likely_points(self) -> list[dict[str, fmpq]]:
        return self.points if self.is_flat else self.points[:_GUESSES]


class MomentHierarchy:
    """Relaxations for maximizing a goal's polynomial subject to the rest of its scope."""

    def __init__(
        self, scope: Scope, goal: Relation, locations: Mapping[str, Location], order: int | None
    ) -> None:
        goals = [i for i, hypothesis in enumerate(scope.hypotheses) if hypothesis == goal]
        system = next(prepare(scope, range(len(scope.hypotheses)), goals, locations))
        self._system = replace(system, may_be_graded=False)
        self._target = system.scaling.to_local(system.ring.lift(goal.left))
        self._order, self._done = order, -1
        self.is_rough = False  # a third of the work, and enough for regular minimizers

    def estimates(self, budget: float, solver: str, most: int | None = None) -> Iterator[Estimate]:
        """From the orders within the budget that are not solved yet, or the first `most`."""
        system = self._system
        lowest = max(
            2,
            degree(system.quotient.normal_form(self._target)),
            *(g.degree for g in system.inequalities.values()),
        )
        every = hierarchy(system, 1, lambda size: quick_cost(size) <= budget, lowest)
        new = (f for f in every if f[0].degree > self._done and self._order in (None, f[0].order))
        for truncation, size in islice(new, most):
            self._done = truncation.degree
            with contextlib.suppress(ArithmeticError, np.linalg.LinAlgError):
                if estimate := self._solve(truncation, size, budget, solver):
                    yield estimate

    def _solve(
        self, truncation: Truncation, size: Size, budget: float, solver: str
    ) -> Estimate | None:
        system = self._system.up_to(truncation.degree)
        program = build_program(system, truncation)
        blocks = tuple(b for b in program.blocks if not set(b.factors) & set(system.goals))
        program, target = replace(program, blocks=blocks), exact_zeros(len(program.rows))
        reduced = system.quotient.normal_form(self._target)
        rows = {monomial: row for row, monomial in enumerate(program.rows)}
        for monomial, coefficient in zip(monomials(reduced), reduced.coeffs(), strict=True):
            target[rows[monomial]] = coefficient
        if not blocks:
            return None
        problem = BoundProblem(program, target)
        affordable = [bits for bits in PRECISIONS[:2] if path_cost(size, bits) <= budget]
        if affordable and solver == "auto":
            scale = max(map(abs, target)) or fmpq(1)
            rough, full = (affordable[0], _ROUGH_ACCURACY), (affordable[-1], _MOMENT_ACCURACY)
            bits, accuracy = rough if self.is_rough else full
            optimum = precise_optimum(problem, bits, accuracy * scale)
        else:
            optimum = quick_optimum(problem, choose_solver(solver, size))
        if optimum is None:
            return None
        relaxation = Relaxation(truncation.order, sum(b.side for b in blocks if not b.factors))
        if relaxation.side > _LARGEST_EXTRACTION:
            return Estimate(optimum.value, [], False, (), relaxation, quick_cost(size))
        moments = dict(zip(program.rows, optimum.moments.tolist(), strict=True))
        found = extract(system.quotient, moments, truncation.order)
        names, scaling = system.ring.names, system.scaling
        points = [
            dict(zip(names, scaling.global_point(list(map(rational, x.tolist()))), strict=True))
            for x in found.points
        ]
        ideal = tuple(_approximate_text(system, generator) for generator in found.generators)
        return Estimate(optimum.value, points, found.is_flat, ideal, relaxation, quick_cost(size))


class _FewDigits(Notation):
    def number(self, value: mpq) -> str:
        return f"{float(value):.{_SHOWN_DIGITS + 1}g}"


def _approximate_text(system: System, terms: Mapping[tuple[int, ...], float]) -> str:
    """Monic in the user's variables, and to the few digits that can be trusted."""
    kept = {m: rational(c) for m, c in terms.items() if abs(c) > 10.0**-_SHOWN_DIGITS}
    polynomial: Polynomial = system.lower(system.ring.context.from_dict(kept))
    listed = polynomial.sorted_terms()
    return _FewDigits().terms((m, c / listed[0][1]) for m, c in listed)
