"""The whole search for a problem with `find`.

A trial is a degree of the templates, a level of the relaxations and a precision. The cheapest goes
first, and one that fails gives way to the next degree, level and precision. Low degrees are tried
even below the user's: their values are shorter, and they cost little.
"""

import heapq
import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from sosproof.options import InapplicableError, Options
from sosproof.runtime.messages import Message
from sosproof.search.settle import prepare
from sosproof.synthesis.conditions import coefficients_of, conditions_of
from sosproof.synthesis.convex import UnboundedError, is_affine
from sosproof.synthesis.judge import Judge
from sosproof.synthesis.method import Method, OneProgram, Templated
from sosproof.synthesis.presolve import equilibrium, with_implied_signs, without_quotients
from sosproof.synthesis.templates import coefficients_in, greatest_degree, templates
from sosverify.errors import InputError
from sosverify.limits import LimitError
from sosverify.problem import Objective
from sosverify.synthesis import Synthesis


class Tuning:
    per_level = 3  # a factor on the cost, for how much less often a higher level helps
    per_precision = 3
    below_the_degree = 10  # the same, for more precision on a template that was cut short
    highest_level = 6
    highest_degree = 20  # of a template whose degree is left out
    patience = 1.0  # the least sum of ranks after which the failures so far are explained
    # With an answer in hand: the cost up to which a higher level is tried, after one that improved
    # the objective, and after one that did not.
    affordable_level, cheap_level = 3.0, 0.1


class Trial(NamedTuple):
    degree: int
    level: int = 0
    precision: int = 0  # its place among the method's


def settle(synthesis: Synthesis, options: Options, send: Callable[[Message], None]) -> None:
    """Send each better answer as it is found."""
    prepare(options)
    judge = Judge(synthesis, options, send)
    try:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # of overflow
            _Trials(synthesis, options, judge).run()
    except UnboundedError:
        side = "above" if synthesis.sense == "maximize" else "below"
        advice = "add a requirement that limits it, or that fixes the scale of the unknowns"
        raise InputError(f"the objective is unbounded {side}: {advice}") from None
    except LimitError as error:
        judge.explain(f"the search ended at one of the verifier's limits: {error}")
    except InapplicableError as error:
        judge.explain("; ".join(filter(None, (judge.result.reason, f"the search ended: {error}"))))
    judge.announce("ending")


