"""Proofs on a variety that holds a minimizer: gradient, KKT, Fritz John, tangency or polar."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

from gmpy2 import mpq

from sosproof.options import ASSUMPTIONS, InapplicableError, Options
from sosproof.presolve import splits
from sosproof.proof.nodes import Goals, Proof, completed, open_goals
from sosproof.runtime.recursion import Search
from sosproof.search.engine import Engine, Role, Turn
from sosproof.search.loop import refute
from sosproof.search.task import Task
from sosproof.sos.varieties import critical
from sosproof.sos.varieties.critical import Plan
from sosproof.sos.varieties.polar import equation_subsets, polar_nodes
from sosproof.sos.varieties.properness import with_witnesses
from sosproof.sos.varieties.sublevel import (
    Setting,
    setting_of,
    strengthening,
    weakening,
)
from sosverify.polynomial import Polynomial
from sosverify.problem import Relation
from sosverify.scope import Scope

_CRITICAL: dict[str, Callable[[Setting, float], Iterator[Plan]]] = {
    "gradient": critical.gradient,
    "kkt": critical.kkt,
    "fritz-john": critical.fritz_john,
    "tangency": critical.tangency,
    "tentacle": critical.tentacle,
}


class Tuning:
    least_budget = 0.25  # multipliers and minors make even the first relaxation cost as much
    # Past any of these, the varieties that nobody asked for are out of reach.
    most_variables, most_hypotheses, most_terms = 4, 5, 60
    margins = (mpq(1, 10**3), mpq(1, 10**9))  # for a strict claim: an easy one, and a safe one
    witness_monomials = 250  # times the root of the budget, as the linear algebra is quadratic
    polar_plans = 2  # further coordinates seldom succeed where these have failed


def is_small(scope: Scope) -> bool:
    terms = sum(len(h.left.terms) for h in scope.hypotheses if isinstance(h, Relation))
    is_few = len(scope.variables) <= Tuning.most_variables and terms <= Tuning.most_terms
    return is_few and len(scope.hypotheses) <= Tuning.most_hypotheses


def _named(options: Options, scope: Scope) -> str | None:
    """The reduction that the options ask for."""
    if options.method != "auto" or options.assume is None:
        return None if options.method in ("auto", "direct") else options.method
    if options.assume == "attained" and len(scope.hypotheses) > 1:
        return "fritz-john"
    return ASSUMPTIONS[options.assume][0]


class Reducer:
    """Applies a method to a task's scopes. It raises `InapplicableError` where that cannot be."""

    def __init__(self, task: Task) -> None:
        self._task, self._options = task, task.context.options
        self._witnessed: dict[Hashable, list[Plan]] = {}

    def varieties(self, scope: Scope, goal: Relation) -> list[Scope]:
        """The scopes on which the method that the options name takes its bound."""
        method, node = _named(self._options, scope), splits.by_alternatives(scope)
        if node := node or (weakening(scope, goal) if method else None):
            return [v for _, inner in open_goals(node, scope) for v in self.varieties(inner, goal)]
        if method is None:
            return [scope]
        plan = next(self._plans(method, setting_of(scope, goal), 1.0))
        return [inner for _, inner in open_goals(plan.node, scope)]

    def prove(self, method: str, turn: Turn, goals: Goals, scope: Scope) -> Search[Proof | None]:
        """First bring the scope to the form that a reduction takes."""
        again = partial(self.prove, method, turn)
        if node := splits.by_alternatives(scope):
            return (yield from completed(Proof(node), scope, partial(again, goals)))
        present = [h for h in scope.hypotheses if isinstance(h, Relation) and h in goals]
        goal = min(present, key=lambda h: (">", "!=", ">=", "=").index(h.symbol), default=None)
        if goal is None or goal.symbol == "=":
            raise InapplicableError("it needs an inequality to prove, or an objective")
        if goal.symbol == "!=" and (node := splits.by_sides(scope, goal)):
            sides = goals | {Relation(p, ">", Polynomial()) for p in (goal.left, -goal.left)}
            return (yield from completed(Proof(node), scope, partial(again, sides)))
        if goal.symbol == ">=":
            for margin in Tuning.margins:
                node, strict = strengthening(scope, goal, Polynomial.constant(margin))
                prove = partial(again, frozenset([strict]))
                if proof := (yield from completed(Proof(node), scope, prove)):
                    return proof
            return None
        if node := weakening(scope, goal):
            return (yield from completed(Proof(node), scope, partial(again, frozenset([goal]))))
        return (yield from self._by_plans(method, turn, setting_of(scope, goal), goal))

    def _by_plans(
        self, method: str, turn: Turn, setting: Setting, goal: Relation
    ) -> Search[Proof | None]:
        prove = partial(refute, self._task, turn.as_(Role.DIRECT), goals=frozenset([goal]))
        scope, assume, conditional = setting.scope, self._options.assume, None
        for plan in self._plans(method, setting, turn.budget):
            if self._options.method == "auto" and assume is None and not plan.witnesses:
                continue
            if not (proof := (yield from completed(Proof(plan.node, method=method), scope, prove))):
                continue
            for witness in plan.witnesses if assume is None or plan.witnesses == [{}] else ():
                witnessed = replace(proof, node=proof.node | witness)
                if whole := (yield from completed(witnessed, scope, prove)):
                    return whole
            conditional = conditional or replace(proof, is_conditional=True)
        return conditional

    def _plans(self, method: str, setting: Setting, budget: float) -> Iterator[Plan]:
        if method != "polar":
            yield from _CRITICAL[method](setting, self._task.hints.radius)
            return
        for subset in equation_subsets(setting):
            plans = [] if self._options.assume else self._witnessed_plans(subset, budget)
            yield from plans
            for node in [] if plans else polar_nodes(subset, generic=True):
                yield Plan(node, [{}] * (len(node["varieties"]) == 1))

    def _witnessed_plans(self, setting: Setting, budget: float) -> list[Plan]:
        content = setting.scope.hypotheses, setting.objective, setting.constraints
        if not self._witnessed.get(content):
            self._task.context.announce("looking for proper coordinates")
            most = round(Tuning.witness_monomials * budget**0.5)
            nodes = (with_witnesses(setting, node, most) for node in polar_nodes(setting))
            found = islice(filter(None, nodes), Tuning.polar_plans)
            self._witnessed[content] = [Plan(node, [{}]) for node in found]
        return self._witnessed[content]


class NamedMethod(Engine):
    """The one that `--method` or `--assume` asks for."""

    name = "named method"

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self._reducer, self._method = Reducer(task), _named(self.options, self.scope)

    def cost(self, turn: Turn) -> float | None:
        return None if self._method is None else 0.0

    def run(self, turn: Turn) -> Search[None]:
        search = self._reducer.prove(str(self._method), turn, self.task.goals, self.scope)
        self.task.report((yield from search))


class Varieties(NamedMethod):
    """Those that can be had without an assumption."""

    name = "varieties"

    def cost(self, turn: Turn) -> float | None:
        is_open = self.options.method == "auto" and self.options.order is None
        return Tuning.least_budget if is_open and is_small(self.scope) else None

    def run(self, turn: Turn) -> Search[None]:
        first = "fritz-john" if len(self.scope.hypotheses) > 1 else "gradient"
        for method in (first, "tangency", "polar"):
            try:
                proof = yield from self._reducer.prove(method, turn, self.task.goals, self.scope)
            except InapplicableError:
                continue
            self.statistics.techniques[f"the {method} reduction"] = None
            if proof and not proof.is_conditional:
                self.task.report(proof)
                return
