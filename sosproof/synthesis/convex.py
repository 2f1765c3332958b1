"""Conditions that are affine in the coefficients: one semidefinite program for them all."""

from collections.abc import Collection, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from flint import fmpq

from sosproof.algebra.numbers import (
    magnitude,
    rational,
    shortest_decimal_between,
    simplest_near,
    to_gmp,
)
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

_ROUGH = "the objective may be further from the relaxation's best than the tolerance"
ENDLESS = "no best value of the objective was found: it may be unbounded"


class Tuning:
    costlier_precision = 30  # times the last one, is still worth it to come near the optimum
    cheap_precision = 1.0  # the cost up to which more digits are spent on recognizing an optimum
    coincidence = fmpq(1, 1000)  # the chance that a fraction is so near the optimum by accident
    back_offs = (1, 30, 1000)  # tolerances by which to stay above the optimum, if less fails


class UnboundedError(Exception):
    """The objective improves without end."""


class Proposal(NamedTuple):
    numbers: Numbers
    family: Family | None = None  # with the Gram matrices that came with the numbers
    rounded: Rounded | None = None
    caveat: str | None = None  # why the objective may be far from the relaxation's best


def is_affine(conditions: Sequence[Condition], objective: Polynomial) -> bool:
    hypotheses = (h.left for c in conditions for h in c.hypotheses.values())
    products = (m for p in (objective, *(c.claim for c in conditions)) for m in by_coefficients(p))
    return not coefficients_in(hypotheses) and all(monomial_degree(m) <= 1 for m in products)


def proposals_in(found: Inside) -> Iterator[Proposal]:
    for rounded in roundings(found):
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
        return inside(self.family(level), bits, self._options.solver)

    def decided(self, level: int, bits: int) -> Inside | None:
        family = self.family(level)
        return None if family is None else self._decided(family, bits)

    def _decided(self, family: Family, bits: int) -> Inside | None:
        """With more precision while there is doubt."""
        for precision in _from(bits, family):
            if isinstance(found := self._inside(family, precision), Inside):
                return found
            if found.certain:
                break
        return None

    def _inside(self, family: Family, bits: int) -> Inside | Empty:
        return inside(presolved(family), bits, self._options.solver)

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
            lower = rational(self._objective.constant_term()) - 1
            falling = self._bounded(family.directions(), "=", lower)
            if isinstance(self._inside(falling, precision), Inside):
                raise UnboundedError
        return None

    def without(self, found: Inside, names: Collection[str], bits: int) -> Inside | None:
        """With these coefficients at zero."""
        family = found.family.without(names)
        sparser = family and self._inside(family, bits)
        return sparser if isinstance(sparser, Inside) else None

    def _bounded(self, family: Family, symbol: str, value: fmpq) -> Family:
        bound = Relation(self._objective, symbol, Polynomial.constant(to_gmp(value)))
        part = Relaxations(Condition.that(bound), None).part(0, self._names)
        return family.with_part(part)

    def below(self, found: Inside, symbol: str, value: fmpq, bits: int) -> Inside | None:
        """With the objective at a value, or at most that."""
        return self._decided(self._bounded(found.family, symbol, value), bits)

    def best(self, found: Inside, bits: int, to_beat: fmpq | None) -> Iterator[Proposal]:
        """At the optimum if that is a fraction; else near it; else anywhere."""
        tolerance = rational(self._options.tolerance)
        best = self.optimum(found, bits, tolerance / 10**4)
        if best is not None:
            allowance = tolerance * magnitude(best.value)
            if to_beat is not None and best.value > to_beat - allowance:
                return
            exact = _fraction(best)
            finer = max(bits, PRECISIONS[1])
            is_rough = 4 * best.error > allowance and finer in _from(bits, found.family)
            is_cheap = cost_of(found.family, finer) < Tuning.cheap_precision
            if is_rough or (exact is None and is_cheap):
                best = self.optimum(found, finer, tolerance / 2 ** (finer // 3)) or best
                exact = _fraction(best)
            if exact is not None and (deeper := self.below(found, "=", exact, bits)):
                yield from proposals_in(deeper)
            for multiple in Tuning.back_offs:
                room = max(multiple * allowance, 4 * best.error)
                value = shortest_decimal_between(best.value + room / 4, best.value + room * 3 / 4)
                if deeper := self.below(found, "<=", value, bits):
                    caveat = _ROUGH if room > allowance else None
                    yield from (near._replace(caveat=caveat) for near in proposals_in(deeper))
        caveat = None if self._is_constant_on(found.family) else ENDLESS
        yield from (proposal._replace(caveat=caveat) for proposal in proposals_in(found))


def _from(bits: int, family: Family) -> list[int]:
    """This precision, and the next ones while they are affordable."""
    most = max(Tuning.cheap_precision, Tuning.costlier_precision * cost_of(family, bits))
    return [bits, *(b for b in PRECISIONS[:3] if b > bits and cost_of(family, b) <= most)]


def _fraction(best: Least) -> fmpq | None:
    near = simplest_near(best.value, 4 * best.error)
    return near if 4 * near.q**2 * best.error < Tuning.coincidence else None
