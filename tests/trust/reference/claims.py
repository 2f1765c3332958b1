"""The sections "Claims" and "Verdicts"."""

import json
from fractions import Fraction
from typing import NamedTuple

from tests.trust.reference.derivations import is_whole
from tests.trust.reference.encodings import (
    InvalidError,
    declared,
    fields,
    items,
    number,
    polynomial,
    require,
    word,
)
from tests.trust.reference.formulas import NEW_ARITIES, Scope, defining, formula, negation
from tests.trust.reference.points import check_curve, check_point
from tests.trust.reference.rules import prove
from tests.trust.reference.unknowns import with_values

HEADER = "format version problem claim"


class Outcome(NamedTuple):
    verdict: str
    status: str | None = None
    lower: Fraction | None = None
    upper: Fraction | None = None


def check(text):
    try:
        document = json.loads(text, object_pairs_hook=_object)
        word(document, "format", ["sosproof-certificate"])
        require(type(word(document, "version", [1, 2])) is int)
    except (ValueError, InvalidError):
        return Outcome("unreadable")
    try:
        missing = check_claim(document)
        require(document["version"] == 2 or not _needs_version_2(document))
    except InvalidError:
        return Outcome("invalid")
    claim = document["claim"]
    bounds = [number(claim[side]) if side in claim else None for side in ("lower", "upper")]
    if claim["status"] == "found":
        bounds = with_values(document["problem"], claim["values"])[1]
    if missing:
        return Outcome("conditional", "conditional", *bounds)
    return Outcome("valid", claim["status"], *bounds)


def _object(pairs):
    require(len(dict(pairs)) == len(pairs))
    return dict(pairs)


def _needs_version_2(document):
    new = {("rule", "derivation"), *(("operation", o) for o in NEW_ARITIES)}

    def uses(value):
        if isinstance(value, list):
            return any(map(uses, value))
        pairs = list(value.items()) if isinstance(value, dict) else []
        return any(pair in pairs for pair in new) or any(uses(part) for _, part in pairs)

    has_new_field = document["problem"].keys() & {"integers", "find"} or "instances" in document
    return has_new_field or uses(document)


def _read_problem(problem):
    """The variables, the integer variables and the constraints, with those of the definitions."""
    fields(problem, "variables constraints", "integers definitions prove minimize maximize")
    require(len(problem.keys() & {"prove", "minimize", "maximize"}) == 1)
    names, added, divisions = declared([], items(problem["variables"])), [], []
    integers = tuple(items(problem.get("integers", [])))
    require(all(x in names for x in integers))
    for definition in items(problem.get("definitions", [])):
        added += defining(definition, names, divisions)
        names = declared(names, [definition["name"]])
        is_inherited = problem.get("integers") and is_whole(definition, Scope(names, [], integers))
        integers += (definition["name"],) * bool(definition["operation"] == "floor" or is_inherited)
    return names, integers, [formula(c, names) for c in items(problem["constraints"])] + added


def check_claim(document):
    """How many witnesses are left out."""
    if "proofs" in document:
        return _check_found(document)
    fields(document, HEADER, "instances proof point curve")
    for instance in items(document.get("instances", [])):
        fields(instance, "quantifier terms")
        require(
            all(isinstance(x, str) for x in [instance["quantifier"], *items(instance["terms"])])
        )
    problem, claim = document["problem"], document["claim"]
    names, integers, constraints = _read_problem(problem)
    if "prove" in problem:
        fields(claim, "status")
        denial = negation(formula(problem["prove"], names))
        needs = {"proved": {"proof": [denial]}, "refuted": {"point": [denial]}}
        needed = needs[word(claim, "status", needs)]
    else:
        sense, sign = ("minimize", 1) if "minimize" in problem else ("maximize", -1)
        objective = sign * polynomial(problem[sense], names)
        needed = _needed_for_objective(claim, objective, sign)
    fields(document, " ".join([HEADER, *needed]), "instances")
    if "curve" in needed:
        check_curve(document["curve"], names, integers, constraints, objective)
    if "point" in needed:
        check_point(document["point"], names, integers, constraints + needed["point"])
    if "proof" in needed:
        scope = Scope(names, [], integers).assuming(*constraints, *needed["proof"])
        return prove(document["proof"], scope)
    return 0


def _check_found(document):
    fields(document, f"{HEADER} proofs")
    fields(document["claim"], "status values")
    word(document["claim"], "status", ["found"])
    problems, _ = with_values(document["problem"], document["claim"]["values"])
    plain = {"format": None, "version": None, "claim": {"status": "proved"}}
    pairs = zip(problems, items(document["proofs"], len(problems)), strict=True)
    return sum(check_claim(plain | {"problem": p, "proof": proof}) for p, proof in pairs)


def _needed_for_objective(claim, objective, sign):
    """Each piece of evidence, with its formulas beyond the constraints. The sense is minimize."""
    status = word(claim, "status", ["bounded", "infeasible", "unbounded"])
    if status != "bounded":
        fields(claim, "status")
        return {"proof" if status == "infeasible" else "curve": []}
    near, far = ("lower", "upper")[::sign]
    fields(claim, f"status {near}", far)
    needed = {"proof": [("<", objective - sign * number(claim[near]))]}
    if far in claim:
        needed["point"] = [("<=", objective - sign * number(claim[far]))]
    return needed
