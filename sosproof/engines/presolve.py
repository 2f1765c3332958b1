"""The problem without the variables that its equations define, as a task in this one's place."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from sosproof.algebra.numbers import magnitude, rational, to_gmp
from sosproof.proof.nodes import Proof
from sosproof.proof.points import Point, descends, displayed
from sosproof.proof.values import Json, depth
from sosproof.runtime.recursion import Search
from sosproof.search.engine import Engine, Turn
from sosproof.search.loop import visit
from sosproof.search.task import Curve, DualBound, Finding, Optimizers, PrimalBound, Task
from sosverify import limits
from sosverify.polynomial import Polynomial
from sosverify.problem import Relation

if TYPE_CHECKING:
    from sosproof.presolve.substitution import Substitution

_ROUNDING = rational(1e-9)  # of a value at a point in doubles, whatever the tolerance asks


class Presolve(Engine):
    """It stops applying if what has settled the reduced problem cannot be brought back."""

    name = "presolve"

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self._seen: Sequence[Finding | None] = ()
        relations = [h for h in self.scope.hypotheses if isinstance(h, Relation)]
        is_nonlinear = any(relation.left.degree() > 1 for relation in relations)
        # The cases of a formula, and linear claims, have elimination of their own.
        is_plain = task.objective or (task.goals and is_nonlinear)
        has_equation = any(relation.symbol == "=" for relation in relations)
        if self.options.is_free and is_plain and has_equation and self._substitution.values:
            scope, goals, objective = self._substitution.reduced()
            minimized = None if task.objective is None else objective
            task.restated = Task(task.context, scope, goals, minimized, task.definitions)
            task.restated.observe, task.restated.stated = self._restore, task

    @cached_property
    def _substitution(self) -> "Substitution":
        from sosproof.presolve.substitution import Substitution

        task = self.task
        kept = {name for d in task.definitions for name in (d.name, *d.names())}
        return Substitution(self.scope, task.goals, task.objective, kept)

    def cost(self, turn: Turn) -> float | None:
        return None if self.task.restated is None else 0.0

    def run(self, turn: Turn) -> Search[None]:
        assert self.task.restated is not None
        return visit(self.task.restated, turn)

    def _restore(self) -> None:
        if (reduced := self.task.restated) is None:
            return
        found = reduced.point, reduced.proof, reduced.primal, reduced.dual, reduced.curve
        seen, self._seen = self._seen, (*found, reduced.optimizers)
        new = [finding for finding in self._seen if finding and finding not in seen]
        if new:
            with self.statistics.charging(self.name):
                restored = [self._stated(reduced, finding) for finding in new]
                self.task.report(*restored)
                if reduced.is_settled and not self.task.is_settled:
                    self.task.restated = None

    def _stated(self, reduced: Task, finding: Finding) -> Finding | None:
        from sosproof.presolve import postsolve

        task, scope, substitution = self.task, self.scope, self._substitution
        match finding:
            case Proof(node):
                node = substitution.proof(node)
                return replace(finding, node=node) if _fits(node) else None
            case DualBound(value, proof):
                node = substitution.proof(proof.node, (task.denial(value), reduced.denial(value)))
                return DualBound(value, replace(proof, node=node)) if _fits(node) else None
            case Point():
                point = postsolve.full_point(substitution, finding)
                return point if point.satisfies(scope.hypotheses, scope.variables) else None
            case PrimalBound(value, point):
                point = postsolve.full_point(substitution, point)
                holds = point.satisfies([*scope.hypotheses, task.reached(value)], scope.variables)
                return PrimalBound(value, point) if holds else None
            case Curve(node):
                curve = postsolve.full_curve(substitution, node)
                return (
                    Curve(curve) if descends(curve, task.objective or Polynomial(), scope) else None
                )
            case Optimizers():
                return self._optimizers(reduced, finding)
        return None

    def _optimizers(self, reduced: Task, found: Optimizers) -> Optimizers:
        """A steep definition magnifies their rounding. Then the certified point stands for them."""
        from sosproof.presolve import postsolve

        task, substitution, names = self.task, self._substitution, self.scope.variables
        exact = ({x: rational(value) for x, value in point.items()} for point in found.points)
        whole = [postsolve.full_coordinates(substitution, point) for point in exact]
        if task.objective is not None and (least := reduced.estimate) is not None:
            values = (task.objective.value_at({x: to_gmp(p[x]) for x in p}) for p in whole)
            allowed = max(task.context.tolerance, _ROUNDING) * magnitude(least)
            if any(abs(rational(value) - least) > allowed for value in values):
                known = [reduced.primal.point.coordinates] if reduced.primal else []
                whole = [postsolve.full_coordinates(substitution, point) for point in known]
                found = Optimizers()
        equations = tuple(map(str, substitution.equations.values())) if found.ideal else ()
        shown = tuple(displayed(point, names) for point in whole)
        return Optimizers(shown, found.ideal + equations, found.flat_extension)


def _fits(node: Json) -> bool:
    """Each lemma makes the proof deeper."""
    return depth(node) < limits.JSON_DEPTH * limits.factor()
