"""What the verifier answers."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Literal, NamedTuple

from gmpy2 import mpq

if TYPE_CHECKING:
    from fractions import Fraction

Verdict = Literal["valid", "invalid", "conditional"]
WITH_VALUES = "with "  # how the claim starts if there are unknowns
_SHORT = 20  # digits of a decimal that people still read


class Report(NamedTuple):
    """The verdict on one certificate. For an invalid one, only `reason` and `place` are set."""

    verdict: Verdict
    status: str | None = None
    claim: str | None = None
    lower: Fraction | None = None
    upper: Fraction | None = None
    assumptions: tuple[str, ...] = ()
    reason: str | None = None
    place: str | None = None
    warnings: tuple[str, ...] = ()

    @property
    def values(self) -> dict[str, str] | None:
        """Of the unknowns, as the claim starts with them. Programs rely on the tuple's length."""
        if self.claim is None or not self.claim.startswith(WITH_VALUES):
            return None
        equations = self.claim.removeprefix(WITH_VALUES).partition(";")[0].split(", ")
        return dict(equation.split(" = ") for equation in equations)

    @property
    def value(self) -> Fraction | None:
        """Of the objective, at those values."""
        side = self.upper if self.lower is None else self.lower
        return None if self.values is None else side

    def __bool__(self) -> bool:
        return self.verdict == "valid"

    def to_json(self) -> dict[str, object]:
        """The object that `sosverify --json` prints."""
        return {
            "verdict": self.verdict,
            "status": self.status,
            "claim": self.claim,
            "lower": exact_text(self.lower),
            "upper": exact_text(self.upper),
            "assumptions": list(self.assumptions),
            "reason": self.reason,
            "place": self.place,
            "values": self.values,
            "value": exact_text(self.value),
        }


def fraction(number: mpq) -> Fraction:
    from fractions import Fraction  # slow to import, and only a bound needs it

    return Fraction(int(number.numerator), int(number.denominator))


def exact_text(number: Fraction | None) -> str | None:
    """Unlike str(), this works for numbers of more than 4,300 digits."""
    return None if number is None else str(mpq(number.numerator, number.denominator))


def readable_text(number: Fraction) -> str:
    """Exact too: a short decimal as that decimal, and any other number as a fraction."""
    import decimal

    context = decimal.Context(_SHORT, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
    if max(abs(number.numerator), number.denominator).bit_length() < 4096:
        quotient = context.divide(number.numerator, number.denominator)
        if not context.flags[decimal.Inexact]:
            is_moderate = abs(quotient.adjusted()) < _SHORT
            return format(context.normalize(quotient), "f" if is_moderate else "e")
    return str(exact_text(number))


def with_decimals(text: str) -> str:
    """Printed polynomials, with each fraction as an equal decimal where that is about as short."""

    def shorter(match: re.Match[str]) -> str:
        decimal = readable_text(fraction(mpq(match[0])))
        return decimal if len(decimal) <= len(match[0]) + 2 else match[0]

    return re.sub(r"\b[0-9]{1,40}/[0-9]{1,40}\b", shorter, text)


def readable_claim(claim: str) -> str:
    """A claim for people, with its bounds as `readable_text` shows them."""
    bound = r"(?<=[<>]= )-?[0-9]+/[0-9]+(?=;|$)"
    return re.sub(bound, lambda match: readable_text(fraction(mpq(match[0]))), claim)
