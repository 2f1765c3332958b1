"""Unknowns multiply each other, or a multiplier: solve for one factor of each product at a time.

A hypothesis with unknowns gets a template for its multiplier, so that all products are in claims.
Until the conditions hold, each step lowers a slack that is added to those claims. Then each step
improves the objective. It stops short of its optimum, which leaves the next step room to move.
"""

from collections.abc import Iterator, Sequence
from itertools import count, cycle, islice
from random import Random

from flint import fmpq

from sosproof.algebra.numbers import magnitude, rational, shortest_decimal_between
from sosproof.options import InapplicableError, Options
from sosproof.sos.solve.margin import Empty
from sosproof.synthesis.conditions import Condition, coefficients_of
from sosproof.synthesis.convex import Candidate, Convex, candidates_in, is_affine
from sosproof.synthesis.judge import Judge
from sosproof.synthesis.method import Method, Posed
from sosproof.synthesis.solving import Inside
from sosproof.synthesis.templates import (
    Numbers,
    by_coefficients,
    coefficients_in,
    combination,
    monomials_of,
    with_numbers,
)
from sosverify.polynomial import Monomial, Polynomial, monomial_degree
from sosverify.problem import Relation

_SLACK = "?slack"
_ONE, _ZERO = Polynomial.constant(1), Polynomial()


class Tuning:
    # A first multiplier is a constant plus a multiple of the sum of the variables' squares.
    starts = ((0, 1), (-1, 0), (1, 0), (0, 0), (0, -1), (1, 1), (-1, -1))
    most_steps = 60
    slack_progress = fmpq(97, 100)  # what two rounds must bring the slack down to
    progress = fmpq(1, 1000)  # of the objective in two rounds, below which it has stalled
    held_back = fmpq(1, 10)  # of the slack, or of the objective's gain


def _degree(polynomial: Polynomial, vector: frozenset[str] = frozenset()) -> int:
    parts = by_coefficients(polynomial).values()
    return max((part.degree() for part in parts), default=0) - 2 * bool(vector)


class _Lifted:
    """The conditions with templates for multipliers, and the groups that take turns."""

    def __init__(self, posed: Posed, level: int) -> None:
        self.conditions: list[Condition] = []
        self.multipliers: dict[str, tuple[Monomial, bool]] = {}  # and whether it may be negative
        self._names = map("?m{}".format, count())
        for condition in posed.conditions:
            self._add(condition, level)
        claims = [posed.objective, *(condition.claim for condition in self.conditions)]
        self.groups = _groups([m for claim in claims for m in by_coefficients(claim)])

    def _add(self, condition: Condition, level: int) -> None:
        literals, claim, vector = list(condition.literals), condition.claim, condition.vector
        variables = sorted(x for x in condition.variables if any(x in h.names() for h in literals))
        scalars = [x for x in variables if x not in vector]
        for i, hypothesis in condition.hypotheses.items():
            if coefficients_in([hypothesis.left]):
                is_free = hypothesis.symbol == "="
                top = _degree(claim, vector) - _degree(hypothesis.left)
                top = max(top + top % 2, 0 if is_free else 2) + 2 * level
                monomials = [
                    tuple(sorted(m + v))
                    for m in monomials_of(scalars, range(top + 1))
                    for v in monomials_of(sorted(vector), [2 * bool(vector)])
                ]
                names = list(islice(self._names, len(monomials)))
                self.multipliers |= {c: (m, is_free) for c, m in zip(names, monomials, strict=True)}
                multiplier = combination(monomials, iter(names))
                claim -= multiplier * hypothesis.left
                literals[i] = Relation(_ONE, "!=", _ZERO)
                if not is_free:
                    sign = Condition.that(Relation(multiplier, ">=", _ZERO), condition.variables)
                    self.conditions.append(sign._replace(vector=vector))
        is_whole = condition.is_whole and claim == condition.claim
        literals[condition.goal] = literals[condition.goal]._replace(left=-claim)
        self.conditions.append(condition._replace(literals=tuple(literals), is_whole=is_whole))

    def start(self, constant: int, square: int, random: Random) -> dict[str, fmpq]:
        numbers = {}
        for name in (name for group in self.groups[1:] for name in group):
            if name not in self.multipliers:
                numbers[name] = constant + fmpq(square * random.randint(-10, 10), 10)
                continue
            monomial, is_free = self.multipliers[name]
            is_square = all(power == 2 for _, power in monomial)
            scalars = [x for x, _ in monomial if not x.startswith("_")]
            value = (constant, square, 0)[min(2, len(scalars))] * is_square
            numbers[name] = fmpq(value if is_free else abs(value))
        return numbers


def _groups(products: Sequence[Monomial]) -> list[list[str]]:
    """No product has two factors in one group. The user's first unknown is in the first."""
    if any(power > 1 for product in products for _, power in product):
        raise InapplicableError("an unknown is multiplied by itself, and it is not the only one")
    partners: dict[str, set[str]] = {}
    for product in (product for product in products if len(product) > 1):
        for name, _ in product:
            partners.setdefault(name, set()).update(other for other, _ in product)
    groups: list[list[str]] = []
    for name in sorted(partners, key=lambda name: (name[1] == "m", len(name), name)):
        fitting = next((group for group in groups if partners[name].isdisjoint(group)), None)
        groups.append([name]) if fitting is None else fitting.append(name)
    return groups


