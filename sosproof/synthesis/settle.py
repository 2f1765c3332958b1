"""The whole search for a problem with `find`.

A trial is a degree of the templates, a level of the relaxations and a precision. The cheapest goes
first, and one that fails gives way to the next degree, level and precision. Low degrees are tried
even below the user's: their values are shorter, and they cost little.
"""

import heapq
import warnings
from collections.abc import Callable, Iterator
from functools import cache
from itertools import count
from typing import NamedTuple

from sosproof.options import InapplicableError, Options
from sosproof.runtime.messages import Message
from sosproof.synthesis.bisection import Bisection, bisected
from sosproof.synthesis.conditions import coefficients_of, conditions_of
from sosproof.synthesis.convex import UnboundedError, is_affine
from sosproof.synthesis.judge import Judge
from sosproof.synthesis.linearization import Linearization
from sosproof.synthesis.method import Method, OneProgram, Posed
from sosproof.synthesis.templates import greatest_degree, templates
from sosverify import work
from sosverify.errors import InputError
from sosverify.limits import LimitError
from sosverify.synthesis import Synthesis


class Tuning:
    per_level = 3  # a factor on the cost, for how much less often a higher level helps
    per_precision = 3
    below_the_degree = 10  # the same, for more precision on a template that was cut short
    highest_level = 6
    highest_degree = 20  # of a template whose degree is left out
    cheap_level = 0.15  # with an answer in hand: the cost up to which a second idle level is tried
    affordable_level = 3.0  # and that up to which any is


class Trial(NamedTuple):
    degree: int
    level: int = 0
    precision: int = 0  # its place among the method's


def settle(synthesis: Synthesis, options: Options, send: Callable[[Message], None]) -> None:
    """Send each better answer as it is found."""
    if options.solver not in ("auto", "builtin", "clarabel", "scs"):
        from sosproof.backends.sdp.external import require_cvxpy_solver

        require_cvxpy_solver(options.solver)
    work.allow_deep_nesting()
    judge = Judge(synthesis, options, send)
    try:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # of overflow
            _Trials(synthesis, options, judge).run()
    except UnboundedError:
        side = "upper" if synthesis.sense == "maximize" else "lower"
        advice = "add a requirement that limits it, or that fixes the scale of the unknowns"
        raise InputError(f"the objective has no {side} bound: {advice}") from None
    except LimitError as error:
        judge.explain(f"the search ended at one of the verifier's limits: {error}")
    except InapplicableError as error:
        judge.explain(f"the search does not apply: {error}")
    judge.announce("ending")


class _Trials:
    def __init__(self, synthesis: Synthesis, options: Options, judge: Judge) -> None:
        self._synthesis, self._options, self._judge = synthesis, options, judge
        tops = [greatest_degree(unknown) for unknown in synthesis.unknowns]
        self._is_open, self._top = None in tops, max(top or 0 for top in tops)
        self._method = cache(self._method_at)
        self._queue: list[tuple[float, int, Trial]] = []
        self._serials = count()

    def _posed(self, degree: int) -> Posed:
        synthesis = self._synthesis
        forms, conditions = templates(synthesis.unknowns, degree), []
        for number, problem in enumerate(synthesis.problems(forms)):
            own = conditions_of(number, problem, synthesis.variables)
            conditions += [condition for condition in own if coefficients_of([condition])]
        return Posed(forms, conditions, self._judge.objective(forms))

    def _method_at(self, degree: int) -> Method:
        posed, given = self._posed(degree), (self._judge, self._options)
        if is_affine(posed.conditions, posed.objective):
            return OneProgram(posed, *given)
        number = bisected(posed)
        return Linearization(posed, *given) if number is None else Bisection(posed, *given, number)

    def _degrees(self) -> list[int]:
        """With an objective, a template that is cut short would lose some of the optimum."""
        least = max(unknown.least for unknown in self._synthesis.unknowns)
        lowest = self._top if self._synthesis.sense else 0
        if self._is_open:
            return list(range(max(least, lowest, 1), max(self._top, Tuning.highest_degree) + 1))
        return [*(d for d in range(2, self._top, 2) if d >= max(least, lowest)), self._top]

    def _successors(self, trial: Trial, is_final: bool) -> Iterator[tuple[float, Trial]]:
        degree, level, precision = trial
        method, is_short = self._method(degree), degree < self._top
        if not is_final and precision + 1 < len(bits := method.precisions(level)):
            penalty = Tuning.per_level**level * Tuning.per_precision ** (precision + 1)
            penalty *= Tuning.below_the_degree if is_short else 1
            cost = method.cost(level, bits[precision + 1])
            if cost <= self._options.seconds:
                yield cost * penalty, Trial(degree, level, precision + 1)
        if precision:
            return
        higher = next((d for d in self._degrees() if d > degree), None)
        if not level and higher is not None:
            yield 0.0 if is_short else method.cost(0, method.precisions(0)[0]), Trial(higher)
        if not is_short and (following := self._next_level(trial)):
            cost = method.solves * method.typical.estimate(following.level)
            if cost <= self._options.seconds:
                yield cost * Tuning.per_level**following.level, following

    def _next_level(self, trial: Trial) -> Trial | None:
        method = self._method(trial.degree)
        levels = range(trial.level + 1, 1 if self._options.order else Tuning.highest_level + 1)
        differing = (k for k in levels if method.plan(k) != method.plan(trial.level))
        return next((Trial(trial.degree, level) for level in differing), None)

    def _try(self, trial: Trial) -> bool:
        method, statistics, best = self._method(trial.degree), self._judge.statistics, self._judge.best
        with statistics.charging(method.name):
            self._judge.announce(f"trying templates of degree {trial.degree}, level {trial.level}")
            bits = method.precisions(trial.level)[trial.precision]
            statistics.engines[method.name].work += method.cost(trial.level, bits)
            is_final = method.run(trial.level, bits)
            statistics.engines[method.name].successes += self._judge.best != best
        return is_final

    def run(self) -> None:
        self._queue = [(0.0, -1, Trial(self._degrees()[0]))]
        while self._queue:
            trial = heapq.heappop(self._queue)[-1]
            is_final = self._try(trial)
            if self._judge.best is not None:
                if self._synthesis.sense:
                    self._tighten(trial)
                return
            for rank, following in self._successors(trial, is_final):
                heapq.heappush(self._queue, (rank, next(self._serials), following))

    def _tighten(self, last: Trial) -> None:
        """Higher levels, for as long as they improve the objective."""
        method, idle = self._method(last.degree), 0
        while idle < 2 and (trial := self._next_level(last)):
            most = Tuning.cheap_level if idle else Tuning.affordable_level
            if method.typical.estimate(trial.level) > most:
                return
            best, last = self._judge.best, trial
            self._try(trial)
            idle = idle + 1 if self._judge.best == best else 0
