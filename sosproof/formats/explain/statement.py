"""The whole explanation: what a certificate states, then its evidence."""

from collections.abc import Iterator

from sosproof.formats.explain.abridged import Abridged
from sosproof.formats.explain.outline import Block, Explanation, Line, Section
from sosproof.formats.explain.points import describe_curve, describe_point
from sosproof.formats.explain.proof import describe_proof
from sosproof.formats.explain.requirements import (
    as_matrix,
    as_written,
    caveats,
    found_statement,
    quantified,
)
from sosproof.formats.summary import safe_decimal
from sosproof.proof.certificate import AnyCertificate, Certificate, FoundCertificate
from sosverify.formula import FALSE
from sosverify.problem import Objective
from sosverify.report import readable_text

_HEADLINES = {
    "proved": "The claim is proved",
    "refuted": "The claim is false",
    "infeasible": "No point is feasible",
    "unbounded": "The objective is unbounded",
}
_LONGEST_HEADLINE_NUMBER = 24  # a longer one would not leave the headline on one line


def explain(certificate: AnyCertificate, is_full: bool = False) -> Explanation:
    if isinstance(certificate, FoundCertificate):
        headline, notation = "These values meet every requirement", Abridged(is_full)
        statement = list(found_statement(certificate))
        evidence = list(_requirements(certificate, notation))
        exception = ", except in the values and the numbered requirements"
    else:
        claim = certificate.root["claim"]
        bounds = {abs(certificate.bound(side)) for side in certificate.sides if side in claim}
        headline, notation = _headline(certificate), Abridged(is_full, bounds=bounds)
        # Never abridged: it is what the reader has to agree with.
        statement = _statement(certificate, Abridged(is_full=True, bounds=bounds))
        evidence = list(_evidence(certificate, notation))
        exception = ", except for the bounds" if bounds else ""
    footnote = "sosverify has checked this certificate in exact arithmetic."
    if assumptions := certificate.report.assumptions:
        headline = "Conditional: NOT a proof"
        statement += [f"ASSUMED, NOT PROVED: {text}." for text in assumptions]
        footnote = "sosverify has checked everything but the assumptions, in exact arithmetic."
    if notation.has_abridged:
        footnote += (
            " Here long sums are cut short, and numbers with a decimal point are rounded"
            f"{exception}; sosproof explain --full shows them exactly."
        )
    return Explanation(headline, Section("Statement", statement), evidence, footnote)


def _evidence(
    certificate: Certificate, notation: Abridged, requirement: int | None = None
) -> Iterator[Section]:
    if (proof := certificate.proof()) is not None:
        yield from describe_proof(certificate, proof, notation, requirement)
    if "point" in certificate.root:
        yield describe_point(certificate, notation)
    if "curve" in certificate.root:
        yield describe_curve(certificate, notation)


def _requirements(found: FoundCertificate, notation: Abridged) -> Iterator[Section]:
    for number, part in enumerate(found.parts, start=1):
        written = as_written(found.synthesis, number)
        blocks = [written, "With the values put in, it reads:", *_statement(part, notation)]
        yield Section(f"Requirement {number}", blocks)
        yield from _evidence(part, notation, number)


def _headline(certificate: Certificate) -> str:
    report, goal = certificate.report, certificate.problem.goal
    if goal == FALSE:
        return f"The constraints have {'no' if certificate.status == 'proved' else 'a'} solution"
    if certificate.status != "bounded":
        return _HEADLINES[certificate.status]
    assert isinstance(goal, Objective)
    value = "" if report.lower is None else readable_text(report.lower)
    if report.lower == report.upper and len(value) <= _LONGEST_HEADLINE_NUMBER:
        return f"The {'minimum' if goal.sense == 'minimize' else 'maximum'} is exactly {value}"
    return f"{'A lower' if goal.sense == 'minimize' else 'An upper'} bound is proved"


def _statement(certificate: Certificate, notation: Abridged) -> list[Block]:
    problem, status = certificate.problem, certificate.status
    goal, conclusion = problem.goal, certificate.conclusion()
    constraints = problem.stated_constraints
    if goal == FALSE:  # as from SMT-LIB: the question is whether there is a solution
        status, conclusion = "infeasible" if status == "proved" else status, None
    opening = {"refuted": "There are", "infeasible": "There are no", "unbounded": "Over the"}
    blocks: list[Block] = [f"{opening.get(status, 'For all')} {quantified(problem)}"]
    if constraints:
        blocks = [f"{blocks[0]} with", list(map(notation.line, constraints))]
    if not isinstance(goal, Objective):
        if conclusion is not None:
            words = "for which this is false:" if status == "refuted" else "it holds that"
            blocks += [words, [notation.line(conclusion)]]
    else:
        near, far = certificate.sides
        if status == "unbounded":
            blocks += [
                f"this has no {near} bound:",
                [Line("", notation.polynomial(goal.polynomial))],
            ]
        elif conclusion is not None:
            blocks += ["it holds that", [notation.line(conclusion, _decimal(certificate, near))]]
        if "point" in certificate.root:
            reached = notation.line(certificate.at_the_point(), _decimal(certificate, far))
            blocks += ["and at one such point", [reached]]
    if not constraints and len(blocks) > 1:
        blocks[:2] = [f"{blocks[0]} {blocks[1]}"]
    if problem.definitions:
        blocks += ["where", [Line("", str(definition)) for definition in problem.definitions]]
    before, after = caveats(problem)
    return [*before, *blocks, *after, *as_matrix(problem, notation)]


def _decimal(certificate: Certificate, side: str) -> str:
    bound = getattr(certificate.report, side)
    return f"about {safe_decimal(bound, side, 10)}" if "/" in readable_text(bound) else ""
