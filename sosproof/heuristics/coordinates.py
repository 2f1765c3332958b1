"""Exact points, one coordinate at a time, without NumPy.

An equation with one variable left is solved for it, in algebraic numbers if need be. Other
variables get simple values, first those of the equation that is nearest to that state. A short
backtracking search is restarted in other orders, in which the relations that failed come sooner.
"""

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_poly

from sosproof.algebra.adjunction import Partial, coefficients_at, sign_at, solved
from sosproof.algebra.assignment import SIMPLE, used_variables
from sosproof.algebra.ring import Ring
from sosproof.algebra.roots import rational_root, real_roots, refined, separators
from sosproof.proof.points import Point, algebraic_point
from sosverify.problem import SIGNS, Formula, Relation
from sosverify.scope import Scope


class Tuning:
    highest_degree = 16  # of the field: signs in a larger one cost more than a box does
    most_bits = 2000  # of a coordinate: each equation may multiply them by its degree
    steps, values = 2, 3  # of an attempt, for each variable: a fresh start beats deep backtracking
    equation_weight = 10  # in failures: a value chosen for an inequality seldom fits an equation
    shown_bits = 80  # of the root, from which the coordinates are displayed


class _Condition(NamedTuple):
    number: int
    symbol: str
    polynomial: fmpq_mpoly  # with the rational coordinates put in
    free: list[int]

    def holds(self, point: Partial) -> bool:
        return sign_at(self.polynomial, point) in SIGNS[self.symbol]

    def given(self, x: int, point: Partial) -> "_Condition":
        value = point.values[x]
        p = self.polynomial.subs({x: value[0]}) if value.degree() < 1 else self.polynomial
        degrees = p.degrees()
        free = [y for y in self.free if y != x and degrees[y] > 0]
        return _Condition(self.number, self.symbol, p, free)


class CoordinateSearch:
    def __init__(self, scope: Scope) -> None:
        self._scope, self._ring, self._chance = scope, Ring(scope.variables), random.Random(0)
        self._lifted: dict[Relation, _Condition] = {}
        self._failures = Counter[int]()
        self._steps = self._degree = 0

    def attempt(self) -> Point | None:
        """The first keeps to rational numbers, which people and programs read more easily."""
        names, self._steps = self._ring.names, Tuning.steps * len(self._ring.names)
        self._degree = Tuning.highest_degree if self._degree else 1
        conditions = list(self._branch(self._scope.hypotheses))
        if (found := self._completed(Partial(rational_root(fmpq(0)), {}), conditions)) is None:
            return None
        values = {names[x]: value for x, value in found.values.items()}
        point = algebraic_point(refined(found.root, Tuning.shown_bits), values, names)
        return (
            point if point.satisfies(self._scope.hypotheses, names, self._scope.integers) else None
        )

    def _branch(self, formulas: Sequence[Formula]) -> Iterator[_Condition]:
        """With one alternative of each disjunction."""
        for formula in formulas:
            if isinstance(formula, Relation):
                if formula not in self._lifted:
                    left, symbol, _ = formula.normal()
                    p, number = self._ring.lift(left), len(self._lifted)
                    self._lifted[formula] = _Condition(number, symbol, p, used_variables(p))
                yield self._lifted[formula]
            else:
                is_choice = formula.word == "or" and formula.parts
                parts = [self._chance.choice(formula.parts)] if is_choice else formula.parts
                yield from self._branch(parts)

    def _completed(self, point: Partial, conditions: list[_Condition]) -> Partial | None:
        if failed := [c.number for c in conditions if not c.free and not c.holds(point)]:
            self._failures.update(failed)
            return None
        if not (conditions := [c for c in conditions if c.free]):
            return point
        x, longer = self._next_variable(conditions), None
        own = [c for c in conditions if c.free == [x]]
        others = [c for c in conditions if c.free != [x]]
        candidates = self._candidates(point, x, own)
        fitting = (p for p in candidates if all(c.given(x, p).holds(p) for c in own))
        for longer in islice(fitting, Tuning.values):
            self._steps -= 1
            rest = [c.given(x, longer) if x in c.free else c for c in others]
            if (found := self._completed(longer, rest)) or self._steps <= 0:
                return found
        if longer is None:
            self._failures.update(c.number for c in own)
        return None

    def _next_variable(self, conditions: list[_Condition]) -> int:
        """A variable that few relations have, and those linearly, is best left to be solved for."""

        def urgency(c: _Condition) -> tuple[bool, float]:
            if c.symbol != "=" and len(c.free) == 1:
                return False, 0
            weight = self._failures[c.number] + (Tuning.equation_weight if c.symbol == "=" else 1)
            return len(c.free) == 1, weight * (1 + self._chance.random()) / len(c.free)

        chosen, uses = max(conditions, key=urgency), Counter(x for c in conditions for x in c.free)
        degrees = chosen.polynomial.degrees()
        return max(chosen.free, key=lambda x: uses[x] * int(degrees[x]) * self._chance.random())

    def _candidates(self, point: Partial, x: int, own: list[_Condition]) -> Iterator[Partial]:
        lines = (coefficients_at(c.polynomial, x, point) for c in own if c.symbol == "=")
        if line := min(filter(None, lines), key=len, default=None):
            if (len(line) - 1) * point.root.polynomial.degree() <= Tuning.highest_degree:
                for longer in solved(point, x, line):
                    is_short = longer.values[x].numer().height_bits() <= Tuning.most_bits
                    is_short &= longer.values[x].denom().bit_length() <= Tuning.most_bits
                    if is_short and longer.root.polynomial.degree() <= self._degree:
                        yield longer
            return
        yield from (point.with_number(x, v) for v in self._chance.sample(SIMPLE, len(SIMPLE)))
        lines = (coefficients_at(c.polynomial, x, point) for c in own)
        roots = real_roots(fmpq_poly([c(point.root.low) for c in line]) for line in lines)
        values = dict.fromkeys([*separators(roots), *(r.low for r in roots if r.low == r.high)])
        yield from (point.with_number(x, v) for v in values if v not in SIMPLE)
