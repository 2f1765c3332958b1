"""Exact values as the certificate format spells them."""

import json
from typing import Any

from sosverify.polynomial import Polynomial, monomial_text
from sosverify.problem import Formula, Objective, Problem, Relation

Json = dict[str, Any]

_LINE_WIDTH = 100


def polynomial_json(polynomial: Polynomial) -> dict[str, str]:
    return {monomial_text(monomial): str(c) for monomial, c in polynomial.sorted_terms()}


def _formula_json(formula: Formula) -> Json:
    if isinstance(formula, Relation):
        left, right = polynomial_json(formula.left), polynomial_json(formula.right)
        return {"left": left, "relation": formula.symbol, "right": right}
    return {formula.word: [_formula_json(part) for part in formula.parts]}


def problem_json(problem: Problem) -> Json:
    goal = problem.goal
    if isinstance(goal, Objective):
        wanted: Json = {goal.sense: polynomial_json(goal.polynomial)}
    else:
        wanted = {"prove": _formula_json(goal)}
    constraints = [_formula_json(constraint) for constraint in problem.constraints]
    return {"variables": list(problem.variables), "constraints": constraints, **wanted}


def length(value: object) -> int:
    return len(json.dumps(value))


def layout(value: object, indent: str = "") -> str:
    """JSON for reading: short values, polynomials and matrix rows stay on one line."""
    children = (
        value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    )
    if not any(isinstance(child, dict | list) for child in children) or _is_short(value):
        return json.dumps(value, ensure_ascii=False)
    inner = indent + " "
    if isinstance(value, dict):
        lines = [
            f"{json.dumps(key, ensure_ascii=False)}: {layout(v, inner)}" for key, v in value.items()
        ]
    else:
        lines = [layout(child, inner) for child in children]
    opening, closing = "{}" if isinstance(value, dict) else "[]"
    return f"{opening}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{closing}"


def _is_short(value: object) -> bool:
    total = 0
    for piece in json.JSONEncoder().iterencode(value):
        total += len(piece)
        if total > _LINE_WIDTH:
            return False
    return True
