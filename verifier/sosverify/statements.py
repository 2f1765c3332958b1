"""Problems, definitions and formulas, as a certificate spells them."""

from collections.abc import Collection, Container, Mapping, Sequence

from sosverify import limits
from sosverify.definitions import ARITY, SINCE_VERSION_2, Definition
from sosverify.document import Node
from sosverify.errors import excerpt
from sosverify.formula import SIGNS, Formula, Junction, Relation
from sosverify.names import naming_fault
from sosverify.problem import Instance, Objective, Problem

_Arities = Mapping[str, int | None]


def read_stated_problem(
    node: Node, unknowns: Collection[str] = (), operations: _Arities = ARITY
) -> Problem:
    variables = node["variables"].new_names(unknowns)
    listed = node["integers"].since(2).items() if "integers" in node else []
    stated = set(variables)
    integers = tuple(entry.choice(stated) for entry in listed)
    definitions, names = read_definitions(node, [*variables, *unknowns], operations)
    constraints = tuple(read_formula(entry, names) for entry in node["constraints"].items())
    key = read_sense(node) or "prove"
    node.only("variables", "integers", "definitions", "constraints", key)
    goal = read_formula(node[key], names) if key == "prove" else read_objective(node, key, names)
    return Problem.defining(variables, constraints, goal, definitions, integers)


def read_definitions(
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


def read_sense(node: Node) -> str | None:
    return next((key for key in ("minimize", "maximize") if key in node), None)


def read_objective(node: Node, key: str, names: Container[str]) -> Objective:
    return Objective("minimize" if key == "minimize" else "maximize", node[key].polynomial(names))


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
