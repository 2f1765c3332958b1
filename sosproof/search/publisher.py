"""Turn what a task knows into an answer, and send it."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from sosproof.algebra.numbers import to_gmp
from sosproof.options import Options
from sosproof.proof.nodes import Proof
from sosproof.proof.points import displayed
from sosproof.proof.values import Json
from sosproof.result import Result
from sosproof.runtime.messages import Activity, Improvement, Message, TreeProgress
from sosproof.search.advice import Adviser
from sosproof.search.rounded_data import near_feasibility
from sosproof.search.task import Context, Task
from sosproof.search.verification import verified, without_false_points
from sosverify.problem import Objective, Problem
from sosverify.report import fraction


class Publisher:
    """Sends the answer whenever the task of the user's problem has learned something."""

    def __init__(
        self,
        problem: Problem,
        options: Options,
        send: Callable[[Message], None],
        caveats: Callable[[], tuple[str, ...]] = tuple,
    ) -> None:
        """`caveats` finds warnings for any answer. It is called once, after the first is sent."""
        self._problem, self._options, self._send = problem, options, send
        self._caveats, self._stated = cache(caveats), problem.stated_variables
        self.task = Task.of(Context(options, self._announce, self._announce), problem)
        self.task.observe, self._adviser = self.publish, Adviser(problem, self.task)
        goal = problem.goal
        self._sign = -1 if isinstance(goal, Objective) and goal.sense == "maximize" else 1
        self._certified = self.best = Result("unknown", options.method)
        self._evidence: tuple[object, ...] = (None,) * 5

    def _announce(self, activity: str, tree: TreeProgress | None = None) -> None:
        statistics = self.task.context.statistics
        if tree is None:
            self._update()
        else:
            dual, primal = (side and side * self._sign for side in tree[:2])
            tree = tree._replace(dual=dual, primal=primal)
        self._send(Activity(activity, statistics.table(), statistics.running, tree))

    def publish(self) -> None:
        task = self.task
        evidence = task.point, task.proof, task.curve, task.dual, task.dual and task.primal
        if any(new is not old for new, old in zip(evidence, self._evidence, strict=True)):
            self._evidence = evidence
            self._send(Activity("verifying"))
            self._certified = verified(self._problem, self._options, *self._parts())
            self._update()
            warnings = self._caveats() + self._certified.warnings
            if self._certified.status == "infeasible":
                warnings += near_feasibility(task.scope)
            self._certified = replace(self._certified, warnings=warnings)
        self._update()

    def end(self, reason: str | None = None) -> None:
        statistics = self.task.context.statistics
        self._send(Activity("ending", statistics.table()))
        self._update(reason)

    def _parts(self) -> tuple[Json, Json, Proof | None]:
        """The certificate's claim, its point or curve, and its proof."""
        task = self.task
        if task.point:
            return {"status": "refuted"}, {"point": task.point.node}, None
        if task.curve:
            return {"status": "unbounded"}, {"curve": task.curve.node}, None
        if task.proof:
            return {"status": "proved" if task.objective is None else "infeasible"}, {}, task.proof
        assert task.dual is not None
        near, far = ("lower", "upper")[:: self._sign]
        claim = {"status": "bounded", near: str(task.dual.value * self._sign)}
        if task.primal is None:
            return claim, {}, task.dual.proof
        claim[far] = str(task.primal.value * self._sign)
        return claim, {"point": task.primal.point.node}, task.dual.proof

    def _update(self, reason: str | None = None) -> None:
        """Send the certified answer, with all that is approximate, if either has changed."""
        task, (points, ideal, flat) = self.task, self.task.optimizers
        optimizers = dict.fromkeys(tuple(point[x] for x in self._stated) for point in points)
        words = re.findall(r"\w+", " ".join(ideal))
        is_stated = {d.name for d in self._problem.definitions}.isdisjoint(words)
        primal = None if task.curve else task.primal
        best = replace(
            self._certified,
            optimizers=tuple(dict(zip(self._stated, values, strict=True)) for values in optimizers),
            optimizer_ideal=ideal if is_stated else (),
            flat_extension=flat,
            counterexample=displayed(task.point.coordinates, self._stated) if task.point else None,
            feasible_point=displayed(primal.point.coordinates, self._stated) if primal else None,
            feasible_value=fraction(to_gmp(primal.value * self._sign)) if primal else None,
            reason=reason or self._certified.reason or self._adviser.reason(self._certified),
        )
        if (best := without_false_points(self._problem, best)) != self.best:
            self.best = best
            self._send(Improvement(best))
