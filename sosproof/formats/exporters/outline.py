"""What of a certificate can be exported, and in words what cannot. Every format starts here."""

import textwrap
from collections.abc import Container, Iterator
from dataclasses import dataclass

from gmpy2 import mpq

from sosproof.proof.certificate import BASIC_RULES, AnyCertificate, Certificate, IdentityData, Step
from sosverify.polynomial import Polynomial
from sosverify.problem import Formula, Relation

_KNOWN_PARTS = (
    *("format", "version", "problem", "instances", "claim"),
    *("proof", "proofs", "point", "curve"),
)
_SUBSTITUTED = (
    "Each requirement appears with the values put in, and with diff and at worked out. sosverify "
    "has done that, and this file does not check it."
)
DERIVATIONS = SHORT, LONG = "derivation", "long derivation"  # a format may carry only the first


@dataclass(frozen=True)
class ExportedPoint:
    """Rational coordinates, in the problem's order, at which all the formulas hold."""

    coordinates: dict[str, mpq]
    formulas: tuple[Formula, ...]
    integers: tuple[str, ...]


def cited(leaf: Step, identity: IdentityData) -> Iterator[tuple[int, Polynomial, str]]:
    """Each hypothesis that an identity uses: its number, and p and its relation to zero."""
    factors = (number for term in identity.terms for number in term.factors)
    for number in sorted({*identity.strict, *factors, *dict(identity.cofactors)}):
        relation = leaf.scope.hypotheses[number]
        assert isinstance(relation, Relation)
        left, symbol, _ = relation
        yield (number, left * left, ">") if symbol == "!=" else (number, left, symbol)


def rational_point(certificate: AnyCertificate) -> ExportedPoint | None:
    if not isinstance(certificate, Certificate):
        return None
    root, problem = certificate.root, certificate.problem
    if "point" not in root or root["point"]["kind"].text() != "rational":
        return None
    coordinates = {v: root["point"]["coordinates"][v].number() for v in problem.variables}
    formulas = (*problem.constraints, certificate.at_the_point())
    return ExportedPoint(coordinates, formulas, problem.integers)


def omissions(certificate: AnyCertificate, carried: Container[str] = BASIC_RULES) -> list[str]:
    """A sentence for each part of the evidence that a format with these rules does not carry."""
    root, found = certificate.root, []
    used = dict.fromkeys(LONG if step.is_long else step.rule for step in certificate.steps())
    rules = [rule for rule in used if rule not in carried]
    if any(rule in BASIC_RULES for rule in rules):
        found.append(
            "the case analysis. The identity of each case is exported, but not that the cases "
            "cover every point."
        )
    if any(rule in DERIVATIONS for rule in rules):
        found.append(
            "the derivation as a whole. What is exported of its steps does not alone prove the "
            "claim."
        )
    for rule in (rule for rule in rules if rule not in (*BASIC_RULES, *DERIVATIONS)):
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
        is_refuted = certificate.report.status == "refuted"
        shown = "refutes the claim" if is_refuted else "gives the far bound"
        found.append(f"the {kind} point that {shown}. Only rational points are exported.")
    if "curve" in root:
        found.append("the curve along which the objective is unbounded.")
    assert isinstance(root.value, dict)
    return found + [f"the part '{key}'." for key in root.value if key not in _KNOWN_PARTS]


def preface(
    certificate: AnyCertificate, guide: str, carried: Container[str] = BASIC_RULES
) -> list[str]:
    """The lines of the comment that opens a file."""
    paragraphs = [
        f"Exported by sosproof. The certificate claims: {certificate.report.claim}",
        *(f"LEFT OUT: {omission}" for omission in omissions(certificate, carried)),
        "" if isinstance(certificate, Certificate) else _SUBSTITUTED,
        guide,
    ]
    filled = (textwrap.fill(text, 96, break_on_hyphens=False) for text in paragraphs if text)
    return "\n\n".join(filled).split("\n")


def wrapped(text: str, first: str = "", later: str = "") -> str:
    """Break a long line at its spaces only."""
    wrapper = textwrap.TextWrapper(
        100, first, later, break_long_words=False, break_on_hyphens=False
    )
    return wrapper.fill(text)
