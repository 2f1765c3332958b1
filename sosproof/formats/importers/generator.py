"""What the generator is asked, within one time limit for the whole import."""

import json
import time
from fractions import Fraction

from flint import fmpq_mpoly

from sosproof.formats.importers.statement import Statement
from sosproof.options import DEFAULT_TOLERANCE, Options
from sosproof.proof.values import Json
from sosproof.result import Result
from sosproof.runtime.messages import CRASHED
from sosproof.runtime.supervisor import search
from sosverify.polynomial import Polynomial
from sosverify.problem import Formula, Junction, Problem, Relation
from sosverify.scope import Scope


def ask(problem: Problem, deadline: float) -> Result:
    started = time.monotonic()
    if deadline <= started:
        return Result("unknown", "auto")
    options = Options("auto", None, Fraction(DEFAULT_TOLERANCE), "auto", deadline - started, None)
    result, interrupted = search(problem, options, started, lambda activity, best: None)
    if interrupted:
        raise KeyboardInterrupt
    if result.status == "unknown" and (result.reason or "").startswith(CRASHED):
        raise RuntimeError(CRASHED)  # which says nothing about the certificate
    return result


def _claiming(problem: Problem, claim: Formula) -> Problem:
    return Problem(problem.variables, problem.constraints, claim, (), problem.integers)


def refute(statement: Statement, scope: Scope, deadline: float) -> Json | Result:
    """A proof that the scope is empty, or else the generator's answer.

    The hypotheses after the problem's constraints are posed as the denial of a claim. That keeps
    their numbers, so the proof fits where the scope came from.
    """
    parts = tuple(hypothesis.negation() for hypothesis in scope.hypotheses[statement.denial :])
    claim = parts[0] if len(parts) == 1 else Junction("or", parts)
    result = ask(_claiming(statement.problem, claim), deadline)
    if result.status != "proved" or result.certificate is None:
        return result
    proof: Json = json.loads(result.certificate)["proof"]
    return proof


def feasible_zero(
    statement: Statement, polynomial: fmpq_mpoly, deadline: float
) -> dict[str, float] | None:
    claim = Relation(statement.ring.lower(polynomial), "!=", Polynomial())
    return ask(_claiming(statement.problem, claim), deadline).counterexample
