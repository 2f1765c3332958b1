"""What `certify` answers."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, ClassVar, Literal

from sosverify.report import exact_text

Status = Literal[
    "proved", "refuted", "bounded", "unbounded", "infeasible", "found", "conditional", "unknown"
]


@dataclass(frozen=True)
class Relaxation:
    """The size of a semidefinite program: its order, and the side of its largest matrix."""

    order: int
    side: int


@dataclass(frozen=True)
class Result:
    """`status`, `claim`, `lower`, `upper`, `assumptions` and the values are the verifier's words.

    `optimizers`, `counterexample` and `optimizer_ideal` are numerical, and only approximate.
    """

    status: Status
    method: str
    claim: str | None = None
    lower: Fraction | None = None
    upper: Fraction | None = None
    assumptions: tuple[str, ...] = ()
    optimizers: tuple[dict[str, float], ...] = ()
    optimizer_ideal: tuple[str, ...] = ()
    counterexample: dict[str, float] | None = None
    relaxation: Relaxation | None = None
    flat_extension: Relaxation | None = None
    reason: str | None = None
    warnings: tuple[str, ...] = ()
    seconds: float = 0.0
    certificate: str | None = field(default=None, repr=False)  # the JSON text
    # Of an objective, even without a bound: the best point, rounded, and a value that it reaches.
    feasible_point: dict[str, float] | None = None
    feasible_value: Fraction | None = None
    statistics: dict[str, dict[str, float]] = field(default_factory=dict, repr=False, compare=False)
    # Of `found`: each unknown's value in the problem language, and the objective's value there.
    values: dict[str, str] | None = None
    value: Fraction | None = None
    solution: dict[Any, Any] | None = field(default=None, repr=False)  # the values, from `find`
    # What Jupyter shows. `sosproof.api` supplies it: the drawing needs the packages above this one.
    _repr_html_: ClassVar[Callable[["Result"], str]]

    def to_json(self) -> dict[str, object]:
        """The object that `sosproof certify --json` prints, less the certificate's path."""
        return {
            "status": self.status,
            "method": self.method,
            "claim": self.claim,
            "lower": exact_text(self.lower),
            "upper": exact_text(self.upper),
            "values": self.values,
            "value": exact_text(self.value),
            "assumptions": list(self.assumptions),
            "optimizers": list(self.optimizers),
            "optimizer_ideal": list(self.optimizer_ideal),
            "counterexample": self.counterexample,
            "feasible_point": self.feasible_point,
            "feasible_value": exact_text(self.feasible_value),
            "relaxation": self.relaxation and vars(self.relaxation),
            "flat_extension": self.flat_extension and vars(self.flat_extension),
            "reason": self.reason,
            "seconds": round(self.seconds, 3),
        }
