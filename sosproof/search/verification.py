"""The one way from evidence to an answer: through the verifier, and in its words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, cast

from sosproof.options import Options
from sosproof.proof.nodes import Proof
from sosproof.proof.values import (
    Json,
    depth,
    instance_json,
    layout,
    least_version,
    polynomial_json,
    problem_json,
    synthesis_json,
)
from sosproof.result import Result, Status
from sosverify import limits
from sosverify.api import verify_against
from sosverify.certificate import FORMAT
from sosverify.problem import Objective, Problem
from sosverify.readers.source import Source
from sosverify.report import Report

if TYPE_CHECKING:
    from sosverify.synthesis import Synthesis, Values

SATISFIED = "a point satisfies what was read"  # how the reason starts, for a weakened problem


def verified(
    problem: Problem, options: Options, claim: Json, evidence: Json, proof: Proof | None
) -> Result:
    reason = None
    if problem.weakening and evidence:
        reason = f"{SATISFIED}, but perhaps not the script: {problem.weakening}"
        if proof is None:
            return Result("unknown", options.method, reason=reason)
        is_least = isinstance(problem.goal, Objective) and problem.goal.sense == "minimize"
        near = "lower" if is_least else "upper"
        claim, evidence = {"status": claim["status"], near: claim[near]}, {}
    version = least_version(problem, proof.node if proof else None)
    header: Json = {"format": FORMAT, "version": version, "problem": problem_json(problem)}
    if problem.weakening and (instances := problem.weakening.instances):
        header |= {"version": 2, "instances": list(map(instance_json, instances))}
    document = header | {"claim": claim} | evidence | ({"proof": proof.node} if proof else {})
    text, report = _checked(document, problem)
    named, method = options.method, proof.method if proof else next(iter(evidence))
    unused = f"the {named} method was not used: the answer '{report.status}' needs no reduction"
    return Result(
        cast(Status, report.status),
        method,
        report.claim,
        report.lower,
        report.upper,
        report.assumptions,
        relaxation=proof.relaxation if proof else None,
        reason=reason,
        certificate=text,
        warnings=() if named in ("auto", "direct", method) else (unused,),
    )


def verified_values(
    synthesis: Synthesis, options: Options, values: Values, proofs: Sequence[Proof]
) -> Result:
    """The proofs are of `synthesis.problems(values)`, in order."""
    found = {unknown.name: polynomial_json(values[unknown.name]) for unknown in synthesis.unknowns}
    header: Json = {"format": FORMAT, "version": 2, "problem": synthesis_json(synthesis)}
    claim, nodes = {"status": "found", "values": found}, [proof.node for proof in proofs]
    text, report = _checked(header | {"claim": claim, "proofs": nodes}, synthesis)
    methods = {proof.method for proof in proofs}
    relaxations = [proof.relaxation for proof in proofs if proof.relaxation]
    return Result(
        cast(Status, report.status),
        methods.pop() if len(methods) == 1 else options.method,
        report.claim,
        report.lower,
        report.upper,
        report.assumptions,
        relaxation=max(relaxations, key=lambda relaxation: relaxation.side, default=None),
        certificate=text,
        values=report.values,
        value=report.value,
    )


def _checked(document: Json, problem: Problem | Synthesis) -> tuple[str, Report]:
    limits.require(depth(document), limits.JSON_DEPTH, "the depth of the proof that was found")
    text = layout(document) + "\n"
    report = verify_against(Source(text, "the certificate"), problem)
    if report.verdict == "invalid":
        raise RuntimeError(
            f"the verifier rejected a certificate: {report.reason}, at {report.place}"
        )
    return text, report


def without_false_points(problem: Problem, result: Result) -> Result:
    """The points of a weakened problem need not be the user's, so none is shown."""
    if problem.weakening is None:
        return result
    bare = replace(result, counterexample=None, feasible_point=None, feasible_value=None)
    return replace(bare, optimizers=(), optimizer_ideal=(), flat_extension=None)
