"""Why a decomposition is not a proof, in terms that its author can check."""

from decimal import Context, Decimal

from flint import fmpq, fmpq_mpoly

from sosproof.assemble.encoding import polynomial_json
from sosproof.foreign.decomposition import Decomposition
from sosproof.foreign.outcome import Imported
from sosproof.foreign.semidefinite import form, negative_vector
from sosproof.foreign.setting import Setting
from sosverify.errors import excerpt
from sosverify.polynomial import monomial_text

_SHOWN_TERMS = 5
_SHOWN_BITS = 24  # longer fractions are shown rounded


def short(value: fmpq) -> str:
    if value.height_bits() <= _SHOWN_BITS:
        return str(value)
    return f"{Context(prec=6).divide(Decimal(int(value.p)), Decimal(int(value.q))).normalize():g}"


def at(point: dict[str, float]) -> str:
    return ", ".join(f"{name} = {value:.10g}" for name, value in point.items())


def objection(setting: Setting, given: Decomposition) -> Imported | None:
    """None if the identity is exact and all its weights and matrices are semidefinite."""
    reasons, residual, vector = list(given.faults), None, None
    if not given.faults and not given.residual.is_zero():
        residual = polynomial_json(setting.ring.lower(given.residual))
        reasons.append(f"the identity does not hold: {_residual(setting, given.residual)}")
    for term in given.numerator.terms:
        if (found := negative_vector(term.gram)) is not None:
            vector = tuple(map(str, found))
            reasons.append(
                f"{term.name} is not positive semidefinite: on the vector "
                f"({excerpt(', '.join(vector), 200)}) it is negative, {short(form(term.gram, found))}"
            )
            break
    if not reasons:
        return None
    reason = "; ".join(reasons)
    return Imported("invalid", reason=reason, residual=residual, vector=vector, notes=given.notes)


def _residual(setting: Setting, residual: fmpq_mpoly) -> str:
    terms = sorted(setting.ring.lower(residual).sorted_terms(), key=lambda term: -abs(term[1]))
    pieces = [
        short(fmpq(int(c.numerator), int(c.denominator))) + (f"*{monomial_text(m)}" if m else "")
        for m, c in terms[:_SHOWN_TERMS]
    ]
    hidden = len(terms) - len(pieces)
    listed = " + ".join(pieces).replace("+ -", "- ") + f" and {hidden} more terms" * (hidden > 0)
    return f"the residual (problem minus certificate) is {listed}"
