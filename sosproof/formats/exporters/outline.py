"""What of a certificate can be exported, and in words what cannot. Every format starts here."""

import textwrap
from collections.abc import Container, Iterator
from dataclasses import dataclass

from gmpy2 import mpq

from sosproof.proof.certificate import Certificate, Step
from sosverify.polynomial import Polynomial
from sosverify.problem import Formula, Objective, Relation

BASIC_RULES = ("identity", "split", "cases")
_KNOWN_PARTS = ("format", "version", "problem", "claim", "proof", "point", "curve")


@dataclass(frozen=True)
class ExportedPoint:
    """Rational coordinates, in the problem's order, at which all the formulas hold."""

    coordinates: dict[str, mpq]
    formulas: tuple[Formula, ...]


def steps(root: Step | None) -> Iterator[Step]:
    """Each step before its children. Proofs may be deeper than Python's stack."""
    pending = [] if root is None else [root]
    while pending:
        step = pending.pop()
        yield step
        pending += reversed(step.children())


def leaves(certificate: Certificate) -> list[Step]:
    return [step for step in steps(certificate.proof()) if step.rule == "identity"]


def cited(leaf: Step) -> dict[int, Relation]:
    """The hypotheses that an identity uses, by number. p != 0 is given as p^2 > 0."""
    node = leaf.node
    indices = [
        *node["strict"].items(),
        *(index for term in node["terms"].items() for index in term["factors"].items()),
        *(entry["equation"] for entry in node["cofactors"].items()),
    ]
    found = {i.natural(): leaf.scope.relation(i, ">=", ">", "=", "!=") for i in indices}
    return {
        number: Relation(r.left * r.left, ">", r.right) if r.symbol == "!=" else r
        for number, r in sorted(found.items())
    }


def rational_point(certificate: Certificate) -> ExportedPoint | None:
    root, problem = certificate.root, certificate.problem
    if "point" not in root or root["point"]["kind"].text() != "rational":
        return None
    if isinstance(problem.goal, Objective):
        far_side = root["claim"]["upper" if problem.goal.sense == "minimize" else "lower"]
        shown: Formula = problem.goal.at_least_as_good(Polynomial.constant(far_side.number()))
    else:
        shown = problem.goal.negation()
    coordinates = {v: root["point"]["coordinates"][v].number() for v in problem.variables}
    return ExportedPoint(coordinates, (*problem.constraints, shown))


def omissions(certificate: Certificate, carried: Container[str] = BASIC_RULES) -> list[str]:
    """A sentence for each part of the evidence that a format with these rules does not carry."""
    root, found = certificate.root, []
    used = dict.fromkeys(step.rule for step in steps(certificate.proof()))
    rules = [rule for rule in used if rule not in carried]
    if any(rule in BASIC_RULES for rule in rules):
        found.append(
            "the case analysis. The identity of each case is exported, but not that the cases "
            "cover every point."
        )
    for rule in (rule for rule in rules if rule not in BASIC_RULES):
        witnesses = ", with its properness witnesses" if rule == "polar" else ""
        found.append(
            f"the {rule} reduction{witnesses}. The identities under it are exported, "
            "but alone they do not prove the claim."
        )
    found += [
        f"an assumption that the certificate does not prove either: {assumption}"
        for assumption in certificate.report.assumptions
    ]
    if "point" in root and (kind := root["point"]["kind"].text()) != "rational":
        shown = "refutes the claim" if certificate.status == "refuted" else "gives the far bound"
        found.append(f"the {kind} point that {shown}. Only rational points are exported.")
    if "curve" in root:
        found.append("the curve along which the objective is unbounded.")
    assert isinstance(root.value, dict)
    return found + [f"the part '{key}'." for key in root.value if key not in _KNOWN_PARTS]


def preface(
    certificate: Certificate, guide: str, carried: Container[str] = BASIC_RULES
) -> list[str]:
    """The lines of the comment that opens a file."""
    paragraphs = [
        f"Exported by sosproof. The certificate claims: {certificate.report.claim}",
        *(f"LEFT OUT: {omission}" for omission in omissions(certificate, carried)),
        guide,
    ]
    wrapped = (textwrap.fill(text, 96, break_on_hyphens=False) for text in paragraphs if text)
    return "\n\n".join(wrapped).split("\n")
