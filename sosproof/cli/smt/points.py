"""The point of an earlier `sat`, extended to the variables of another query."""

import json
from contextlib import suppress

from gmpy2 import mpq

from sosproof.cli.smt.model import Model, Number
from sosproof.options import Options
from sosproof.proof.values import Json
from sosproof.search.at_once import answer_at_once
from sosverify.document import Node
from sosverify.errors import InputError, RejectedError
from sosverify.formula import FALSE, Formula, Junction, Relation
from sosverify.points import check_point, require_holds
from sosverify.polynomial import Polynomial
from sosverify.problem import Problem
from sosverify.readers.smtlib_terms import Terms


def _satisfies(point: Json, problem: Problem) -> bool:
    """The latest constraints are the likeliest to fail."""
    with suppress(RejectedError, InputError):
        signs = check_point(node := Node(point), problem.variables, problem.integers)
        for constraint in reversed(problem.constraints):
            require_holds(node, constraint, signs)
        return True
    return False


def by_evaluation(point: Json, problem: Problem, terms: Terms) -> Json | None:
    """A new constant is zero unless an equation defines it, and a new term has its value."""
    key = "centre" if point["kind"] == "box" else "coordinates"
    coordinates = {name: point[key].get(name) for name in problem.variables}
    if new := [name for name, given in coordinates.items() if given is None]:
        try:
            (model := Model(terms, Node(point))).solve(problem.constraints)
            values = model.define(new)
        except InputError:
            return None
        coordinates |= {name: _spelled(value, point["kind"]) for name, value in values.items()}
    return extended if _satisfies(extended := point | {key: coordinates}, problem) else None


def _spelled(value: Number, kind: str) -> object:
    if isinstance(value, mpq):
        return {"1": str(value)} if kind == "algebraic" else str(value)
    return value.coordinate()


def by_solving(point: Json, problem: Problem, options: Options) -> Json | None:
    """With the old variables fixed, what is left is often linear, or small."""
    old = point["coordinates"] if point["kind"] == "rational" else {}
    kept = {name: old[name] for name in problem.variables if name in old}
    new = tuple(name for name in problem.variables if name not in kept)
    if not kept or not new:
        return None
    values = {name: Polynomial.constant(mpq(text)) for name, text in kept.items()}
    affected = (formula for formula in problem.constraints if formula.names() - kept.keys())
    constraints = tuple(_substituted(formula, values) for formula in affected)
    integers = tuple(name for name in problem.integers if name not in kept)
    result = answer_at_once(Problem(new, constraints, FALSE, (), integers), options)
    if result is None or result.status != "refuted":
        return None
    found = point_of(str(result.certificate))
    extended = point | {"coordinates": kept | found.get("coordinates", {})}
    return extended if _satisfies(extended, problem) else None


def _substituted(formula: Formula, values: dict[str, Polynomial]) -> Formula:
    if isinstance(formula, Junction):
        return Junction(formula.word, tuple(_substituted(part, values) for part in formula.parts))
    left, symbol, right = formula
    return Relation((left - right).substitute(values), symbol, Polynomial())


def point_of(certificate: str) -> Json:
    point: Json = json.loads(certificate)["point"]
    return point
