"""Why a decomposition is not a proof, in terms that its author can check."""

from decimal import Context, Decimal

from flint import fmpq, fmpq_mpoly
from gmpy2 import mpq

from sosproof.algebra.numbers import rational, to_gmp
from sosproof.algebra.printing import Notation, to_decimal
from sosproof.formats.importers.decomposition import Decomposition
from sosproof.formats.importers.outcome import Imported
from sosproof.formats.importers.semidefinite import form, negative_vector
from sosproof.formats.importers.statement import Statement
from sosproof.proof.values import polynomial_json
from sosverify.errors import excerpt

_SHOWN_TERMS = 5  # of a residual: the largest, which point to the mistake
_EXACT_DIGITS = 30  # more than a tool prints of a decimal
_SHOWN_BITS = 24  # longer fractions cannot be read at a glance, and are shown rounded


def _decimal(value: fmpq, digits: int) -> Decimal:
    return Context(prec=digits).normalize(to_decimal(to_gmp(value), digits))


def exact(value: fmpq) -> str:
    """As a decimal if that is exact and no longer than the fraction."""
    decimal = _decimal(value, _EXACT_DIGITS)
    is_exact = fmpq(*decimal.as_integer_ratio()) == value
    return min([str(value), *[f"{decimal:g}"] * is_exact], key=len)


def short(value: fmpq, digits: int = 6) -> str:
    return exact(value) if value.height_bits() <= _SHOWN_BITS else f"{_decimal(value, digits):g}"


class _Short(Notation):
    def number(self, value: mpq) -> str:
        return short(rational(value))


def objection(statement: Statement, given: Decomposition) -> Imported | None:
    """None if the identity is exact and all its weights and matrices are semidefinite."""
    reasons, residual, vector = list(given.faults), None, None
    if not given.faults and not given.residual.is_zero():
        residual = polynomial_json(statement.ring.lower(given.residual))
        reasons.append(f"the identity does not hold: {_residual(statement, given.residual)}")
    for term in given.numerator.terms:
        if (found := negative_vector(term.gram)) is not None:
            vector = tuple(map(str, found))
            value = short(form(term.gram, found))
            reasons.append(
                f"{term.name} is not positive semidefinite: on the vector "
                f"({excerpt(', '.join(vector), 200)}) it is negative, {value}"
            )
            break
    if not reasons:
        return None
    reason = "; ".join(reasons)
    return Imported("invalid", reason=reason, residual=residual, vector=vector, notes=given.notes)


def _residual(statement: Statement, residual: fmpq_mpoly) -> str:
    terms = sorted(statement.ring.lower(residual).sorted_terms(), key=lambda term: -abs(term[1]))
    hidden = len(terms) - _SHOWN_TERMS
    listed = _Short().terms(terms[:_SHOWN_TERMS]) + f" and {hidden} more terms" * (hidden > 0)
    return f"the residual (problem minus certificate) is {listed}"
