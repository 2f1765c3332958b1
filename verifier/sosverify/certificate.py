"""A certificate's top level: the problem, the claim, and the evidence that each claim needs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sosverify.definitions import qualified
from sosverify.document import Node
from sosverify.errors import InputError
from sosverify.formula import FALSE
from sosverify.points import check_curve, check_point, require_holds
from sosverify.polynomial import Polynomial
from sosverify.problem import ANOTHER_PROBLEM, Formula, Instance, Objective, Problem
from sosverify.report import Report, fraction
from sosverify.rules import check_proof
from sosverify.scope import Scope
from sosverify.statements import read_instance, read_stated_problem

if TYPE_CHECKING:
    from sosverify.synthesis import Synthesis

FORMAT = "sosproof-certificate"
VERSIONS = (1, 2)
_HEADER = ("format", "version", "problem", "instances", "claim")


def check_certificate(root: Node, expected: Problem | Synthesis | None) -> Report:
    if not isinstance(root.value, dict) or root.value.get("format") != FORMAT:
        raise InputError(f'not a certificate: it has no "format": "{FORMAT}"')
    version = root.value.get("version")
    if type(version) is not int or version not in VERSIONS:
        raise InputError('unknown certificate version: this sosverify reads "version": 1 and 2')
    root.version = version
    if "find" in root["problem"] and not isinstance(expected, Problem):
        from sosverify.found import check_found

        report = check_found(root, expected)
    elif "find" not in root["problem"] and (expected is None or isinstance(expected, Problem)):
        report = _settled(root, expected)
    else:
        root["problem"].reject(f"{ANOTHER_PROBLEM} unknowns")
    if report.assumptions:
        return report._replace(verdict="conditional", status="conditional")
    return report


def _settled(root: Node, expected: Problem | None) -> Report:
    problem = read_stated_problem(root["problem"])
    listed = root["instances"].since(2).items() if "instances" in root else []
    instances = tuple(map(read_instance, listed))
    if expected is not None:
        _require_about(root, problem, instances, expected)
    goal, status = problem.goal, root["claim"]["status"]
    if isinstance(goal, Objective):
        checks = {"bounded": _bounded, "unbounded": _unbounded, "infeasible": _infeasible}
        report = checks[status.choice(checks)](root, problem, goal)
    elif status.choice(("proved", "refuted")) == "proved":
        report = _proved(root, problem, goal)
    else:
        report = _refuted(root, problem, goal)
    return report._replace(claim=qualified(str(report.claim), problem.definitions))


def _require_about(
    root: Node, problem: Problem, instances: tuple[Instance, ...], expected: Problem
) -> None:
    if part := problem.difference(expected):
        root["problem"].reject(f"{ANOTHER_PROBLEM} {part}")
    weakening = expected.weakening
    if instances != (weakening.instances if weakening else ()):
        root["instances"].reject("the problem has no such quantifiers")
    for evidence in ("point", "curve"):
        if weakening and evidence in root:
            root[evidence].reject(f"a {evidence} shows nothing of a weakened problem: {weakening}")


def _no_solution(root: Node, problem: Problem, *extra: Formula) -> tuple[str, ...]:
    return check_proof(root["proof"], Scope.of(problem).assuming(*extra))


def _some_solution(root: Node, problem: Problem, extra: Formula) -> None:
    signs = check_point(root["point"], problem.variables, problem.integers)
    for formula in (*problem.constraints, extra):
        require_holds(root["point"], formula, signs)


def _require_plain_claim(root: Node, evidence: str) -> None:
    root.only(*_HEADER, evidence)
    root["claim"].only("status")


def _proved(root: Node, problem: Problem, claim: Formula) -> Report:
    _require_plain_claim(root, "proof")
    assumptions = _no_solution(root, problem, claim.negation())
    words = f"for all {problem.points()}: {claim}"
    if claim == FALSE:
        words = f"there are no {problem.points()}"
    return Report("valid", "proved", words, assumptions=assumptions)


def _refuted(root: Node, problem: Problem, claim: Formula) -> Report:
    _require_plain_claim(root, "point")
    _some_solution(root, problem, claim.negation())
    words = f"there are {problem.points()}"
    if claim != FALSE:
        words += f" for which this is false: {claim}"
    return Report("valid", "refuted", words)


def _infeasible(root: Node, problem: Problem, _: Objective) -> Report:
    _require_plain_claim(root, "proof")
    words = f"there are no {problem.points()}"
    return Report("valid", "infeasible", words, assumptions=_no_solution(root, problem))


def _unbounded(root: Node, problem: Problem, objective: Objective) -> Report:
    _require_plain_claim(root, "curve")
    curve = check_curve(root["curve"], problem.variables, problem.integers)
    for constraint in problem.constraints:
        require_holds(root["curve"], constraint, curve.signs)
    side, sign = ("lower", -1) if objective.sense == "minimize" else ("upper", 1)
    order, signs = curve.leading_term(objective.polynomial)
    root["curve"].require(order > 0 and signs == {sign}, "the objective does not diverge that way")
    words = f"over the {problem.points()}: {objective.polynomial} has no {side} bound"
    return Report("valid", "unbounded", words)


def _bounded(root: Node, problem: Problem, objective: Objective) -> Report:
    claim = root["claim"]
    claim.only("status", "lower", "upper")
    near, far = ("lower", "upper") if objective.sense == "minimize" else ("upper", "lower")
    root.only(*_HEADER, "proof", *(["point"] if far in claim else []))
    bound = objective.never_better(Polynomial.constant(claim[near].number()))
    assumptions = _no_solution(root, problem, bound.negation())
    words = f"for all {problem.points()}: {bound}"
    if far in claim:
        reached = objective.at_least_as_good(Polynomial.constant(claim[far].number()))
        _some_solution(root, problem, reached)
        words += f"; and at one such point it is {reached.symbol} {reached.right}"
    lower, upper = (
        fraction(claim[side].number()) if side in claim else None for side in ("lower", "upper")
    )
    return Report("valid", "bounded", words, lower, upper, assumptions)
