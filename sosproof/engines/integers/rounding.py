"""From guesses to findings: the integers are rounded, and a sub-task solves for the reals."""

from collections.abc import Iterable, Mapping

from flint import fmpq
from gmpy2 import mpq

from sosproof.algebra.numbers import rational, to_gmp
from sosproof.engines.integers import points
from sosproof.engines.integers.curves import curve_along, paths
from sosproof.heuristics.simple import Values, as_point, defined_value, holds, value_at
from sosproof.proof.nodes import Goals, relations
from sosproof.proof.points import descends
from sosproof.proof.values import Json
from sosproof.runtime.recursion import Search
from sosproof.search.engine import Role, Turn
from sosproof.search.loop import visit
from sosproof.search.task import Curve, PrimalBound, Task
from sosverify.definitions import Definition
from sosverify.polynomial import Polynomial
from sosverify.scope import Scope, conjuncts

_ROOTS = ("sqrt", "root")
_REMEMBERED = 8  # best points, whose differences are directions to try


def real_task(
    parent: Task,
    scope: Scope,
    goals: Goals,
    objective: Polynomial | None,
    definitions: Iterable[Definition],
) -> Task:
    kept = _standing(definitions, scope)
    return Task(parent.context, Scope(scope.variables, scope.hypotheses), goals, objective, kept)


def _standing(definitions: Iterable[Definition], scope: Scope) -> list[Definition]:
    """Those that the scope still has as they stand."""
    given = set(scope.hypotheses)
    return [d for d in definitions if given.issuperset(conjuncts(d.constraints()))]


def exact(coordinates: Mapping[str, fmpq]) -> Values:
    return {name: to_gmp(value) for name, value in coordinates.items()}


def _is_computed(definition: Definition, point: Values) -> bool:
    """Not a root, which may be irrational, nor a division by zero, which may be any number."""
    if definition.operation == "division":
        return bool(value_at(definition.arguments[1], point))
    return definition.operation not in _ROOTS


class Rounding:
    def __init__(self, task: Task) -> None:
        self._task, self._scope = task, task.scope
        self.definitions = _standing(task.definitions, task.scope)
        defined = {definition.name for definition in self.definitions}
        self._stated = [name for name in task.scope.variables if name not in defined]
        self._fixed: dict[tuple[tuple[str, mpq], ...], Task] = {}
        self._visited: list[Values] = []

    def _whole(self, guess: Values, names: Iterable[str]) -> Values:
        integers, zero = self._scope.integers, mpq(0)
        values = {x: guess.get(x, zero) for x in names}
        return {x: mpq(round(v)) if x in integers else v for x, v in values.items()}

    def around(self, guess: Values | None, count: int, turn: Turn) -> Search[None]:
        """Exact tries, in which the defined variables are computed; roots only nearly."""
        task, found = self._task, []
        roots = [d.constraints()[-1] for d in self.definitions if d.operation in _ROOTS]
        loose = set(conjuncts(roots))
        hypotheses = [h for h in reversed(self._scope.hypotheses) if h not in loose]
        centre = None if guess is None else self._whole(guess, self._stated)
        for near in points.nearby(self._scope, self._stated, centre, count):
            point = self._whole(near, self._stated)
            for definition in self.definitions:
                point[definition.name] = defined_value(definition, point)
            if all(holds(hypothesis, point) for hypothesis in hypotheses):
                found.append(point)
                if task.objective is None:
                    break
        objective = task.objective or Polynomial()
        if (best := min(found, key=lambda x: value_at(objective, x), default=None)) is None:
            return
        if all(holds(root, best) for root in roots):
            value, exactly = rational(value_at(objective, best)), as_point(best, self._scope)
            task.report(exactly if task.objective is None else PrimalBound(value, exactly))
        else:
            yield from self.fix(best, turn)

    def fix(self, guess: Values, turn: Turn) -> Search[Task | None]:
        """Returns the task that is left, unless it has no variable or is plainly infeasible."""
        task, scope = self._task, self._scope
        fixed = self._whole(guess, (x for x in scope.variables if x in scope.integers))
        for definition in self.definitions:
            if definition.names() <= fixed.keys() and _is_computed(definition, fixed):
                fixed[definition.name] = defined_value(definition, fixed)
        values = {name: Polynomial.constant(value) for name, value in fixed.items()}
        settled = (h for h in scope.hypotheses if h.names() <= fixed.keys())
        if len(fixed) == len(scope.variables) or not all(holds(h, fixed) for h in settled):
            return None
        if (key := tuple(fixed.items())) not in self._fixed:
            self._fixed[key] = self._rest(values)
        rest = self._fixed[key]
        yield from visit(rest, turn if rest.objective is None else turn.as_(Role.OBJECTIVE))
        stated = {r.left.substitute(values): r.left for r in relations(scope.hypotheses)}
        if found := rest.point or (rest.primal and rest.primal.point):
            point = points.extended(found, fixed, stated)
            reached = [task.reached(rest.primal.value)] if rest.primal else []
            if point.satisfies([*scope.hypotheses, *reached], scope.variables):
                task.report(PrimalBound(rest.primal.value, point) if rest.primal else point)
        self._descend([points.extended_curve(rest.curve.node, fixed)] if rest.curve else [])
        return rest

    def _rest(self, values: Mapping[str, Polynomial]) -> Task:
        task, scope = self._task, self._scope
        left = (points.substituted(h, values) for h in scope.hypotheses if h.names() - set(values))
        rest = Scope(tuple(x for x in scope.variables if x not in values)).assuming(*left)
        goals = frozenset(relations(points.substituted(goal, values) for goal in task.goals))
        definitions = (
            d._replace(arguments=tuple(p.substitute(values) for p in d.arguments))
            for d in self.definitions
        )
        objective = task.objective and task.objective.substitute(values)
        return real_task(task, rest, goals, objective, definitions)

    def remember(self) -> None:
        if primal := self._task.primal:
            point = self._whole(exact(primal.point.coordinates), self._scope.variables)
            self._visited = [*(p for p in self._visited[-_REMEMBERED:] if p != point), point]

    def follow(self, relaxed: Curve | None) -> None:
        """Look for a curve from the best point."""
        task = self._task
        if task.primal and not task.dual and not task.curve:
            self.remember()
            tried = paths(self._visited, relaxed.node if relaxed else None, self._stated)
            self._descend(curve_along(path, self.definitions, self._visited[-1]) for path in tried)

    def _descend(self, curves: Iterable[Json]) -> None:
        objective = self._task.objective or Polynomial()
        if curve := next((c for c in curves if descends(c, objective, self._scope)), None):
            self._task.report(Curve(curve))
