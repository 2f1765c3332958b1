"""The survey's computations: a local search, and the first orders of Lasserre's hierarchy."""

from collections.abc import Iterator
from dataclasses import replace

from flint import fmpq

from sosproof.algebra.numbers import rational
from sosproof.formats.explain.survey import Survey, reduction, subject
from sosproof.heuristics.incumbent import Incumbent
from sosproof.proof.certificate import Certificate
from sosproof.sos.hierarchy import MomentHierarchy
from sosverify.polynomial import Polynomial
from sosverify.problem import Relation
from sosverify.scope import Scope

_ORDERS = 4
_BUDGET = 2.0  # the estimated seconds that one relaxation may take
_TOLERANCE = fmpq(1, 10**6)
_WITNESSES = ("bounded", "floor", "singular")


def surveys(certificate: Certificate) -> Iterator[Survey]:
    """Each holds more than the last."""
    function, problem = subject(certificate), certificate.problem
    assert function is not None
    sign = 1 if function.sense == "minimize" else -1
    objective = function.polynomial.scaled(sign)
    feasible = Scope(problem.variables).assuming(*problem.constraints)
    incumbent = Incumbent(objective, feasible, _TOLERANCE)
    incumbent.explore(1, 0)
    if incumbent.optimizers():
        incumbent.widen()
    found = Survey(incumbent.optimizers())
    yield found
    # The hierarchy maximizes offset - objective, and wants the constant term 1.
    offset = objective.constant_term() + 1
    goal = Relation(objective, "<", Polynomial.constant(offset)).normal()
    sets = {"": [feasible.assuming(goal)]}
    degrees = (h.left.degree() for h in sets[""][0].hypotheses if isinstance(h, Relation))
    lowest = (max(degrees) + 1) // 2
    if (rule := reduction(certificate)) and (varieties := _varieties(certificate, goal)):
        sets[rule] = varieties
    elif not problem.constraints and _maximum(sets[""], goal, lowest) is None:
        gradient = map(objective.derivative, problem.variables)
        sets["gradient"] = [feasible.assuming(goal).assuming_each(gradient, "=")]
    for order in range(lowest, lowest + _ORDERS):
        for name, scopes in sets.items():
            value = _maximum(scopes, goal, order)
            bound = None if value is None else sign * float(rational(offset) - value)
            bounds = found.bounds | {name: found.bounds.get(name, {}) | {order: bound}}
            found = replace(found, bounds=bounds)
            yield found
    yield replace(found, is_complete=True)


def _varieties(certificate: Certificate, goal: Relation) -> list[Scope]:
    """The sets to which the proof's reduction passes, with `goal` in place of the denial."""
    proof, scopes = certificate.proof(), []
    assert proof is not None
    denial = proof.scope.hypotheses[proof.node["objective"].natural()]
    if not isinstance(denial, Relation) or (denial.left - goal.left).degree():
        return []
    for child in proof.children():
        if child.node.place.split("/")[2] not in _WITNESSES:
            hypotheses = tuple(goal if h == denial else h for h in child.scope.hypotheses)
            scopes.append(Scope(child.scope.variables, hypotheses))
    return scopes


def _maximum(scopes: list[Scope], goal: Relation, order: int) -> fmpq | None:
    values = []
    for scope in scopes:
        estimate = next(MomentHierarchy(scope, goal, {}, order).estimates(_BUDGET, "auto", 1), None)
        if estimate is None:
            return None
        values.append(estimate.value)
    return max(values)
