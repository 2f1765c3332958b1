"""A certificate's top level: the problem, the claim, and the evidence that each claim needs."""

from collections.abc import Container

from sosverify import limits
from sosverify.definitions import ARITY, Definition, qualified
from sosverify.document import Node
from sosverify.errors import InputError, excerpt
from sosverify.formula import FALSE
from sosverify.names import naming_fault
from sosverify.points import check_curve, check_point, require_holds
from sosverify.polynomial import Polynomial
from sosverify.problem import SIGNS, Formula, Junction, Objective, Problem, Relation
from sosverify.report import Report, fraction
from sosverify.rules import check_proof
from sosverify.scope import Scope

FORMAT = "sosproof-certificate"
VERSION = 1
_HEADER = ("format", "version", "problem", "claim")


def check_certificate(root: Node, expected: Problem | None) -> Report:
    if not isinstance(root.value, dict) or root.value.get("format") != FORMAT:
        raise InputError(f'not a certificate: it has no "format": "{FORMAT}"')
    version = root.value.get("version")
    if type(version) is not int or version != VERSION:
        raise InputError(f'unknown certificate version: this sosverify needs "version": {VERSION}')
    problem = read_stated_problem(root["problem"])
    if expected is not None and (part := problem.difference(expected)):
        root["problem"].reject(f"the certificate is about another problem: not the same {part}")
    goal, status = problem.goal, root["claim"]["status"]
    if isinstance(goal, Objective):
        checks = {"bounded": _bounded, "unbounded": _unbounded, "infeasible": _infeasible}
        report = checks[status.choice(checks)](root, problem, goal)
    elif status.choice(("proved", "refuted")) == "proved":
        report = _proved(root, problem, goal)
    else:
        report = _refuted(root, problem, goal)
    report = report._replace(claim=qualified(str(report.claim), problem.definitions))
    if report.assumptions:
        return report._replace(verdict="conditional", status="conditional")
    return report


def read_stated_problem(node: Node) -> Problem:
    variables = node["variables"].new_names(())
    names, definitions = set(variables), []
    for entry in node["definitions"].items() if "definitions" in node else []:
        definitions.append(_read_definition(entry, names))
        names.add(definitions[-1].name)
    if fault := naming_fault([*variables, *(definition.name for definition in definitions)]):
        node["definitions"].reject(f"'{excerpt(fault[0])}' {fault[1]}")
    constraints = tuple(_read_formula(entry, names) for entry in node["constraints"].items())
    key = next((key for key in ("minimize", "maximize") if key in node), "prove")
    node.only("variables", "definitions", "constraints", key)
    if key == "prove":
        return Problem.defining(
            variables, constraints, _read_formula(node[key], names), definitions
        )
    objective = Objective(
        "minimize" if key == "minimize" else "maximize", node[key].polynomial(names)
    )
    return Problem.defining(variables, constraints, objective, definitions)


def _read_definition(node: Node, names: Container[str]) -> Definition:
    """It may use only the names before it, so that no definition is circular."""
    operation = node["operation"].choice(ARITY)
    node.only("name", "operation", "arguments", *(["condition"] if operation == "ite" else []))
    arguments = tuple(
        entry.polynomial(names) for entry in node["arguments"].items(ARITY[operation])
    )
    node["arguments"].require(ARITY[operation] or len(arguments) >= 2, "expected two or more")
    condition = _read_formula(node["condition"], names) if operation == "ite" else None
    return Definition(node["name"].text(), operation, arguments, condition)


def _read_formula(node: Node, names: Container[str], depth: int = 0) -> Formula:
    limits.require(depth, limits.NESTING, "the depth of a formula")
    for word in ("and", "or"):
        if word in node:
            node.only(word)
            parts = tuple(_read_formula(part, names, depth + 1) for part in node[word].items())
            node[word].require(len(parts) >= 2, "expected two formulas or more")
            return Junction("and" if word == "and" else "or", parts)
    node.only("left", "relation", "right")
    left, right = node["left"].polynomial(names), node["right"].polynomial(names)
    return Relation(left, node["relation"].choice(SIGNS), right)


def _points(problem: Problem) -> str:
    """The feasible set in words, to follow 'for all' or 'there are'."""
    points = f"real {', '.join(problem.stated_variables)}" if problem.stated_variables else "points"
    conditions = " and ".join(map(str, problem.stated_constraints))
    return f"{points} with {conditions}" if conditions else points


def _no_solution(root: Node, problem: Problem, *extra: Formula) -> tuple[str, ...]:
    scope = Scope(problem.variables).assuming(*problem.constraints, *extra)
    return check_proof(root["proof"], scope)


def _some_solution(root: Node, problem: Problem, extra: Formula) -> None:
    signs = check_point(root["point"], problem.variables)
    for formula in (*problem.constraints, extra):
        require_holds(root["point"], formula, signs)


def _require_plain_claim(root: Node, evidence: str) -> None:
    root.only(*_HEADER, evidence)
    root["claim"].only("status")


def _proved(root: Node, problem: Problem, claim: Formula) -> Report:
    _require_plain_claim(root, "proof")
    assumptions = _no_solution(root, problem, claim.negation())
    words = f"for all {_points(problem)}: {claim}"
    if claim == FALSE:
        words = f"there are no {_points(problem)}"
    return Report("valid", "proved", words, assumptions=assumptions)


def _refuted(root: Node, problem: Problem, claim: Formula) -> Report:
    _require_plain_claim(root, "point")
    _some_solution(root, problem, claim.negation())
    words = f"there are {_points(problem)}"
    if claim != FALSE:
        words += f" for which this is false: {claim}"
    return Report("valid", "refuted", words)


def _infeasible(root: Node, problem: Problem, _: Objective) -> Report:
    _require_plain_claim(root, "proof")
    words = f"there are no {_points(problem)}"
    return Report("valid", "infeasible", words, assumptions=_no_solution(root, problem))


def _unbounded(root: Node, problem: Problem, objective: Objective) -> Report:
    _require_plain_claim(root, "curve")
    curve = check_curve(root["curve"], problem.variables)
    for constraint in problem.constraints:
        require_holds(root["curve"], constraint, curve.signs)
    side, sign = ("lower", -1) if objective.sense == "minimize" else ("upper", 1)
    order, signs = curve.leading_term(objective.polynomial)
    root["curve"].require(order > 0 and signs == {sign}, "the objective does not diverge that way")
    words = f"over the {_points(problem)}: {objective.polynomial} has no {side} bound"
    return Report("valid", "unbounded", words)


def _bounded(root: Node, problem: Problem, objective: Objective) -> Report:
    claim = root["claim"]
    claim.only("status", "lower", "upper")
    near, far = ("lower", "upper") if objective.sense == "minimize" else ("upper", "lower")
    root.only(*_HEADER, "proof", *(["point"] if far in claim else []))
    bound = objective.never_better(Polynomial.constant(claim[near].number()))
    assumptions = _no_solution(root, problem, bound.negation())
    words = f"for all {_points(problem)}: {bound}"
    if far in claim:
        reached = objective.at_least_as_good(Polynomial.constant(claim[far].number()))
        _some_solution(root, problem, reached)
        words += f"; and at one such point it is {reached.symbol} {reached.right}"
    lower, upper = (
        fraction(claim[side].number()) if side in claim else None for side in ("lower", "upper")
    )
    return Report("valid", "bounded", words, lower, upper, assumptions)
