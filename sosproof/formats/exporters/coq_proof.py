"""A tree of identities, splits and cases as definitions for the checker in proofs.v."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from sosproof.formats.exporters.coq_identity import Hypothesis, identity_data
from sosproof.formats.exporters.coq_syntax import SYMBOLS, expression_data
from sosproof.formats.exporters.outline import wrapped
from sosproof.proof.certificate import Step
from sosverify.problem import Formula, Relation


@dataclass(frozen=True)
class _Scope:
    """Coq's disjunctions have two parts, so its scope has entries that the certificate's lacks."""

    hypotheses: tuple[Hypothesis, ...] = ()
    length: int = 0

    def padded(self, count: int) -> "_Scope":
        return _Scope(self.hypotheses, self.length + count)

    def assuming(self, formulas: Sequence[Formula]) -> "_Scope":
        scope = self
        for formula in formulas:
            if not isinstance(formula, Relation) and formula.word == "and":
                scope = scope.assuming(formula.parts)
            else:
                added = Hypothesis(scope.length, _scale(formula))
                scope = _Scope((*scope.hypotheses, added), scope.length + 1)
        return scope


def _scale(formula: Formula) -> int:
    """What `normal` in proofs.v multiplies a hypothesis by."""
    if not isinstance(formula, Relation):
        return 1
    coefficients = [*formula.left.terms.values(), *formula.right.terms.values()]
    scale = math.lcm(*(int(c.denominator) for c in coefficients))
    return scale**2 if formula.symbol == "!=" else scale


def _cases(
    position: int, parts: Sequence[Formula], names: Sequence[str], scope: _Scope
) -> tuple[str, list[_Scope]]:
    """Take one part after another; what remains of the disjunction joins the scope each time."""
    last = len(parts) - 1
    positions = [position, *range(scope.length, scope.length + last - 1)]
    text = "".join(f"(Cases {i} {name} " for i, name in zip(positions, names, strict=False))
    scopes = [scope.padded(min(i, last - 1)).assuming([part]) for i, part in enumerate(parts)]
    return text + names[-1] + ")" * last, scopes


def _branch(step: Step, names: Sequence[str], scope: _Scope) -> tuple[str, list[_Scope]]:
    parts = step.alternatives()
    if step.rule == "cases":
        position = scope.hypotheses[step.node["hypothesis"].natural()].position
        return _cases(position, parts, names, scope)
    text, scopes = _cases(scope.length, parts, names, scope.padded(1))
    first, *others = (SYMBOLS[part.symbol] for part in parts if isinstance(part, Relation))
    expression = expression_data(step.polynomial(), step.scope.variables)
    return f"Split {expression} {first} [{'; '.join(others)}] {text}", scopes


def definition(name: str, body: str) -> str:
    return wrapped(f"Definition {name} := {body}.", later="  ")


def proof_definitions(root: Step, assumed: Sequence[Formula]) -> list[str]:
    """The last is `step_0`, which refutes the formulas that make up the scope of `root`."""
    parts: list[str] = []
    steps: list[str] = []

    def define(body: str) -> str:
        name = f"part_{len(parts)}"
        parts.append(definition(name, body))
        return name

    queue = [(root, _Scope().assuming(assumed))]
    for number, (step, scope) in enumerate(queue):  # The queue grows as it is read.
        if step.rule == "identity":
            body = identity_data(step, scope.hypotheses, define)
        else:
            children = step.children()
            names = [f"step_{len(queue) + i}" for i in range(len(children))]
            body, scopes = _branch(step, names, scope)
            queue += zip(children, scopes, strict=True)
        steps.append(definition(f"step_{number}", body))
    return parts + steps[::-1]
