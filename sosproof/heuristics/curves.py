"""Rational curves that stay feasible as t grows, to show an objective unbounded or not attained.

Coordinates are chosen one at a time: as a shifted power of t, or so that an equation, an
inequality or a partial derivative vanishes, where that is a linear condition.
"""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product, takewhile

from flint import fmpq, fmpq_mpoly, fmpq_poly

from sosproof.algebra.numbers import sign, simplest_near
from sosproof.algebra.quotient import Quotient
from sosproof.algebra.ring import Ring, degree, homogenized, to_univariate
from sosproof.backends.budget import Budget
from sosproof.heuristics.nonlinear import NonlinearProgram
from sosproof.heuristics.tuning import Tuning
from sosverify.problem import SIGNS

_PLANE = Ring(("t", "y")).context
_T, _Y = _PLANE.gens()
_ONE = _PLANE.constant(1)

_Fraction = tuple[fmpq_mpoly, fmpq_mpoly]


@dataclass(frozen=True)
class RationalCurve:
    numerators: list[fmpq_poly]
    denominator: fmpq_poly
    limit: fmpq | None  # of the objective; None for minus infinity

    def at(self, time: int) -> list[fmpq]:
        return [numerator(time) / self.denominator(time) for numerator in self.numerators]


def _common(coordinates: Sequence[_Fraction]) -> list[fmpq_mpoly]:
    """The numerators over one monic denominator, which comes last."""
    common = _ONE
    for _, denominator in coordinates:
        common *= denominator / common.gcd(denominator)
    common /= common.leading_coefficient()
    return [*(top * (common / bottom) for top, bottom in coordinates), common]


