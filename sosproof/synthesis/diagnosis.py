"""Why nothing was found: which requirements conflict, and what to try.

Only a contradiction at sample points, or a counterexample, shows that no values exist.
"""

from collections.abc import Iterable, Sequence

from sosproof.options import Options
from sosproof.sos.solve.margin import Empty
from sosproof.synthesis.conditions import Condition, coefficients_of
from sosproof.synthesis.convex import Convex, is_affine
from sosproof.synthesis.method import Method, OneProgram
from sosproof.synthesis.solving import precisions
from sosverify.polynomial import Polynomial
from sosverify.problem import Problem
from sosverify.report import fraction, readable_text
from sosverify.synthesis import Synthesis

_SHOWN_POINTS = 4  # so that the reason can be read
_ZERO = Polynomial()


def diagnose(synthesis: Synthesis, method: Method, is_complete: bool) -> None:
    """`is_complete` if the method's templates have every term that the user allows."""
    judge, (_, problems, conditions, _) = method.judge, method.problem
    judge.announce("looking for requirements that conflict")
    is_convex = isinstance(method, OneProgram)
    if is_complete and (proof := _impossibility(conditions, problems)):
        judge.give_up(f"{proof}. {_remedies(synthesis, (), is_convex)}")
        return
    numbers = _conflict(conditions, method.options)
    cause = _shortfall(numbers, judge.unproved, is_convex)
    advice = _remedies(synthesis, [c for c in conditions if c.requirement in numbers], is_convex)
    judge.explain(f"{cause}, which does not show that there are none. {advice}")


def _named(numbers: Iterable[int]) -> str:
    *others, last = (str(number + 1) for number in sorted(set(numbers)))
    return f"requirements {', '.join(others)} and {last}" if others else f"requirement {last}"


def _impossibility(conditions: Sequence[Condition], problems: Sequence[Problem]) -> str | None:
    """A proof in words that no coefficients meet the conditions, if samples give one."""
    from sosproof.synthesis.samples import contradiction

    plain = [k for k, problem in enumerate(problems) if not problem.definitions + problem.integers]
    implied = [
        c
        for c in conditions
        if c.requirement in plain
        and is_affine([c], _ZERO)
        and not coefficients_of([c.claiming(_ZERO)])
    ]
    if not (samples := contradiction(implied)):
        return None
    for number in sorted({sample.requirement for sample in samples}):
        others = {sample.requirement for sample in samples} - {number}
        samples = contradiction([c for c in implied if c.requirement in others]) or samples
    reason = f"no values exist: {_named(s.requirement for s in samples)} cannot be met"
    shown = dict.fromkeys(
        ", ".join(f"{x} = {readable_text(fraction(value))}" for x, value in sample.point.items())
        for sample in samples
        if sample.point
    )
    if len(shown) > _SHOWN_POINTS:
        return f"{reason}, even at just {len(shown)} points"
    return reason + ", even at just " * bool(shown) + " and ".join(f"({point})" for point in shown)


def _conflict(conditions: Sequence[Condition], options: Options) -> list[int]:
    """Requirements whose first relaxation has no solution, but has one without any of them."""
    convex = [c for c in conditions if is_affine([c], _ZERO)]

    def is_met(numbers: Iterable[int]) -> bool:
        program = Convex([c for c in convex if c.requirement in numbers], _ZERO, options)
        return not isinstance(program.inside(0, precisions(program.family(0), "auto")[0]), Empty)

    kept = sorted({c.requirement for c in convex})
    if is_met(kept):
        return sorted({c.requirement for c in conditions if not is_affine([c], _ZERO)})
    for number in reversed(kept):
        if not is_met(rest := [other for other in kept if other != number]):
            kept = rest
    return kept


def _shortfall(numbers: Sequence[int], unproved: int | None, is_convex: bool) -> str:
    if not numbers:
        which = "a requirement" if unproved is None else _named([unproved])
        return f"no values were found for which {which} could be proved"
    together = " together" * (len(numbers) > 1)
    how = "the relaxations that were tried" if is_convex else "a local search"
    return f"no values were found: {how} could not meet {_named(numbers)}{together}"


def _remedies(synthesis: Synthesis, conditions: Sequence[Condition], is_convex: bool) -> str:
    """For these conditions, which are in conflict."""
    hints = []
    if capped := [u.name for u in synthesis.unknowns if u.most is not None or u.monomials]:
        hints.append(f"a higher degree for {', '.join(capped)}")
    if any(c.claim.names() & {*c.variables} for c in conditions):
        is_global = any(not c.hypotheses and c.claim.names() & {*c.variables} for c in conditions)
        hints.append("a bounded region after 'where'" if is_global else "smaller regions")
    hints.append(
        "smaller margins" if is_convex else "fixing one factor of each product of unknowns"
    )
    return f"Try {', '.join(hints[:-1])}{' or ' * (len(hints) > 1)}{hints[-1]}"
