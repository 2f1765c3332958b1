"""What a certificate does not hold: the bound by order and the optimizers, in floats.

A local search and the first orders of Lasserre's hierarchy compute them afresh, in a process that
is killed when the time is up. Only that process loads the solvers. They prove nothing.
"""

import contextlib
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction

from flint import fmpq

from sosproof.algebra.numbers import rational
from sosproof.formats.explain.requirements import matrix_of
from sosproof.options import DEFAULT_TOLERANCE
from sosproof.proof.certificate import BASIC_RULES, AnyCertificate, Certificate, Step
from sosproof.runtime.child import Child
from sosverify.polynomial import Polynomial
from sosverify.problem import Relation
from sosverify.scope import Scope

_ORDERS = 4  # enough to show whether the bounds converge
_BUDGET = 2.0  # estimated seconds for one relaxation, so that several fit the time limit
_SIDE_CONDITIONS = ("bounded", "floor", "singular")  # sub-proofs that are about no variety


@dataclass(frozen=True)
class Survey:
    optimizers: list[dict[str, float]] = field(default_factory=list)
    # By the rule whose set was relaxed ("" for the feasible set), then by order. None: no bound.
    bounds: dict[str, dict[int, float | None]] = field(default_factory=dict)
    is_complete: bool = False


def survey(certificate: AnyCertificate, seconds: float) -> Survey | None:
    """None if there is nothing to compute, or no time. Both methods would ignore integrality."""
    if not isinstance(certificate, Certificate) or matrix_of(certificate.problem):
        return None  # a matrix's margin is always 0, at the zero vector
    function = certificate.function()
    if certificate.status not in ("proved", "bounded") or not seconds or function is None:
        return None
    if not function.polynomial.degree() or certificate.problem.integers:
        return None
    latest, deadline = Survey(), time.monotonic() + seconds
    with contextlib.closing(Child(_compute, certificate)) as child:
        for message in child.messages():
            latest = message or latest
            if time.monotonic() > deadline:
                break
    return latest


def _compute(certificate: Certificate, send: Callable[[Survey], None]) -> None:
    """Each survey that it sends holds more than the last."""
    from sosproof.heuristics.incumbent import Incumbent

    function, problem = certificate.function(), certificate.problem
    assert function is not None
    sign = 1 if function.sense == "minimize" else -1
    objective = function.polynomial.scaled(sign)
    feasible = Scope(problem.variables).assuming(*problem.constraints)
    incumbent = Incumbent(objective, feasible, rational(Fraction(DEFAULT_TOLERANCE)))
    incumbent.explore(1, 0)
    if incumbent.optimizers():
        incumbent.widen()
    found = Survey(incumbent.optimizers())
    send(found)
    # The hierarchy maximizes offset - objective, and wants the constant term 1.
    offset = objective.constant_term() + 1
    goal = Relation(objective, "<", Polynomial.constant(offset)).normal()
    sets = {"": [feasible.assuming(goal)]}
    degrees = (h.left.degree() for h in sets[""][0].hypotheses if isinstance(h, Relation))
    lowest = (max(degrees) + 1) // 2
    if (proof := certificate.proof()) and (varieties := _varieties(proof, goal)):
        sets[proof.rule] = varieties
    elif not problem.constraints and _maximum(sets[""], goal, lowest) is None:
        gradient = map(objective.derivative, problem.variables)
        sets["gradient"] = [feasible.assuming(goal).assuming_each(gradient, "=")]
    for order in range(lowest, lowest + _ORDERS):
        for name, scopes in sets.items():
            value = _maximum(scopes, goal, order)
            bound = None if value is None else sign * float(rational(offset) - value)
            bounds = found.bounds | {name: found.bounds.get(name, {}) | {order: bound}}
            found = replace(found, bounds=bounds)
            send(found)
    send(replace(found, is_complete=True))


def _varieties(proof: Step, goal: Relation) -> list[Scope]:
    """The sets to which the proof's reduction passes, with `goal` in place of the denial."""
    if proof.rule in (*BASIC_RULES, "derivation"):
        return []
    denial = proof.scope.hypotheses[proof.node["objective"].natural()]
    if not isinstance(denial, Relation) or (denial.left - goal.left).degree():
        return []
    scopes = []
    for child in proof.children():
        if child.node.place.split("/")[2] not in _SIDE_CONDITIONS:
            hypotheses = tuple(goal if h == denial else h for h in child.scope.hypotheses)
            scopes.append(Scope(child.scope.variables, hypotheses))
    return scopes


def _maximum(scopes: list[Scope], goal: Relation, order: int) -> fmpq | None:
    from sosproof.sos.hierarchy import MomentHierarchy

    values = []
    for scope in scopes:
        estimate = next(MomentHierarchy(scope, goal, {}, order).estimates(_BUDGET, "auto", 1), None)
        if estimate is None:
            return None
        values.append(estimate.value)
    return max(values)