class CurveSearch:
    def __init__(self, nlp: NonlinearProgram) -> None:
        self._size, objective, self._work = nlp.size, nlp.objective, nlp.work
        self._objective = homogenized(objective)
        self._relations = [(homogenized(p), symbol) for p, symbol in nlp.relations]
        equations = [p for p, symbol in nlp.relations if symbol == "="]
        # Elimination leaves linear equations in a form that can be solved one variable at a time.
        linear = [p for p in equations if degree(p) <= 1]
        is_few = len(equations) - len(linear) <= Tuning.most_eliminated
        quotient = Quotient(nlp.ring.context, equations if is_few else linear, 0)
        equations += quotient.basis()
        # Multiples of the equations would hide where the objective is stationary.
        simplest = min(_shortened(objective, equations), quotient.normal_form(objective), key=len)
        self._equations = [(_occurring(equation), homogenized(equation)) for equation in equations]
        sides = [p for p, symbol in nlp.relations if symbol != "="]
        self._hints = [
            [
                homogenized(p)
                for p in (simplest.derivative(i), *sides, *(g.derivative(i) for g in sides))
                if i in _occurring(p)
            ]
            for i in range(self._size)
        ]

    def along(self, start: Sequence[fmpq], far: Sequence[fmpq]) -> Iterator[RationalCurve]:
        """Rays like the one on which a local search ran away."""
        length = max(abs(b - a) for a, b in zip(start, far, strict=True)) or fmpq(1)
        for distance in (fmpq(1, 2**bits) for bits in (2, 4, 7, 10, 14, 20)):
            steps = [
                simplest_near((b - a) / length, distance) for a, b in zip(start, far, strict=True)
            ]
            ray = [(a + step * _T, _ONE) for a, step in zip(start, steps, strict=True)]
            yield from self._checked(ray)

    def on_axes(self, start: Sequence[fmpq]) -> Iterator[RationalCurve]:
        """Rays on which one coordinate moves."""
        for moving, step in product(range(self._size), (_T, -_T)):
            yield from self._checked(
                [(x + step * (i == moving), _ONE) for i, x in enumerate(start)]
            )

    def at_random(
        self, base: Sequence[fmpq], count: int, seed: int, budget: Budget
    ) -> Iterator[RationalCurve]:
        generator = random.Random(seed)
        for number in takewhile(lambda _: budget, range(count)):
            budget.spend(self._work * (1 + self._size / 4))
            origin = base if number % 2 else [fmpq(0)] * self._size
            draw = self._pencil if self._equations and number % 4 == 3 else self._draw
            if (coordinates := draw(origin, generator)) is not None:
                yield from self._checked(coordinates)

    def _pencil(self, origin: Sequence[fmpq], generator: random.Random) -> list[_Fraction] | None:
        """Where lines through a feasible point meet an equation again, as they turn to a limit."""
        steps = [generator.randint(-2, 2) * _T + generator.randint(-1, 1) for _ in origin]
        line = [(x + _Y * step, _ONE) for x, step in zip(origin, steps, strict=True)]
        found = _linear_root(self._equations[0][1].compose(*_common(line)), generator)
        if found is None:
            return None
        top, bottom = found
        return [(x * bottom + top * step, bottom) for x, step in zip(origin, steps, strict=True)]

    def _draw(self, origin: Sequence[fmpq], generator: random.Random) -> list[_Fraction] | None:
        order = list(range(self._size))[::-1]
        if generator.random() < 0.7:
            generator.shuffle(order)
        coordinates = [(x * _ONE, _ONE) for x in origin]
        eagerness, moving = generator.choice((0, 0.5, 1)), generator.choice((2, self._size))
        for position, i in enumerate(order):
            known = set(order[: position + 1])
            forced = [
                e for occurring, e in self._equations if i in occurring and occurring <= known
            ]
            solved = None
            if forced:
                if (solved := _solved(forced[0], coordinates, i, generator)) is None:
                    return None
            elif position and self._hints[i] and generator.random() < eagerness:
                solved = _solved(generator.choice(self._hints[i]), coordinates, i, generator)
            if solved is not None:
                coordinates[i] = solved
            elif position < moving:
                power, scale = (
                    generator.choice(Tuning.powers),
                    generator.choice(Tuning.coefficients),
                )
                bottom = _T ** max(0, -power)
                coordinates[i] = (origin[i] * bottom + scale * _T ** max(0, power), bottom)
        return coordinates

    def _checked(self, coordinates: list[_Fraction]) -> Iterator[RationalCurve]:
        images = _common(coordinates)
        for polynomial, symbol in self._relations:
            if (
                sign(to_univariate(polynomial.compose(*images)).leading_coefficient())
                not in SIGNS[symbol]
            ):
                return
        value = to_univariate(self._objective.compose(*images))
        *numerators, denominator = map(to_univariate, images)
        level = degree(self._objective) * denominator.degree()
        if value.degree() <= level:
            yield RationalCurve(numerators, denominator, value[level])
        elif value.leading_coefficient() < 0:
            yield RationalCurve(numerators, denominator, None)


def _shortened(polynomial: fmpq_mpoly, equations: Sequence[fmpq_mpoly]) -> fmpq_mpoly:
    """Less the multiples of equations that cancel more terms than they bring."""

    def terms(whole: fmpq_mpoly) -> list[fmpq_mpoly]:
        return [whole.context().from_dict({powers: c}) for powers, c in whole.terms()]

    is_small = len(polynomial) * sum(map(len, equations)) <= Tuning.most_term_pairs
    for equation in equations if is_small else ():
        for top, bottom in product(terms(polynomial), terms(equation)):
            polynomial = min(polynomial, polynomial - top // bottom * equation, key=len)
    return polynomial


def _occurring(polynomial: fmpq_mpoly) -> set[int]:
    return {i for i, power in enumerate(polynomial.degrees()) if power > 0}


def _solved(
    form: fmpq_mpoly, coordinates: list[_Fraction], i: int, generator: random.Random
) -> _Fraction | None:
    """A rational function of t for coordinate i at which the form vanishes."""
    image = form.compose(*_common([*coordinates[:i], (_Y, _ONE), *coordinates[i + 1 :]]))
    return coordinates[i] if image.is_zero() else _linear_root(image, generator)


def _linear_root(image: fmpq_mpoly, generator: random.Random) -> _Fraction | None:
    linear = [
        f
        for f, _ in image.factor()[1]
        if f.degrees()[1] == 1 and degree(f) <= Tuning.highest_curve_degree
    ]
    if not linear:
        return None
    factor = generator.choice(linear)
    slope = factor.derivative(1)
    return slope * _Y - factor, slope
