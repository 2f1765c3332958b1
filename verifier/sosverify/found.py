"""The claim `found`: a problem with unknowns, their values, and a proof for each requirement."""

from collections.abc import Collection, Mapping, Sequence

from sosverify.calculus import Dependence, MisuseError, changed_variables
from sosverify.definitions import ARITY, CALCULUS, Definition, qualified
from sosverify.document import Node
from sosverify.errors import excerpt
from sosverify.names import naming_fault
from sosverify.polynomial import Polynomial
from sosverify.problem import ANOTHER_PROBLEM, Objective, Problem
from sosverify.report import WITH_VALUES, Report, fraction, with_decimals
from sosverify.rules import check_proof
from sosverify.scope import Scope
from sosverify.statements import read_definitions, read_objective, read_sense, read_stated_problem
from sosverify.synthesis import Statement, Synthesis, Unknown


def check_found(root: Node, expected: Synthesis | None) -> Report:
    synthesis = read_synthesis(root["problem"])
    if expected is not None and (part := synthesis.difference(expected)):
        root["problem"].reject(f"{ANOTHER_PROBLEM} {part}")
    root.only("format", "version", "problem", "claim", "proofs")
    root["claim"]["status"].choice(["found"])
    root["claim"].only("status", "values")
    values = read_values(root["claim"]["values"], synthesis)
    equations = (f"{name} = {with_decimals(str(value))}" for name, value in values.items())
    parts, assumptions = [WITH_VALUES + ", ".join(equations)], list[str]()
    for position, proof in enumerate(root["proofs"].items(len(synthesis.requirements))):
        requirement, number = synthesis.requirements[position], position + 1
        problem, shown = requirement.at(values), requirement.shown()
        assert not isinstance(problem.goal, Objective)
        gaps = check_proof(proof, Scope.of(problem).assuming(problem.goal.negation()))
        assumptions += (f"{gap}, in requirement {number}" for gap in gaps)
        words = qualified(f"for all {shown.points()}: {shown.goal}", shown.definitions)
        parts.append(f"({number}) {with_decimals(words)}")
    value = None
    if synthesis.objective is not None:
        reached = synthesis.objective_at(values)
        root["problem"].require(not reached.degree(), "the objective depends on a variable")
        parts.append(f"the objective {synthesis.objective} is {with_decimals(str(reached))}")
        value = fraction(reached.constant_term())
    # Like a point, the values bound the optimum from the far side only.
    lower, upper = (value, None) if synthesis.sense == "maximize" else (None, value)
    return Report("valid", "found", "; ".join(parts), lower, upper, tuple(assumptions))


def read_values(node: Node, synthesis: Synthesis) -> dict[str, Polynomial]:
    node.only(*(unknown.name for unknown in synthesis.unknowns))
    values = {}
    for unknown in synthesis.unknowns:
        value = values[unknown.name] = node[unknown.name].polynomial(set(unknown.variables))
        node[unknown.name].require(unknown.admits(value), "a term is not in the template")
    return values


def read_synthesis(node: Node) -> Synthesis:
    variables, sense = node["variables"].new_names(()), read_sense(node)
    node.only("variables", "find", "require", *(["definitions", sense] if sense else []))
    stated = set(variables)
    unknowns = tuple(_read_unknown(entry, stated) for entry in node["find"].since(2).items())
    if fault := naming_fault([*variables, *(unknown.name for unknown in unknowns)]):
        node["find"].reject(f"'{excerpt(fault[0])}' {fault[1]}")
    templates = {unknown.name: unknown.variables for unknown in unknowns}
    requirements, objective = [], None
    for entry in node["require"].items():
        entry.require("prove" in entry, "the field 'prove' is missing")
        problem = read_stated_problem(entry, templates, ARITY | CALCULUS)
        is_complete = stated <= set(problem.stated_variables)
        entry["variables"].require(is_complete, "a variable of the problem is missing")
        requirements.append(_statement(entry, problem, templates))
    node.require(unknowns and requirements, "expected an unknown and a requirement")
    if sense:
        definitions, names = read_definitions(node, [*variables, *templates], CALCULUS)
        goal = read_objective(node, sense, names)
        objective = _statement(node, Problem.defining(variables, (), goal, definitions), templates)
    return Synthesis(variables, unknowns, tuple(requirements), objective)


def _read_unknown(node: Node, stated: Collection[str]) -> Unknown:
    if "variables" not in node:
        node.only("name")
        return Unknown(node["name"].text())
    variables = node["variables"].new_names(())
    own = {entry.choice(stated) for entry in node["variables"].items()}
    if "monomials" in node:
        node.only("name", "variables", "monomials")
        monomials = tuple(entry.monomial(own) for entry in node["monomials"].items())
        return Unknown(node["name"].text(), variables, monomials=monomials)
    node.only("name", "variables", "least", "most")
    most = node["most"].natural() if "most" in node else None
    return Unknown(node["name"].text(), variables, node["least"].natural(), most)


def _statement(node: Node, problem: Problem, templates: Mapping[str, Sequence[str]]) -> Statement:
    dependence, stated = Dependence(templates), set(problem.stated_variables)
    for position, definition in enumerate(problem.definitions):
        try:
            if definition.operation in CALCULUS:
                _require_variables(definition, stated)
            dependence.add(definition)
        except MisuseError as error:
            node["definitions"].items()[position].reject(str(error))
    return Statement(problem)


def _require_variables(definition: Definition, stated: set[str]) -> None:
    changed = changed_variables(definition)
    if definition.operation == "at" and not len(definition.arguments) % 2:
        raise MisuseError("expected a value for each variable")
    is_plain = tuple(map(Polynomial.variable, changed)) == definition.arguments[1::2]
    if not is_plain or len(stated.intersection(changed)) < len(changed):
        raise MisuseError("every second argument must be a listed variable, and none may repeat")
