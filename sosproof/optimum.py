"""What `infimum` answers."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from sosverify.report import exact_text


def _texts(numbers: tuple[int | Fraction, ...] | None) -> list[str | None] | None:
    return None if numbers is None else [exact_text(Fraction(number)) for number in numbers]


@dataclass(frozen=True)
class Parametrization:
    """A point with coordinates numerator(u) / denominator(u), constant terms first.

    u is the only root of `polynomial` in `interval`.
    """

    polynomial: tuple[int, ...]
    interval: tuple[Fraction, Fraction]
    numerators: dict[str, tuple[int, ...]]
    denominator: tuple[int, ...]

    def to_json(self) -> dict[str, object]:
        return {
            "polynomial": _texts(self.polynomial),
            "interval": _texts(self.interval),
            "numerators": {name: _texts(value) for name, value in self.numerators.items()},
            "denominator": _texts(self.denominator),
        }


@dataclass(frozen=True)
class Infimum:
    """The optimum (a supremum, when maximizing) is the only root of `polynomial` in `interval`.

    It rests on the Groebner `engine`; only `certificate` has been through the verifier.
    `optimizer` is `parametrization` rounded to floats.
    """

    status: Literal["finite", "unbounded", "infeasible", "unknown"]
    polynomial: tuple[int, ...] | None = None
    interval: tuple[Fraction, Fraction] | None = None
    closed_form: str | None = None
    attained: bool | None = None
    optimizer: dict[str, float] | None = None
    parametrization: Parametrization | None = field(default=None, repr=False)
    method: str | None = None
    engine: str | None = None
    reason: str | None = None
    warnings: tuple[str, ...] = ()
    seconds: float = 0.0
    certificate: str | None = field(default=None, repr=False)  # the JSON text

    def to_json(self) -> dict[str, object]:
        """The object that `sosproof infimum --json` prints, less the certificate's path."""
        return {
            "status": self.status,
            "polynomial": _texts(self.polynomial),
            "interval": _texts(self.interval),
            "closed_form": self.closed_form,
            "attained": self.attained,
            "optimizer": self.optimizer,
            "parametrization": self.parametrization and self.parametrization.to_json(),
            "method": self.method,
            "engine": self.engine,
            "reason": self.reason,
            "seconds": round(self.seconds, 3),
        }
