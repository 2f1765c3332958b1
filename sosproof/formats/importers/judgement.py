"""From a decomposition to a verdict. `_verified` is the only place where one becomes valid."""

import time
from dataclasses import replace
from math import prod

from flint import fmpq, fmpq_mpoly

from sosproof.algebra.numbers import rational
from sosproof.formats.importers.decomposition import Decomposition, balance
from sosproof.formats.importers.diagnosis import at, exact, objection, short
from sosproof.formats.importers.generator import ask, feasible_zero, refute
from sosproof.formats.importers.outcome import Imported
from sosproof.formats.importers.proof import proof_of
from sosproof.formats.importers.repair import is_near, repaired
from sosproof.formats.importers.setting import Statement
from sosproof.proof.nodes import open_goals
from sosproof.proof.values import layout, problem_json
from sosproof.result import Result
from sosverify.api import verify_against
from sosverify.certificate import FORMAT, VERSION
from sosverify.polynomial import Polynomial
from sosverify.problem import Objective, Problem, Relation
from sosverify.readers.source import Source

_POINT_SECONDS = 5.0  # for a point that only illustrates a verdict
_PROOF_SHARE = 0.8  # of the time that is left; the rest is for such a point


def judge(setting: Statement, given: Decomposition, repair: bool, deadline: float) -> Imported:
    rejection = objection(setting, given)
    if rejection is None:
        return _complete(setting, given, deadline)
    if is_near(setting, given):
        if repair:
            return _repair(setting, given, rejection, deadline)
        rejection = _adding(rejection, "rounding may be the cause: try --repair")
    elif given.guesses and not given.is_exact():
        reason = f"a guess failed: {'; and '.join(given.guesses)}. With the nearest guess, "
        rejection = replace(rejection, reason=f"{reason}{rejection.reason}")
    elif repair:
        rejection = _adding(rejection, "that is too far off to be repaired")
    if given.faults and given.divisors and not setting.is_objective:
        denominator = prod(given.divisors, start=setting.one)
        denominator = prod((p for p, _ in denominator.factor_squarefree()[1]), start=setting.one)
        zero = Relation(setting.ring.lower(denominator), "=", Polynomial())
        found = refute(setting, setting.scope(given.bound).assuming(zero), _soon(deadline))
        if isinstance(found, Result) and found.counterexample is not None:
            failure = _false_at(setting, denominator, found.counterexample)
            return _adding(failure, f"besides, {rejection.reason}")
    return rejection


def _adding(rejection: Imported, remark: str) -> Imported:
    return replace(rejection, reason=f"{rejection.reason}; {remark}")


def _soon(deadline: float) -> float:
    return min(deadline, time.monotonic() + _POINT_SECONDS)


def _share(deadline: float) -> float:
    return _PROOF_SHARE * deadline + (1 - _PROOF_SHARE) * time.monotonic()


def _verified(setting: Statement, text: str) -> Imported:
    report = verify_against(Source(text, "the converted certificate"), setting.problem)
    if report.verdict != "valid":
        cause = report.reason or "it rests on an assumption"
        return Imported("invalid", reason=f"the verifier rejects the converted proof: {cause}")
    return Imported(
        "valid", report.status, report.claim, report.lower, report.upper, certificate=text
    )


def _complete(setting: Statement, given: Decomposition, deadline: float) -> Imported:
    """Close the cases that an exact identity leaves open, and ask the verifier."""
    proof, notes = proof_of(setting, given), given.notes
    for hole, scope in open_goals(proof, setting.scope(given.bound)):
        # The case begins with its first equation; only the numerator's is the target itself.
        added = (h for h in scope.hypotheses[setting.denial :] if isinstance(h, Relation))
        zero = setting.ring.lift(next(h.left for h in added if h.symbol == "="))
        is_tie = not any(zero == cone.value for cone, _ in given.denominators)
        case = (
            "the two sides are equal"
            if is_tie
            else f"the denominator {setting.show(zero)} vanishes"
        )
        found = refute(setting, scope, _share(deadline))
        if not isinstance(found, Result):
            hole.update(found)
            notes += (f"the case where {case} was not in the certificate; sosproof proved it",)
        elif found.counterexample is not None:
            return _false_at(setting, None if is_tie else zero, found.counterexample)
        else:
            point = None if is_tie else feasible_zero(setting, zero, _soon(deadline))
            where = "" if point is None else f", as it does at {at(point)}"
            reason = (
                f"the certificate does not cover the case where {case}{where}, and no proof of "
                "that case was found: try a longer --time-limit"
            )
            return Imported("invalid", reason=reason, point=point, notes=given.notes)
    header = {"format": FORMAT, "version": VERSION, "problem": problem_json(setting.problem)}
    text = layout(header | {"claim": setting.claim(given.bound), "proof": proof}) + "\n"
    return replace(_verified(setting, text), notes=notes)


def _false_at(
    setting: Statement, denominator: fmpq_mpoly | None, point: dict[str, float]
) -> Imported:
    if denominator is None:
        reason = f"the claim is strict, but its two sides are equal at {at(point)}"
    else:
        reason = (
            f"the denominator {setting.show(denominator)} vanishes at {at(point)}, "
            f"where the {'bound' if setting.is_objective else 'claim'} is false"
        )
    return Imported("invalid", reason=reason, point=point)


def _repair(
    setting: Statement, given: Decomposition, rejection: Imported, deadline: float
) -> Imported:
    mended = repaired(setting, given, (deadline + time.monotonic()) / 2)
    if mended is not None and (result := _complete(setting, mended, deadline)).verdict == "valid":
        result = replace(result, repair="projection")
        how = "repaired by rounding and an exact projection"
    else:
        found = ask(setting.problem, _share(deadline))
        if found.status not in ("proved", "bounded", "infeasible") or found.certificate is None:
            return _beyond_repair(setting, given, rejection, found, deadline)
        result = _verified(setting, found.certificate)
        if result.verdict != "valid":
            return result
        result = replace(result, repair="search", notes=given.notes)
        how = "no exact certificate was found near the given one; this one is from a new search"
    notes = [f"as given, it was not a proof: {rejection.reason}", how]
    bound = result.lower if setting.sign > 0 else result.upper
    if bound is not None:
        suggested, survives = short(given.bound * setting.sign, 15), exact(rational(bound))
        notes.append(f"the bound that survives is {survives}; the file suggested {suggested}")
    return replace(result, notes=(*result.notes, *notes))


def _beyond_repair(
    setting: Statement, given: Decomposition, rejection: Imported, found: Result, deadline: float
) -> Imported:
    if found.counterexample is not None:
        cause = f"it cannot be repaired: the claim is false at {at(found.counterexample)}"
    elif found.status == "unbounded":
        cause = "it cannot be repaired: the objective is unbounded"
    else:
        cause = "no repair was found: try a longer --time-limit"
    rejection = replace(_adding(rejection, cause), point=found.counterexample)
    if setting.is_objective or (bound := _surviving_bound(setting, given, deadline)) is None:
        return rejection
    return _adding(rejection, f"what survives is {setting.show(setting.target)} >= {exact(bound)}")


def _surviving_bound(setting: Statement, given: Decomposition, deadline: float) -> fmpq | None:
    """A verified lower bound on the polynomial that a claim says is not negative."""
    goal = Objective("minimize", setting.ring.lower(setting.target))
    weaker = Statement(Problem(setting.problem.variables, setting.problem.constraints, goal))
    mended = repaired(weaker, balance(weaker, given.numerator, given.denominators), deadline)
    lower = None if mended is None else _complete(weaker, mended, deadline).lower
    return None if lower is None else rational(lower)