def _with_slack(condition: Condition) -> Condition:
    if condition.is_equation or is_affine([condition], _ZERO):
        return condition
    used = condition.claim.names() & {*condition.variables}
    squares = {x: Polynomial.variable(x) ** 2 for x in used | condition.vector}
    base = Polynomial.sum([_ONE, *(squares[x] for x in used - condition.vector)])
    weight = base ** ((_degree(condition.claim, condition.vector) + 1) // 2)
    weight *= Polynomial.sum(squares[x] for x in condition.vector) or _ONE
    literals, goal = list(condition.literals), condition.literals[condition.goal]
    literals[condition.goal] = goal._replace(left=goal.left - Polynomial.variable(_SLACK) * weight)
    return condition._replace(literals=tuple(literals))


class Alternation(Method):
    name, solves = "alternation", 30

    def __init__(self, posed: Posed, judge: Judge, options: Options) -> None:
        super().__init__(posed, judge, options)
        self._lifted = lifted = _Lifted(posed, 0)
        generic = dict.fromkeys(coefficients_of(lifted.conditions), fmpq(1))
        self.typical = self._step(lifted.conditions, _ZERO, generic, 0)
        self._level, self._bits = 0, 0

    def _fixed(self, numbers: Numbers, turn: int) -> Numbers:
        groups = self._lifted.groups
        return {c: numbers.get(c, fmpq(0)) for g in groups if g is not groups[turn] for c in g}

    def _step(
        self, conditions: Sequence[Condition], objective: Polynomial, numbers: Numbers, turn: int
    ) -> Convex:
        fixed = self._fixed(numbers, turn)
        given = [condition.given(fixed) for condition in conditions]
        return Convex(given, with_numbers(objective, fixed), self.options)

    def _moved(self, found: Inside, numbers: Numbers, turn: int) -> Numbers:
        return {**next(candidates_in(found, False)).numbers, **self._fixed(numbers, turn)}

    def run(self, level: int, bits: int) -> bool:
        self._lifted, self._level, self._bits = _Lifted(self.posed, level), level, bits
        random, tried = Random(level), []
        for constant, square in Tuning.starts:
            if (start := self._lifted.start(constant, square, random)) in tried:
                continue
            tried.append(start)
            if feasible := self._feasible(start):
                numbers, turn = self._improved(*feasible)
                if self.offer(self._candidates(numbers, turn), level) and not self.posed.objective:
                    break
        return True

    def _feasible(self, numbers: Numbers) -> tuple[Numbers, int] | None:
        """Numbers for which the step of some turn has a solution."""
        conditions, slack = self._lifted.conditions, Polynomial.variable(_SLACK)
        relaxed = [*map(_with_slack, conditions), Condition.that(Relation(slack, ">=", _ZERO))]
        slacks, turns = [], range(len(self._lifted.groups))
        for turn in islice(cycle(turns), Tuning.most_steps):
            step = self._step(relaxed, slack, numbers, turn)
            if isinstance(found := step.inside(self._level, self._bits), Empty):
                return None
            if (best := step.optimum(found, self._bits, fmpq(1, 10**8))) is None:
                return None
            if float(best.value) < max(1e-6, 100 * best.error):
                exact = self._step(conditions, _ZERO, numbers, turn)
                if isinstance(exact.inside(self._level, self._bits), Inside):
                    return numbers, turn
            self.judge.announce(f"alternating, with a slack of {float(best.value):.2g}")
            slacks.append(best.value)
            earlier = slacks[-2 * len(turns) - 1 :][0]
            if len(slacks) > 2 * len(turns) and best.value > Tuning.slack_progress * earlier:
                return None
            room = Tuning.held_back * best.value / len(slacks) + fmpq(1, 10**6)
            value = shortest_decimal_between(best.value + room / 2, best.value + room)
            if (deeper := step.below(found, "<=", value, self._bits)) is None:
                return None
            numbers = self._moved(deeper, numbers, turn)
        return None

    def _improved(self, numbers: Numbers, turn: int) -> tuple[Numbers, int]:
        objective, size = self.posed.objective, len(self._lifted.groups)
        values: list[fmpq] = []
        last = numbers, turn
        for turn in (step % size for step in range(turn, turn + Tuning.most_steps * bool(objective))):
            step = self._step(self._lifted.conditions, objective, numbers, turn)
            if isinstance(found := step.inside(self._level, self._bits), Empty):
                break
            if not step.is_constant_on(found.family):
                if (best := step.optimum(found, self._bits, fmpq(1, 10**8))) is None:
                    break
                last, gain = (numbers, turn), values[-1] - best.value if values else best.value / 2
                values.append(best.value)
                self.judge.announce(f"alternating, with an objective of {abs(float(best.value)):.6g}")
                if len(values) > 2 and values[-3] - best.value < Tuning.progress * abs(best.value):
                    break
                room = Tuning.held_back * abs(gain) + magnitude(best.value) / 10**6
                value = shortest_decimal_between(best.value + room / 2, best.value + room)
                found = step.below(found, "<=", value, self._bits) or found
            numbers = self._moved(found, numbers, turn)
        return last

    def _candidates(self, numbers: Numbers, turn: int) -> Iterator[Candidate]:
        """Each group is rounded in its turn, and the last comes near its optimum."""
        size, objective = len(self._lifted.groups), self.posed.objective
        stages = []
        for turn in (step % size for step in range(turn, turn + (1 if objective else size))):
            step = self._step(self._lifted.conditions, objective, numbers, turn)
            if isinstance(found := step.inside(self._level, self._bits), Empty):
                break
            fixed = self._fixed(numbers, turn)
            best = islice(step.best(found, self._bits, self.judge.best), 2)
            if not (first := next(best, None)):
                break
            numbers = {**first.numbers, **fixed}
            stages.append(first._replace(numbers=numbers))
        yield from reversed(stages)
