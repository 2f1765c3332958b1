"""The methods that a user can name. Each shows a scope empty through its own reduction only."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

from gmpy2 import mpq

from sosproof.encode.nodes import open_goals
from sosproof.options import ASSUMPTIONS, Options
from sosproof.reduce import critical, splits
from sosproof.reduce.critical import Plan
from sosproof.reduce.polar import equation_subsets, polar_nodes
from sosproof.reduce.properness import with_witnesses
from sosproof.reduce.setting import InapplicableError, Setting, setting_of, strengthening, weakening
from sosproof.strategy.direct import DirectProver
from sosproof.strategy.proofs import Goals, Proof, complete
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
_AUTO_SHARE = 1 / 9  # of the budget, for each attempt inside a reduction that nobody asked for
_LEAST_AUTO_BUDGET = 0.25
_AUTO_VARIABLES = 4
_AUTO_CONSTRAINTS = 4
_AUTO_TERMS = 60
_MARGINS = (mpq(1, 10**3), mpq(1, 10**9))  # by which a strict claim is shown to hold
_WITNESS_MONOMIALS = 250  # times the square root of the budget
_POLAR_PLANS = 2


class Prover:
    def __init__(self, options: Options, announce: Callable[[str], None]) -> None:
        self._options = options
        self.direct = DirectProver(options.solver, options.order, announce)
        self._announce = announce
        self._witnessed: dict[Hashable, list[Plan]] = {}
        self.radius = 1.0  # of a ball that holds the minimizers

    def refute(self, scope: Scope, goals: Goals, budget: float) -> Proof | None:
        """Raises `InapplicableError` if the user named a method that does not fit."""
        method = self._named(scope)
        if method not in ("auto", "direct"):
            return self._by_method(method, scope, goals, budget)
        if (proof := self.direct.refute(scope, goals, budget)) or method == "direct":
            return proof
        if (
            self._options.order is None
            and budget * _AUTO_SHARE >= _LEAST_AUTO_BUDGET
            and is_small(scope)
        ):
            for method in (
                "fritz-john" if _is_constrained(scope) else "gradient",
                "tangency",
                "polar",
            ):
                try:
                    proof = self._by_method(method, scope, goals, budget * _AUTO_SHARE)
                except InapplicableError:
                    continue
                self.direct.techniques[f"the {method} reduction"] = None
                if proof and not proof.is_conditional:
                    return proof
        return None

    def _named(self, scope: Scope) -> str:
        if self._options.method != "auto" or self._options.assume is None:
            return self._options.method
        if self._options.assume == "attained" and _is_constrained(scope):
            return "fritz-john"
        return ASSUMPTIONS[self._options.assume][0]

    def varieties(self, scope: Scope, goal: Relation) -> list[Scope]:
        """The scopes on which the chosen method takes its bound."""
        if node := splits.by_alternatives(scope):
            return [v for _, inner in open_goals(node, scope) for v in self.varieties(inner, goal)]
        method = self._named(scope)
        if method in ("auto", "direct"):
            return [scope]
        if node := weakening(scope, goal):
            return self.varieties(open_goals(node, scope)[0][1], goal)
        plan = next(self._plans(method, setting_of(scope, goal), 1.0))
        return [inner for _, inner in open_goals(plan.node, scope)]

    def _by_method(self, method: str, scope: Scope, goals: Goals, budget: float) -> Proof | None:
        """First bring the scope to the form that a reduction takes."""
        again = partial(self._by_method, method, budget=budget)
        if node := splits.by_alternatives(scope):
            return complete(Proof(node), scope, lambda inner: again(inner, goals))
        present = [h for h in scope.hypotheses if isinstance(h, Relation) and h in goals]
        goal = min(present, key=lambda h: (">", "!=", ">=", "=").index(h.symbol), default=None)
        if goal is None or goal.symbol == "=":
            raise InapplicableError("it needs an inequality to prove, or an objective")
        if goal.symbol == "!=" and (node := splits.by_sides(scope, goal)):
            sides = goals | {Relation(p, ">", Polynomial()) for p in (goal.left, -goal.left)}
            return complete(Proof(node), scope, lambda inner: again(inner, sides))
        if goal.symbol == ">=":
            for margin in _MARGINS:
                node, strict = strengthening(scope, goal, Polynomial.constant(margin))
                if proof := complete(Proof(node), scope, partial(again, goals=frozenset([strict]))):
                    return proof
            return None
        if node := weakening(scope, goal):
            return complete(Proof(node), scope, lambda inner: again(inner, frozenset([goal])))
        return self._by_plans(method, setting_of(scope, goal), frozenset([goal]), budget)

    def _by_plans(self, method: str, setting: Setting, goals: Goals, budget: float) -> Proof | None:
        prove = partial(self.direct.refute, goals=goals, budget=budget)
        conditional = None
        for plan in self._plans(method, setting, budget):
            is_unasked = self._options.method == "auto" and self._options.assume is None
            if is_unasked and not plan.witnesses:
                continue
            proof = complete(Proof(plan.node, method=method), setting.scope, prove)
            if proof is None:
                continue
            for witness in (
                plan.witnesses if self._options.assume is None or plan.witnesses == [{}] else ()
            ):
                if whole := complete(
                    replace(proof, node=proof.node | witness), setting.scope, prove
                ):
                    return whole
            conditional = conditional or replace(proof, is_conditional=True)
        return conditional

    def _plans(self, method: str, setting: Setting, budget: float) -> Iterator[Plan]:
        if method != "polar":
            yield from _CRITICAL[method](setting, self.radius)
            return
        for subset in equation_subsets(setting):
            plans = [] if self._options.assume else self._witnessed_plans(subset, budget)
            yield from plans
            for node in [] if plans else polar_nodes(subset, generic=True):
                yield Plan(node, [{}] * (len(node["varieties"]) == 1))

    def _witnessed_plans(self, setting: Setting, budget: float) -> list[Plan]:
        content = setting.scope.hypotheses, setting.objective, setting.constraints
        if not self._witnessed.get(content):
            self._announce("looking for proper coordinates")
            most = round(_WITNESS_MONOMIALS * budget**0.5)
            found = filter(
                None, (with_witnesses(setting, node, most) for node in polar_nodes(setting))
            )
            self._witnessed[content] = [Plan(node, [{}]) for node in islice(found, _POLAR_PLANS)]
        return self._witnessed[content]


def _is_constrained(scope: Scope) -> bool:
    return len(scope.hypotheses) > 1


def is_small(scope: Scope) -> bool:
    terms = sum(len(h.left.terms) for h in scope.hypotheses if isinstance(h, Relation))
    is_few = (
        len(scope.variables) <= _AUTO_VARIABLES and len(scope.hypotheses) <= _AUTO_CONSTRAINTS + 1
    )
    return is_few and terms <= _AUTO_TERMS
