"""The one way from evidence to an answer: through the verifier, and in its words."""

from dataclasses import replace
from typing import cast

from sosproof.options import Options
from sosproof.proof.nodes import Proof
from sosproof.proof.values import Json, depth, instance_json, layout, least_version, problem_json
from sosproof.result import Result, Status
from sosverify import limits
from sosverify.api import verify_against
from sosverify.certificate import FORMAT
from sosverify.problem import Objective, Problem
from sosverify.readers.source import Source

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
    limits.require(depth(document), limits.JSON_DEPTH, "the depth of the proof that was found")
    text = layout(document) + "\n"
    report = verify_against(Source(text, "the certificate"), problem)
    if report.verdict == "invalid":
        raise RuntimeError(
            f"the verifier rejected a certificate: {report.reason}, at {report.place}"
        )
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


def without_false_points(problem: Problem, result: Result) -> Result:
    """The points of a weakened problem need not be the user's, so none is shown."""
    if problem.weakening is None:
        return result
    bare = replace(result, counterexample=None, feasible_point=None, feasible_value=None)
    return replace(bare, optimizers=(), optimizer_ideal=(), flat_extension=None)
