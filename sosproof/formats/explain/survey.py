"""What a certificate does not hold: the bound by order and the optimizers, in floats.

They are computed afresh, in a process that is killed when the time is up. They prove nothing.
"""

import contextlib
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from sosproof.formats.explain.reductions import TITLES
from sosproof.proof.certificate import Certificate
from sosproof.runtime.child import Child
from sosverify.problem import Objective, Relation


@dataclass(frozen=True)
class Survey:
    optimizers: list[dict[str, float]] = field(default_factory=list)
    # By the rule whose set was relaxed ("" for the feasible set), then by order. None: no bound.
    bounds: dict[str, dict[int, float | None]] = field(default_factory=dict)
    is_complete: bool = False


def subject(certificate: Certificate) -> Objective | None:
    """The function to look at: the objective, or the margin by which an inequality holds."""
    goal = certificate.problem.goal
    if isinstance(goal, Objective):
        return goal
    if isinstance(goal, Relation) and goal.normal().symbol in (">=", ">"):
        return Objective("minimize", goal.normal().left)
    return None


def reduction(certificate: Certificate) -> str | None:
    proof = certificate.proof()
    return proof.rule if proof is not None and proof.rule in TITLES else None


def survey(certificate: Certificate, seconds: float) -> Survey | None:
    """None if there is nothing to compute, or no time."""
    function = subject(certificate)
    if certificate.status not in ("proved", "bounded") or not seconds or function is None:
        return None
    if not function.polynomial.degree():
        return None
    latest, deadline = Survey(), time.monotonic() + seconds
    with contextlib.closing(Child(_compute, certificate)) as child:
        for message in child.messages():
            latest = message or latest
            if time.monotonic() > deadline:
                break
    return latest


def _compute(certificate: Certificate, send: Callable[[Survey], None]) -> None:
    from sosproof.formats.explain.numerics import surveys

    for found in surveys(certificate):
        send(found)
