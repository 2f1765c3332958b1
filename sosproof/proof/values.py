"""Exact values as the certificate format spells them."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterator, Sequence
from itertools import repeat
from typing import TYPE_CHECKING, Any

from sosverify.definitions import SINCE_VERSION_2, Definition
from sosverify.polynomial import Polynomial, monomial_text
from sosverify.problem import Formula, Instance, Objective, Problem, Relation
from sosverify.rules.derivation import INFERENCES, REFUTATIONS

if TYPE_CHECKING:
    from sosverify.synthesis import Synthesis, Unknown

Json = dict[str, Any]

_LINE_WIDTH = 100  # as in the source code
_encode = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode
_STEPS = [[word] for word in (*INFERENCES, *REFUTATIONS)]


def polynomial_json(polynomial: Polynomial) -> dict[str, str]:
    return {monomial_text(monomial): str(c) for monomial, c in polynomial.sorted_terms()}


def formula_json(formula: Formula) -> Json:
    if isinstance(formula, Relation):
        left, right = polynomial_json(formula.left), polynomial_json(formula.right)
        return {"left": left, "relation": formula.symbol, "right": right}
    return {formula.word: [formula_json(part) for part in formula.parts]}


def definition_json(definition: Definition) -> Json:
    arguments = [polynomial_json(argument) for argument in definition.arguments]
    node: Json = {"name": definition.name, "operation": definition.operation}
    if definition.condition is not None:
        node["condition"] = formula_json(definition.condition)
    return node | {"arguments": arguments}


def problem_json(problem: Problem) -> Json:
    goal = problem.goal
    if isinstance(goal, Objective):
        wanted: Json = {goal.sense: polynomial_json(goal.polynomial)}
    else:
        wanted = {"prove": formula_json(goal)}
    constraints = [formula_json(constraint) for constraint in problem.stated_constraints]
    declared: Json = {"variables": list(problem.stated_variables)}
    if problem.stated_integers:
        declared["integers"] = list(problem.stated_integers)
    if problem.definitions:
        declared["definitions"] = list(map(definition_json, problem.definitions))
    return {**declared, "constraints": constraints, **wanted}


def unknown_json(unknown: Unknown) -> Json:
    if not unknown.variables:
        return {"name": unknown.name}
    node: Json = {"name": unknown.name, "variables": list(unknown.variables)}
    if unknown.monomials is not None:
        return node | {"monomials": list(map(monomial_text, unknown.monomials))}
    return (
        node | {"least": unknown.least} | ({} if unknown.most is None else {"most": unknown.most})
    )


def synthesis_json(synthesis: Synthesis) -> Json:
    node: Json = {
        "variables": list(synthesis.variables),
        "find": list(map(unknown_json, synthesis.unknowns)),
        "require": [problem_json(requirement.symbolic) for requirement in synthesis.requirements],
    }
    if synthesis.objective:
        node |= problem_json(synthesis.objective.symbolic)
        del node["constraints"]
    return node


def instance_json(instance: Instance) -> Json:
    return {"quantifier": instance.quantifier, "terms": list(instance.terms)}


def least_version(problem: Problem, proof: Json | None) -> int:
    """The first of the format that has all that they use."""
    is_new = any(definition.operation in SINCE_VERSION_2 for definition in problem.definitions)
    rules = (v.get("rule") for layer in _layers(proof) for v in layer if isinstance(v, dict))
    return 2 if is_new or problem.stated_integers or "derivation" in rules else 1


def length(value: object) -> int:
    return len(json.dumps(value))


def depth(value: object) -> int:
    return sum(1 for _ in _layers(value))


def _layers(value: object) -> Iterator[Sequence[object]]:
    layer = [value]
    while layer := [v for v in layer if isinstance(v, dict | list)]:
        yield layer
        layer = [c for v in layer for c in _nested(v)]


def _nested(value: object) -> Collection[object]:
    """Of a derivation, only the steps that embed a proof can be deep."""
    if isinstance(value, dict) and isinstance(steps := value.get("steps"), list):
        return [[step for step in steps if step[0] == "proof"]]
    return _children(value)


def _children(value: object) -> Collection[object]:
    return value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()


def layout(value: object, indent: str = "") -> str:
    """JSON for reading: short values, polynomials, matrix rows and steps stay on one line."""
    children = _children(value)
    is_flat = not any(isinstance(child, dict | list) for child in children)
    if is_flat or len(indent) == _LINE_WIDTH or _is_short(value):  # a deep proof is not all spaces
        return _encode(value)
    inner = indent + " "
    is_steps = isinstance(value, list) and isinstance(value[0], list) and value[0][:1] in _STEPS
    lines = list(map(_encode, children) if is_steps else map(layout, children, repeat(inner)))
    if isinstance(value, dict):
        lines = [f"{_encode(key)}: {line}" for key, line in zip(value, lines, strict=True)]
    opening, closing = "{}" if isinstance(value, dict) else "[]"
    return f"{opening}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{closing}"


def _is_short(value: object) -> bool:
    """Each part takes a few characters, so counting them spares the encoding of a long value."""
    parts = [value]
    for part in parts:
        if len(parts) + len(children := _children(part)) > _LINE_WIDTH // 2:
            return False
        parts += children
    return length(value) <= _LINE_WIDTH
