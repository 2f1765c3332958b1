"""Conditions that are affine in the coefficients: one semidefinite program for them all."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from flint import fmpq

from sosproof.algebra.arrays import rational_matrix
from sosproof.algebra.numbers import (
    magnitude,
    rational,
    shortest_decimal_between,
    simplest_near,
    to_gmp,
)
from sosproof.backends.sdp.multiprecision import DOUBLE
from sosproof.options import Options
from sosproof.sos.solve.margin import Empty
from sosproof.sos.solve.solvers import PRECISIONS
from sosproof.synthesis.conditions import Condition, coefficients_of, without_odd_coefficients
from sosproof.synthesis.family import Family, presolved
from sosproof.synthesis.relaxation import Relaxations
from sosproof.synthesis.rounding import Rounded, roundings
from sosproof.synthesis.solving import Inside, Least, cost_of, inside, least
from sosproof.synthesis.templates import Numbers, by_coefficients, coefficients_in, with_numbers
from sosverify.polynomial import Polynomial, monomial_degree
from sosverify.problem import Relation


class Tuning:
    cheap_precision = 1.0  # the cost up to which more digits are spent on recognizing an optimum
    coincidence = 1e-3  # the chance that a fraction so near a computed optimum is an accident
    back_offs = (1, 30, 1000)  # tolerances by which to stay above the optimum, if less fails


class UnboundedError(Exception):
    """The objective improves without end. The message is "has" or "seems to have" no bound."""


class Proposal(NamedTuple):
    numbers: Numbers
    family: Family | None = None  # with the Gram matrices that came with the numbers
    rounded: Rounded | None = None


def is_affine(conditions: Sequence[Condition], objective: Polynomial) -> bool:
    hypotheses = (h.left for c in conditions for h in c.hypotheses.values())
    products = (m for p in (objective, *(c.claim for c in conditions)) for m in by_coefficients(p))
    return not coefficients_in(hypotheses) and all(monomial_degree(m) <= 1 for m in products)


def proposals_in(found: Inside, is_readable: bool = True) -> Iterator[Proposal]:
    for rounded in roundings(found, is_readable):
        yield Proposal(found.family.numbers(rounded.parameters), found.family, rounded)


class Convex:
    """The objective is to be minimized. It is zero if there is none."""

    def __init__(
        self, conditions: Sequence[Condition], objective: Polynomial, options: Options
    ) -> None:
        conditions = without_odd_coefficients(conditions, objective)
        self._names = list(
            dict.fromkeys(coefficients_of(conditions) + coefficients_in([objective]))
        )
        self._relaxations = [Relaxations(condition, options.order) for condition in conditions]
        self._objective, self._options = objective, options
        self.family = cache(self._family)

    def plan(self, level: int) -> object:
        """Equal for two levels that have the same program."""
        return [relaxations.plan(level) for relaxations in self._relaxations]

    def estimate(self, level: int) -> float:
        """Of the cost, before anything is built."""
        return sum(relaxations.cost(level) for relaxations in self._relaxations)

    def _family(self, level: int) -> Family | None:
        parts = [relaxations.part(level, self._names) for relaxations in self._relaxations]
        return presolved(Family.of(self._names, parts))

    def inside(self, level: int, bits: int) -> Inside | Empty:
        family = self.family(level)
        return Empty(certain=True) if family is None else self._inside(family, bits)

    def _inside(self, family: Family, bits: int) -> Inside | Empty:
        return inside(family, bits, self._options.solver)

    def value(self, numbers: Numbers) -> fmpq:
        return rational(with_numbers(self._objective, numbers).constant_term())

    def _is_constant_on(self, family: Family) -> bool:
        return not any(family.form(self._objective).entries()[1:])

    def optimum(self, found: Inside, bits: int, accuracy: fmpq) -> Least | None:
        """Raises `UnboundedError` if the program has a ray along which the objective falls."""
        family = found.family
        if self._is_constant_on(family):
            return None
        for precision in _from(bits, family):
            if best := least(family, self._objective, precision, self._options.solver, accuracy):
                return best
            linear = np.diag(np.arange(family.chart.ncols()) > 0).astype(np.int64)
            rays = family.changed(rational_matrix(linear))
            falling = self._bounded(rays, "=", fmpq(0))
            last = falling.parts[-1]
            last.columns[0, 0] = -1
            if isinstance(self._inside(replace(falling, chart=family.chart), precision), Inside):
                raise UnboundedError("has")
        return None

    def _bounded(self, family: Family, symbol: str, value: fmpq) -> Family:
        bound = Relation(self._objective, symbol, Polynomial.constant(to_gmp(value)))
        part = Relaxations(Condition.that(bound), None).part(0, self._names)
        return family.with_part(part)

    def below(self, found: Inside, symbol: str, value: fmpq, bits: int) -> Inside | None:
        """With the objective at a value, or at most that."""
        family = self._bounded(found.family, symbol, value)
        for precision in _from(bits, family):
            if isinstance(deeper := self._inside(family, precision), Inside):
                return deeper
            if deeper.certain:
                break
        return None

    def best(self, found: Inside, bits: int, to_beat: fmpq | None) -> Iterator[Proposal]:
        """At the optimum if that is a fraction; else near it; else anywhere."""
        tolerance = rational(self._options.tolerance)
        best = self.optimum(found, bits, tolerance / 10**4)
        if best is not None:
            allowance = tolerance * magnitude(best.value)
            if to_beat is not None and best.value > to_beat - allowance:
                return
            exact = _fraction(best)
            finer = next((b for b in _from(bits, found.family) if b > DOUBLE), None)
            if exact is None and finer:
                best = self.optimum(found, finer, tolerance / 2 ** (finer // 3)) or best
                exact = _fraction(best)
            if exact is not None and (deeper := self.below(found, "=", exact, bits)):
                yield from proposals_in(deeper)
            for multiple in Tuning.back_offs:
                room = max(multiple * allowance, 4 * rational(best.error))
                value = shortest_decimal_between(best.value + room / 4, best.value + room * 3 / 4)
                if deeper := self.below(found, "<=", value, bits):
                    yield from proposals_in(deeper)
        yield from proposals_in(found)


def _from(bits: int, family: Family) -> list[int]:
    """This precision, and the next ones while they are cheap."""
    higher = (b for b in PRECISIONS[:3] if b > bits)
    return [bits, *(b for b in higher if cost_of(family, b) <= Tuning.cheap_precision)]


def _fraction(best: Least) -> fmpq | None:
    error = 4 * best.error + abs(float(best.value)) * 1e-40
    near = simplest_near(best.value, rational(error))
    return near if float(near.q) ** 2 * error < Tuning.coincidence else None