class _Trials:
    def __init__(self, synthesis: Synthesis, options: Options, judge: Judge) -> None:
        self._synthesis, self._options, self._judge = synthesis, options, judge
        tops = [greatest_degree(unknown) for unknown in synthesis.unknowns]
        self._is_open, self._top = None in tops, max(top or 0 for top in tops)
        self._method = cache(self._method_at)

    def _templated(self, degree: int) -> Templated:
        synthesis, task = self._synthesis, self._judge.parent
        forms, conditions = templates(synthesis.unknowns, degree), []
        problems, centre = synthesis.problems(forms), equilibrium(synthesis)
        for number, problem in enumerate(problems):
            for case in conditions_of(number, problem, synthesis.variables):
                if coefficients_of([case]):
                    cleared = without_quotients(case, problem.definitions, task)
                    conditions.append(with_implied_signs(cleared, task)._replace(centre=centre))
        return Templated(forms, problems, conditions, self._judge.objective(forms))

    def _method_at(self, degree: int) -> Method:
        given = (problem := self._templated(degree)), self._judge, self._options
        if is_affine(problem.conditions, problem.objective):
            return OneProgram(*given)
        from sosproof.synthesis.bisection import Bisection, bisected
        from sosproof.synthesis.linearization import SuccessiveLinearization

        number = bisected(problem)
        return Bisection(*given, number) if number else SuccessiveLinearization(*given)

    def _degrees(self) -> list[int]:
        """With an objective, a template that is cut short would lose some of the optimum."""
        least = max(unknown.least for unknown in self._synthesis.unknowns)
        least = max(least, self._top) if self._synthesis.sense else least
        if self._is_open:
            return list(range(max(least, 1), max(least, self._top, Tuning.highest_degree) + 1))
        return [*(d for d in range(2, self._top, 2) if d >= least), self._top]

    def run(self) -> None:
        judge, degree = self._judge, self._degrees()[0]
        self._check_given(degree)
        queue, spent, is_diagnosed = [(0.0, Trial(degree))], 0.0, False
        while queue and judge.best is None and not judge.is_hopeless:
            rank, trial = heapq.heappop(queue)
            spent += rank
            if not is_diagnosed and spent > self._patience(degree):
                self._diagnose(degree)
                self._by_counterexamples(degree)
                is_diagnosed = True
            if judge.is_hopeless or judge.best is not None:
                return
            is_final, degree = self._try(trial), max(degree, trial.degree)
            if judge.best is None:
                for ranked in self._successors(trial, is_final):
                    heapq.heappush(queue, ranked)
            elif self._synthesis.sense:
                self._tighten(trial)
        self._by_counterexamples(degree)
        if judge.best is None and not (judge.is_hopeless or is_diagnosed):
            self._diagnose(degree)

    def _by_counterexamples(self, degree: int) -> None:
        problem, judge = self._method(degree).problem, self._judge
        names = coefficients_in(problem.forms.values())
        is_settled = judge.is_hopeless or (judge.best is not None and not self._synthesis.sense)
        if len(names) == 1 and problem.objective.degree() <= 1 and not is_settled:
            from sosproof.synthesis.refutation import NAME, improve

            with judge.statistics.charging(NAME):
                improve(problem, names[0], judge, self._options)

    def _patience(self, degree: int) -> float:
        """A diagnosis takes a solve for each requirement. It has to come before the time limit."""
        cost = len(self._synthesis.requirements) * self._method(degree).typical.estimate(0)
        return min(self._options.seconds / 4, max(Tuning.patience, 4 * cost))

    def _check_given(self, degree: int) -> None:
        """The requirements that no unknown can help to meet."""
        _, requirements, conditions, _ = self._method(degree).problem
        for number in sorted({*range(len(requirements))} - {c.requirement for c in conditions}):
            problem = self._synthesis.requirements[number].symbolic
            goal = () if isinstance(problem.goal, Objective) else (problem.goal,)
            used = {x for part in (*goal, *problem.definitions) for x in part.names()}
            used.update(*(condition.names() for condition in problem.stated_constraints))
            if used.isdisjoint(unknown.name for unknown in self._synthesis.unknowns):
                task = self._judge.searched(number, requirements[number])
                if task.point:
                    false = f"requirement {number + 1} has no unknown, and is false"
                    self._judge.give_up(f"no values exist: {false}")

    def _try(self, trial: Trial) -> bool:
        """True if more precision would change nothing."""
        method, judge, (degree, level, precision) = self._method(trial.degree), self._judge, trial
        if math.isinf(method.typical.estimate(level)):
            raise InapplicableError(f"with templates of degree {degree}, the program is too large")
        with judge.statistics.charging(method.name), suppress(OverflowError):
            of_templates = f" with templates of degree {degree}" * bool(degree)
            judge.announce(f"trying relaxation {level + 1}{of_templates}")
            best, bits = judge.best, method.precisions(level)[precision]
            is_final, tally = method.run(level, bits), judge.statistics.engines[method.name]
            tally.work += method.cost(level, bits)
            tally.successes += judge.best != best
            return is_final
        return False  # the data are beyond floats

    def _successors(self, trial: Trial, is_final: bool) -> Iterator[tuple[float, Trial]]:
        """Each with its rank."""
        degree, level, precision = trial
        method, is_short, seconds = self._method(degree), degree < self._top, self._options.seconds
        if not is_final and precision + 1 < len(bits := method.precisions(level)):
            penalty = Tuning.per_level**level * Tuning.per_precision ** (precision + 1)
            penalty *= Tuning.below_the_degree if is_short else 1
            if (cost := method.cost(level, bits[precision + 1])) <= seconds:
                yield cost * penalty, Trial(degree, level, precision + 1)
        higher = next((d for d in self._degrees() if d > degree), None)
        if trial == Trial(degree) and higher is not None:
            cost = method.solves * method.typical.estimate(0)
            if is_short or cost <= seconds:
                yield 0.0 if is_short else cost, Trial(higher)
        if not (precision or is_short) and (following := self._next_level(trial)):
            cost = method.solves * method.typical.estimate(following.level)
            if cost <= seconds:
                yield cost * Tuning.per_level**following.level, following

    def _next_level(self, trial: Trial) -> Trial | None:
        method = self._method(trial.degree)
        levels = range(trial.level + 1, 1 if self._options.order else Tuning.highest_level + 1)
        differing = (k for k in levels if method.plan(k) != method.plan(trial.level))
        return next((Trial(trial.degree, level) for level in differing), None)

    def _tighten(self, last: Trial) -> None:
        """Higher levels, for as long as they improve the objective."""
        method, idle = self._method(last.degree), 0
        while idle < 2 and (trial := self._next_level(last)):
            most = Tuning.cheap_level if idle else Tuning.affordable_level
            if method.solves * method.typical.estimate(trial.level) > most:
                return
            best, last = self._judge.best, trial
            self._try(trial)
            idle = idle + 1 if self._judge.best == best else 0

    def _diagnose(self, degree: int) -> None:
        from sosproof.synthesis.diagnosis import diagnose

        is_complete = not self._is_open and degree == self._top
        diagnose(self._synthesis, self._method(degree), is_complete)
