"""What an import answers."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from sosverify.report import exact_text


@dataclass(frozen=True)
class Imported:
    """For a valid certificate, `status`, `claim`, `lower` and `upper` are the verifier's words.

    It is true only if the verdict is valid.
    """

    verdict: Literal["valid", "invalid"]
    status: str | None = None
    claim: str | None = None
    lower: Fraction | None = None
    upper: Fraction | None = None
    reason: str | None = None
    residual: dict[str, str] | None = None  # exact coefficients, by monomial
    vector: tuple[str, ...] | None = None  # exact; a Gram matrix is negative on it
    point: dict[str, float] | None = None  # approximate
    repair: Literal["projection", "search"] | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    certificate: str | None = field(default=None, repr=False)  # the JSON text

    def __bool__(self) -> bool:
        return self.verdict == "valid"

    def to_json(self) -> dict[str, object]:
        """The object that `sosproof import --json` prints, less the certificate's path."""
        return {
            "verdict": self.verdict,
            "status": self.status,
            "claim": self.claim,
            "lower": exact_text(self.lower),
            "upper": exact_text(self.upper),
            "reason": self.reason,
            "residual": self.residual,
            "vector": self.vector and list(self.vector),
            "point": self.point,
            "repaired": self.repair is not None,
            "repair": self.repair,
            "notes": list(self.notes),
        }
