"""A Coq file: a checker proved sound, the certificate as its input, and the theorems over R.

Proofs are by reflection, so no tactic has to search, or ever sees a name that the user chose.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from importlib.resources import files

from sosproof.formats.explain.requirements import as_written
from sosproof.formats.exporters.coq_proof import definition, proof_definitions
from sosproof.formats.exporters.coq_syntax import OverR, formula_data, junction_data
from sosproof.formats.exporters.outline import ExportedPoint, preface, rational_point, wrapped
from sosproof.proof.certificate import (
    BASIC_RULES,
    AnyCertificate,
    Certificate,
    FoundCertificate,
    Step,
)
from sosverify.problem import Formula, Objective

_GUIDE = (
    "Check this file with coqc. Read the theorems at its end, and Coq vouches for all that comes "
    "before them. A variable whose name Coq reserves has a prime added."
)
_NOTHING = "Nothing of this certificate can be exported: this file proves nothing."
_OPENING = """\
From Coq Require Import Reals.
From Coq Require Bool List Lra QArith Qreals EnvRing.
Local Open Scope R_scope.

Module Checker.
Import Bool List ListNotations Lra QArith Qreals EnvRing.
Local Open Scope R_scope.
"""
_BY_COMPUTATION = "Proof. vm_cast_no_check (eq_refl true). Qed."


@dataclass(frozen=True)
class _Theorem:
    name: str
    evidence: list[str]
    statement: list[str]
    proof: str
    remarks: tuple[str, ...] = ()  # paragraphs of a comment before it

    def module(self) -> str:
        name = f"Evidence_{self.name}"
        imports = "Import List ListNotations QArith Checker."
        return "\n".join([f"Module {name}.", imports, *self.evidence, f"End {name}.\n"])

    def text(self) -> str:
        statement = "\n".join(wrapped(line, "  ", "      ") for line in self.statement)
        proof = wrapped(self.proof, "  ", "    ")
        comment = _comment(self.remarks) if self.remarks else ""
        return f"{comment}Theorem {self.name} :\n{statement}.\nProof.\n{proof}\nQed.\n"


def _implication(
    name: str, step: Step, hypotheses: Sequence[Formula], conclusion: Formula | None
) -> _Theorem:
    variables, notation = step.scope.variables, OverR(step.scope.integers)
    denial = [] if conclusion is None else [conclusion.negation()]
    listed = "; ".join(formula_data(h, variables) for h in hypotheses)
    goal = "@None formula" if conclusion is None else f"Some {formula_data(conclusion, variables)}"
    evidence = [
        definition("hypotheses : list formula", f"[{listed}]"),
        definition("conclusion", goal),
        *proof_definitions(step, [*hypotheses, *denial]),
        "Lemma checked : proves [] hypotheses conclusion step_0 = true.",
        _BY_COMPUTATION,
        "Definition sound point := proof_sound _ _ _ checked (coordinate 0%R point).",
    ]
    statement = [
        *notation.binder("forall", variables),
        *(f"{notation.formula(h)} ->" for h in hypotheses),
        "False" if conclusion is None else notation.formula(conclusion),
    ]
    names = [f"x{i}" for i in range(1, len(variables) + 1)]
    introduction = f"intros {' '.join(names)}. " if names else ""
    reals = ["IZR " * (v in notation.integers) + x for v, x in zip(variables, names, strict=True)]
    proof = f"{introduction}exact (Evidence_{name}.sound ({' :: '.join([*reals, 'nil'])})%list)."
    return _Theorem(name, evidence, statement, proof)


def _existence(name: str, point: ExportedPoint) -> _Theorem:
    variables, notation = list(point.coordinates), OverR(frozenset(point.integers))
    listed = "; ".join(
        f"Qmake ({c.numerator:#x}) {c.denominator:#x}" for c in point.coordinates.values()
    )
    evidence = [
        definition("point", f"coordinate 0%Q [{listed}]"),
        definition("conditions", junction_data("and", point.formulas, variables)),
        "Lemma checked : true_at point conditions = true.",
        _BY_COMPUTATION,
        "Definition real i := as_real (point i).",
        "Definition sound : holds real conditions := point_sound _ _ checked.",
    ]
    *first, last = map(notation.formula, point.formulas)
    statement = [*notation.binder("exists", variables), *(f"{text} /\\" for text in first), last]
    witnesses = "".join(
        f"exists ({c.numerator:#x})%Z. "
        if variable in notation.integers
        else f"exists (Evidence_{name}.real {i}). "
        for i, (variable, c) in enumerate(point.coordinates.items(), start=1)
    )
    return _Theorem(name, evidence, statement, f"{witnesses}exact Evidence_{name}.sound.")


def _is_basic(root: Step) -> bool:
    return all(step.rule in BASIC_RULES for step in root.walk())


def _basic_parts(root: Step) -> Iterator[Step]:
    """The largest sub-proofs that use no reduction or derivation."""
    pending = [root]
    while pending:
        step = pending.pop()
        if _is_basic(step):
            yield step
        else:
            pending += reversed(step.children())


def _implications(certificate: Certificate, name: str, prefix: str = "") -> Iterator[_Theorem]:
    root, conclusion = certificate.proof(), certificate.conclusion()
    if root is None:
        return
    if _is_basic(root):
        name = "infeasible" if conclusion is None else name
        yield _implication(name, root, certificate.problem.constraints, conclusion)
        return
    for number, part in enumerate(_basic_parts(root), start=1):
        yield _implication(f"{prefix}partial_{number}", part, part.scope.hypotheses, None)


def _requirements(found: FoundCertificate) -> Iterator[_Theorem]:
    for number, part in enumerate(found.parts, start=1):
        name = f"requirement_{number}"
        written = (row.formula for row in as_written(found.synthesis, number))
        remarks = (f"Requirement {number}, before the values are put in:", *written)
        for theorem in _implications(part, name, f"{name}_"):
            yield replace(theorem, remarks=remarks) if theorem.name == name else theorem


def _library(name: str) -> str:
    return (files("sosproof.formats.exporters") / f"{name}.v").read_text("utf-8")


def _comment(lines: Sequence[str]) -> str:
    """Coq reads nested comments and strings inside a comment."""
    text = "\n".join(wrapped(line, "   ", "     ") for line in lines).lstrip()
    return "(* " + text.replace("(*", "( *").replace("*)", "* )").replace('"', "'") + " *)\n"


def render(certificate: AnyCertificate) -> str:
    is_bound = isinstance(certificate, Certificate) and isinstance(
        certificate.problem.goal, Objective
    )
    names = ("bound", "far_side") if is_bound else ("claim", "counterexample")
    if isinstance(certificate, FoundCertificate):
        theorems = list(_requirements(certificate))
    else:
        theorems = list(_implications(certificate, names[0]))
    values = [f"{name} = {text}" for name, text in (certificate.report.values or {}).items()]
    libraries = ["formulas", "proofs"] if theorems else ["formulas"]
    if point := rational_point(certificate):
        theorems.append(_existence(names[1], point))
        libraries.append("points")
    if not theorems:
        return _comment(preface(certificate, _NOTHING))
    return "\n".join(
        [
            _comment(preface(certificate, _GUIDE)),
            _OPENING,
            *map(_library, libraries),
            "End Checker.\n",
            *(theorem.module() for theorem in theorems),
            *[_comment(["The values:", *values])] * bool(values),
            *(theorem.text() for theorem in theorems),
        ]
    )
