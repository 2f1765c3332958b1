"""Successive linearization of products of unknowns.

Some coefficients are held fixed, so that a convex program gives the others. The fixed ones then
move within a trust region, as a program with all products linearized suggests. Plain alternation
takes several times as many steps, and stalls where only a joint move helps.
"""

from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

from flint import fmpq

from sosproof.algebra.numbers import to_gmp
from sosproof.options import Options
from sosproof.sos.solve.margin import Empty
from sosproof.synthesis.bilinear import SLACK, held_fixed, linearized, with_multipliers, with_slack
from sosproof.synthesis.conditions import Condition
from sosproof.synthesis.convex import Convex, UnboundedError, is_affine, proposals_in
from sosproof.synthesis.method import Templated
from sosproof.synthesis.relaxation import Relaxations
from sosproof.synthesis.rounding import significant
from sosproof.synthesis.solving import Inside
from sosproof.synthesis.templates import Numbers, by_coefficients, coefficients_in, with_numbers
from sosverify.polynomial import Polynomial
from sosverify.problem import Relation

_ZERO, _ONE = Polynomial(), Polynomial.constant(1)


class Tuning:
    # A first multiplier is a constant plus a multiple of the sum of the variables' squares.
    starts = ((0, 1), (-1, 0), (0, 10), (1, 0), (0, 0), (0, 100), (0, -1), (1, 1), (-1, -1))
    near = 3  # within this distance the origin, where the field is simplest, serves as well
    most_steps = 40  # a path that converges takes about ten
    first_radius, least_radius = fmpq(1, 2), fmpq(1, 500)  # relative to a template's size
    accuracy = fmpq(1, 10**6)  # of each program; a looser one leaves its point nearer the centre
    digits = 6  # that a step keeps


class Stage(NamedTuple):
    value: float
    numbers: Numbers


def _centred(conditions: list[Condition]) -> list[Condition]:
    """Without an equilibrium, the multipliers are about the first region, if that is far away."""
    regions = (c for c in conditions if c.hypotheses and is_affine([c], _ZERO))
    centre = next((Relaxations(c, None).centre for c in regions if not c.centre), {})
    if all(abs(value) <= Tuning.near for value in centre.values()):
        return conditions
    return [c if is_affine([c], _ZERO) else c._replace(centre=centre) for c in conditions]


class Descent:
    def __init__(self, problem: Templated, level: int, bits: int, options: Options) -> None:
        self._problem, self._level, self._bits, self._options = problem, level, bits, options
        self.conditions, self.multipliers = with_multipliers(_centred(self._with_margins()), level)
        templates = [coefficients_in([form]) for form in problem.forms.values()]
        self._templates = templates + [list(m.monomials) for m in self.multipliers]
        claims = [problem.objective, *(condition.claim for condition in self.conditions)]
        self.fixed = held_fixed(claims, [name for names in self._templates for name in names])
        self.relaxed = [
            *(
                c if c.is_equation or is_affine([c], _ZERO) else with_slack(c)
                for c in self.conditions
            ),
            Condition.that(Relation(SLACK, ">=", _ZERO)),
        ]

    def _with_margins(self) -> list[Condition]:
        """If any multiple of a solution is one, the slack would only lead towards zero.

        So a strict claim is to be at least 1, where the convex conditions allow that.
        """
        given = list(self._problem.conditions)
        parts = (by_coefficients(h.left) for condition in given for h in condition.literals)
        if self._problem.objective or any(() in part and len(part) > 1 for part in parts):
            return given
        convex = [k for k, condition in enumerate(given) if is_affine([condition], _ZERO)]
        for k in (k for k in convex if given[k].literals[given[k].goal].symbol == ">="):
            firmer = given[k].claiming(given[k].claim - _ONE)._replace(is_whole=False)
            trial = [firmer if other == k else given[other] for other in convex]
            if self.inside(Convex(trial, _ZERO, self._options)):
                given[k] = firmer
        return given

    def held(self, numbers: Numbers) -> Numbers:
        return {name: numbers.get(name, fmpq(0)) for name in self.fixed}

    def shortened(self, numbers: Numbers) -> Iterator[Numbers]:
        """To a few digits of each template's largest, so that what is nearly zero becomes zero."""
        for digits in range(1, Tuning.digits - 1):
            rounded: dict[str, fmpq] = {}
            for names in self._templates:
                values = significant([numbers.get(c, fmpq(0)) for c in names], digits, True)
                rounded.update(zip(names, values, strict=True))
            yield self.held(rounded)

    def program(self, given: Sequence[Condition], objective: Polynomial, at: Numbers) -> Convex:
        held = self.held(at)
        return Convex([c.given(held) for c in given], with_numbers(objective, held), self._options)

    def inside(self, program: Convex) -> Inside | None:
        found = program.inside(self._level, self._bits)
        return None if isinstance(found, Empty) else found

    def _solved(self, program: Convex) -> Stage | None:
        if (found := self.inside(program)) is None:
            return None
        best = program.optimum(found, self._bits, Tuning.accuracy)
        parameters = found.parameters if best is None else best.parameters()
        numbers = found.family.numbers(significant(parameters, Tuning.digits))
        return Stage(float(program.value(numbers)), numbers)

    def stage(self, given: Sequence[Condition], objective: Polynomial, at: Numbers) -> Stage | None:
        found = self._solved(self.program(given, objective, at))
        return found and found._replace(numbers={**found.numbers, **self.held(at)})

    def starts(self) -> Iterator[Numbers]:
        """The user's fixed unknowns are first taken from the conditions that are convex."""
        convex = [c for c in self._problem.conditions if is_affine([c], _ZERO)]
        found, random = self.inside(Convex(convex, _ZERO, self._options)), Random(self._level)
        centre = next(proposals_in(found)).numbers if found else {}
        for turn, pattern in enumerate(Tuning.starts):
            numbers = {c: fmpq(random.randint(-10, 10), 5) * bool(turn) for c in self.fixed}
            for multiplier in self.multipliers:
                numbers |= {c: fmpq(x) for c, x in multiplier.start(*pattern).items()}
            yield self.held({**numbers, **centre})

    def _region(self, at: Numbers, radius: fmpq) -> Iterator[Condition]:
        for names in self._templates:
            reach = radius * (max(abs(at.get(name, fmpq(0))) for name in names) or 1)
            for name in (name for name in names if name in self.fixed):
                step = Polynomial.variable(name) - Polynomial.constant(to_gmp(at[name]))
                most = Polynomial.constant(to_gmp(reach))
                yield from (Condition.that(Relation(side, "<=", most)) for side in (step, -step))

    def path(
        self, given: Sequence[Condition], objective: Polynomial, stage: Stage, stalled: float
    ) -> Iterator[Stage]:
        """Ever better stages, until two gain less than this share of the value."""
        radius, idle = Tuning.first_radius, 0
        yield stage
        for _ in range(Tuning.most_steps):
            at = stage.numbers
            linear = [c.claiming(linearized(c.claim, at)) for c in given]
            model = Convex(
                [*linear, *self._region(at, radius)], linearized(objective, at), self._options
            )
            try:
                suggested = self._solved(model)
            except UnboundedError:  # only the model is
                suggested = None
            reached = suggested and self.stage(given, objective, suggested.numbers)
            if suggested and reached and (gain := stage.value - reached.value) > 0:
                radius *= 2 if 2 * gain > stage.value - suggested.value else 1
                idle = idle + 1 if gain < stalled * abs(stage.value) else 0
                yield (stage := reached)
            else:
                radius /= 3
            if idle > 1 or radius < Tuning.least_radius:
                return
