"""What the verifier answers."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from gmpy2 import mpq

Verdict = Literal["valid", "invalid", "conditional"]


@dataclass(frozen=True)
class Report:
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
        }


def exact_text(number: Fraction | None) -> str | None:
    """Unlike str(), this works for numbers of more than 4,300 digits."""
    return None if number is None else str(mpq(number.numerator, number.denominator))
