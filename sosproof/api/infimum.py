"""`infimum`, for programs."""

import time
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from sosproof.formats.arguments import read_arguments
from sosproof.optimum import Infimum
from sosproof.options import DEFAULT_TIME_LIMIT, DEFAULT_TOLERANCE, Options, read_tolerance
from sosproof.result import Result
from sosproof.runtime.messages import Activity, Watch
from sosproof.runtime.supervisor import search, supervise
from sosverify.errors import InputError
from sosverify.problem import Objective, Problem
from sosverify.readers import read_problem


def infimum(
    problem: object = None,
    subject_to: Iterable[object] = (),
    *,
    minimize: object = None,
    maximize: object = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    certificate: bool = False,
    tolerance: str | float | Fraction = DEFAULT_TOLERANCE,
) -> Infimum:
    """The exact optimum as an algebraic number, and whether it is attained.

    The problem is stated as for `certify`, and must have an objective. The answer rests on a
    Groebner engine, not on the verifier; `certificate` asks for a checked enclosure of it as well,
    to within `tolerance`. Raises `InputError` for bad input.
    """
    started = time.monotonic()
    options = Options("auto", None, read_tolerance(tolerance), "auto", time_limit, None)
    read, warnings = read_arguments(problem, subject_to, minimize, maximize, read_problem)
    answer, interrupted = compute(read, options, started, certificate, lambda activity, best: None)
    answer = replace(answer, warnings=warnings + answer.warnings)
    if interrupted:
        raise KeyboardInterrupt(answer)
    return answer


def compute(
    problem: Problem,
    options: Options,
    started: float,
    certificate: bool,
    watch: Watch,
) -> tuple[Infimum, bool]:
    """The answer within the time limit, and whether the user interrupted the work."""
    if not isinstance(problem.goal, Objective):
        raise InputError("an infimum needs 'minimize' or 'maximize'; for a claim, use certify")
    if problem.weakening:
        raise InputError(f"an infimum needs the whole script: {problem.weakening}; use certify")
    if problem.integers:
        raise InputError("an infimum is over reals; for integers, floor, div or mod, use certify")
    nothing, activities = Result("unknown", options.method), ["starting"]

    def note(activity: Activity, best: Infimum) -> None:
        activities[0] = activity.text
        watch(activity, nothing)

    deadline = started + options.seconds
    ending = supervise(
        "sosproof.search.infimum", problem, options, deadline, Infimum("unknown"), note
    )
    answer, interrupted = ending.best, ending.interrupted
    if answer.status == "unknown" and ending.cut_short:
        reasons = (f"{ending.cut_short} while {activities[0]}", answer.reason)
        answer = replace(answer, reason="; ".join(filter(None, reasons)))
    elif certificate and not interrupted:
        checked, interrupted = search(problem, options, started, watch)
        answer = _with_certificate(answer, checked, problem.goal, options.tolerance)
    return replace(answer, seconds=time.monotonic() - started), interrupted


def _with_certificate(
    answer: Infimum, checked: Result, goal: Objective, tolerance: Fraction
) -> Infimum:
    if checked.status in ("unknown", "conditional"):
        missing = f"no certificate was found: {checked.reason}"
        return replace(answer, warnings=(*answer.warnings, missing))
    lower, upper = checked.lower, checked.upper
    if answer.interval is not None and checked.status == "bounded":
        low, high = answer.interval
        agrees = (lower is None or lower <= high) and (upper is None or low <= upper)
        allowed = 2 * tolerance * max(Fraction(1), low, -low)
        is_complete = lower is not None and upper is not None and upper - lower <= allowed
    else:
        is_complete = answer.status in (checked.status, "unknown")
        far = upper if goal.sense == "minimize" else lower
        is_vacuous = (answer.status, checked.status, far) == ("infeasible", "bounded", None)
        agrees = is_complete or is_vacuous
    if not agrees:
        raise RuntimeError("a verified certificate contradicts the exact optimum")
    warnings = () if is_complete else ("the certificate is weaker than the tolerance asks",)
    return replace(answer, certificate=checked.certificate, warnings=answer.warnings + warnings)
