"""Problems, definitions and formulas, as a certificate spells them."""

from collections.abc import Collection, Container, Mapping, Sequence

from sosverify import limits
from sosverify.calculus import Dependence, MisuseError, changed_variables
from sosverify.definitions import ARITY, CALCULUS, SINCE_VERSION_2, Definition
from sosverify.document import Node
from sosverify.errors import excerpt
from sosverify.formula import SIGNS, Formula, Junction, Relation
from sosverify.names import naming_fault
from sosverify.polynomial import Polynomial
from sosverify.problem import Instance, Objective, Problem
from sosverify.synthesis import Statement, Synthesis, Unknown

_Arities = Mapping[str, int | None]


def read_stated_problem(
    node: Node, unknowns: Collection[str] = (), operations: _Arities = ARITY
) -> Problem:
    variables = node["variables"].new_names(unknowns)
    listed = node["integers"].since(2).items() if "integers" in node else []
    stated = set(variables)
    integers = tuple(entry.choice(stated) for entry in listed)
    definitions, names = _read_definitions(node, [*variables, *unknowns], operations)
    constraints = tuple(read_formula(entry, names) for entry in node["constraints"].items())
    key = _sense(node) or "prove"
    node.only("variables", "integers", "definitions", "constraints", key)
    goal = read_formula(node[key], names) if key == "prove" else _read_objective(node, key, names)
    return Problem.defining(variables, constraints, goal, definitions, integers)


def _read_definitions(
    node: Node, declared: Sequence[str], operations: _Arities
) -> tuple[list[Definition], set[str]]:
    """The definitions, and all the names that are then in scope."""
    names, definitions = set(declared), []
    for entry in node["definitions"].items() if "definitions" in node else []:
        definitions.append(read_definition(entry, names, operations))
        names.add(definitions[-1].name)
    if fault := naming_fault([*declared, *(definition.name for definition in definitions)]):
        node["definitions"].reject(f"'{excerpt(fault[0])}' {fault[1]}")
    return definitions, names


def _sense(node: Node) -> str | None:
    return next((key for key in ("minimize", "maximize") if key in node), None)


def _read_objective(node: Node, key: str, names: Container[str]) -> Objective:
    return Objective("minimize" if key == "minimize" else "maximize", node[key].polynomial(names))


def read_values(node: Node, synthesis: Synthesis) -> dict[str, Polynomial]:
    node.only(*(unknown.name for unknown in synthesis.unknowns))
    values = {}
    for unknown in synthesis.unknowns:
        value = values[unknown.name] = node[unknown.name].polynomial(set(unknown.variables))
        node[unknown.name].require(unknown.admits(value), "a term is not in the template")
    return values


def read_synthesis(node: Node) -> Synthesis:
    variables, sense = node["variables"].new_names(()), _sense(node)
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
        definitions, names = _read_definitions(node, [*variables, *templates], CALCULUS)
        goal = _read_objective(node, sense, names)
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
    if definition.operation == "at" and len(definition.arguments) % 2 == 0:
        raise MisuseError("expected a value for each variable")
    is_plain = tuple(map(Polynomial.variable, changed)) == definition.arguments[1::2]
    if not is_plain or len(stated.intersection(changed)) < len(changed):
        raise MisuseError("every second argument must be a listed variable, and none may repeat")


def read_instance(node: Node) -> Instance:
    node.only("quantifier", "terms")
    return Instance(node["quantifier"].text(), tuple(term.text() for term in node["terms"].items()))


def read_definition(node: Node, names: Container[str], operations: _Arities = ARITY) -> Definition:
    """It may use only the names before it, so that no definition is circular."""
    operation = node["operation"].choice(operations)
    if operation in SINCE_VERSION_2:
        node["operation"].since(2)
    node.only("name", "operation", "arguments", *(["condition"] if operation == "ite" else []))
    arity = operations[operation]
    arguments = tuple(entry.polynomial(names) for entry in node["arguments"].items(arity))
    node["arguments"].require(arity or len(arguments) >= 2, "expected two or more")
    if operation == "root":
        index = arguments[1].constant_term()
        is_index = not arguments[1].degree() and index.denominator == 1 and index > 2
        node["arguments"].require(is_index, "the index of a root must be a whole number above 2")
    condition = read_formula(node["condition"], names) if operation == "ite" else None
    return Definition(node["name"].text(), operation, arguments, condition)


def read_formula(node: Node, names: Container[str], depth: int = 0) -> Formula:
    limits.require(depth, limits.NESTING, "the depth of a formula")
    for word in ("and", "or"):
        if word in node:
            node.only(word)
            parts = tuple(read_formula(part, names, depth + 1) for part in node[word].items())
            node[word].require(len(parts) >= 2, "expected two formulas or more")
            return Junction("and" if word == "and" else "or", parts)
    node.only("left", "relation", "right")
    left, right = node["left"].polynomial(names), node["right"].polynomial(names)
    return Relation(left, node["relation"].choice(SIGNS), right)
