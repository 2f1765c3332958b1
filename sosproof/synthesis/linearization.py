"""Products of unknowns, by successive linearization (Hassibi, How and Boyd).

Some coefficients are held fixed, so that a convex program gives the others. The fixed ones then
move within a trust region, as a program with all products linearized suggests. Until the conditions
hold, the objective is a slack in the claims that have products. Plain alternation takes several
times as many steps, and stalls where only a joint move helps.
"""

from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

from flint import fmpq

from sosproof.algebra.numbers import to_gmp
from sosproof.options import Options
from sosproof.sos.solve.margin import Empty
from sosproof.synthesis.bilinear import SLACK, held_fixed, linearized, with_multipliers, with_slack
from sosproof.synthesis.conditions import Condition, coefficients_of
from sosproof.synthesis.convex import Proposal, Convex, UnboundedError, proposals_in, is_affine
from sosproof.synthesis.judge import Judge
from sosproof.synthesis.method import Method, Templated
from sosproof.synthesis.rounding import significant
from sosproof.synthesis.solving import Inside
from sosproof.synthesis.templates import Numbers, coefficients_in, with_numbers
from sosverify.polynomial import Polynomial
from sosverify.problem import Relation

_ZERO, _SLACK = Polynomial(), Polynomial.variable(SLACK)


class Tuning:
    # A first multiplier is a constant plus a multiple of the sum of the variables' squares.
    starts = ((0, 1), (-1, 0), (1, 0), (0, 0), (0, -1), (1, 1), (-1, -1))
    most_steps = 40
    first_radius, least_radius = fmpq(1, 2), fmpq(1, 500)  # relative to a template's size
    stalled_slack, stalled_objective = 1 / 50, 1e-4  # the gain of a step, relative to the value
    accuracy = fmpq(1, 10**6)  # of each program; a looser one leaves its point nearer the centre
    no_slack = 1e-5  # below this, the conditions may hold
    digits = 6  # that a step keeps
    loss_to_rounding = 1e-3  # of the objective, for shorter values of the fixed unknowns


class _State(NamedTuple):
    value: float
    numbers: Numbers


class _Descent:
    def __init__(self, problem: Templated, level: int, bits: int, options: Options) -> None:
        self.conditions, self.multipliers = with_multipliers(problem.conditions, level)
        self._problem, self._level, self._bits, self._options = problem, level, bits, options
        templates = [coefficients_in([form]) for form in problem.forms.values()]
        self._templates = templates + [list(m.monomials) for m in self.multipliers]
        claims = [problem.objective, *(condition.claim for condition in self.conditions)]
        self.fixed = held_fixed(claims, [name for names in self._templates for name in names])
        self.relaxed = [
            *(
                c if c.is_equation or is_affine([c], _ZERO) else with_slack(c)
                for c in self.conditions
            ),
            Condition.that(Relation(_SLACK, ">=", _ZERO)),
        ]

    def held(self, numbers: Numbers) -> Numbers:
        return {name: numbers.get(name, fmpq(0)) for name in self.fixed}

    def program(self, given: Sequence[Condition], objective: Polynomial, at: Numbers) -> Convex:
        held = self.held(at)
        return Convex([c.given(held) for c in given], with_numbers(objective, held), self._options)

    def inside(self, program: Convex) -> Inside | None:
        found = program.inside(self._level, self._bits)
        return None if isinstance(found, Empty) else found

    def _solved(self, program: Convex) -> _State | None:
        if (found := self.inside(program)) is None:
            return None
        best = program.optimum(found, self._bits, Tuning.accuracy)
        parameters = found.parameters if best is None else best.parameters()
        numbers = found.family.numbers(significant(parameters, Tuning.digits))
        return _State(float(program.value(numbers)), numbers)

    def state(
        self, given: Sequence[Condition], objective: Polynomial, at: Numbers
    ) -> _State | None:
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
        self, given: Sequence[Condition], objective: Polynomial, state: _State, stalled: float
    ) -> Iterator[_State]:
        """Ever better states, from this one on."""
        radius, idle = Tuning.first_radius, 0
        yield state
        for _ in range(Tuning.most_steps):
            at = state.numbers
            linear = [c.claiming(linearized(c.claim, at)) for c in given]
            model = Convex(
                [*linear, *self._region(at, radius)], linearized(objective, at), self._options
            )
            try:
                suggested = self._solved(model)
            except UnboundedError:  # only the model is
                suggested = None
            reached = suggested and self.state(given, objective, suggested.numbers)
            if suggested and reached and (gain := state.value - reached.value) > 0:
                radius *= 2 if 2 * gain > state.value - suggested.value else 1
                idle = idle + 1 if gain < stalled * abs(state.value) else 0
                yield (state := reached)
            else:
                radius /= 3
            if idle > 1 or radius < Tuning.least_radius:
                return


class Linearization(Method):
    name, solves = "successive linearization", 30

    def __init__(self, problem: Templated, judge: Judge, options: Options) -> None:
        super().__init__(problem, judge, options)
        descent = _Descent(problem, 0, 0, options)
        self.typical = descent.program(
            descent.conditions, _ZERO, dict.fromkeys(descent.fixed, fmpq(1))
        )

    def plan(self, level: int) -> object:
        return level

    def run(self, level: int, bits: int) -> bool:
        descent, objective = (
            _Descent(self.problem, level, bits, self.options),
            self.problem.objective,
        )
        starts = {tuple(start.values()): start for start in descent.starts()}.values()
        states = (descent.state(descent.relaxed, _SLACK, start) for start in starts)
        for first in sorted(filter(None, states), key=lambda state: round(state.value, 5)):
            if (state := self._feasible(descent, first)) is None:
                continue
            if objective:
                self.offer(self._proposals(descent, state, bits, is_last=False), level)
                for state in descent.path(
                    descent.conditions, objective, state, Tuning.stalled_objective
                ):
                    self.judge.announce(f"the objective is near {abs(state.value):.6g}")
            if (
                self.offer(self._proposals(descent, state, bits), level)
                or self.judge.best is not None
            ):
                break
        return True

    def _feasible(self, descent: _Descent, first: _State) -> _State | None:
        for state in descent.path(descent.relaxed, _SLACK, first, Tuning.stalled_slack):
            self.judge.announce(f"the requirements fail by {state.value:.2g}")
            if state.value < Tuning.no_slack:
                for held in (state.numbers, *_shortened(descent.held(state.numbers))):
                    if found := descent.state(descent.conditions, self.problem.objective, held):
                        return found
        return None

    def _proposals(
        self, descent: _Descent, state: _State, bits: int, is_last: bool = True
    ) -> Iterator[Proposal]:
        """Before the last, any values will do: they are the answer if time runs out."""
        exact, objective = descent.held(state.numbers), self.problem.objective
        is_seen = not {*exact}.isdisjoint(coefficients_of(self.problem.conditions))
        worst = state.value + Tuning.loss_to_rounding * abs(state.value)
        for held in [*_shortened(exact)] * (is_seen and is_last) + [exact]:
            near = descent.state(descent.conditions, objective, held)
            program = descent.program(descent.conditions, objective, held)
            if near and near.value <= worst and (found := descent.inside(program)):
                best = program.best(found, bits, self.judge.best)
                for proposal in best if is_last else proposals_in(found):
                    yield proposal._replace(numbers={**proposal.numbers, **held})


def _shortened(numbers: Numbers) -> Iterator[Numbers]:
    """To a few digits of the largest, so that what is nearly zero becomes zero."""
    for digits in (1, 2, 3, 4):
        yield dict(zip(numbers, significant(list(numbers.values()), digits, True), strict=True))
