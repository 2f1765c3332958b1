"""What a search returns."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class SearchResult:
    """The last iterate of a search.

    `point` satisfies every constraint exactly, and `value` is what the function returned there.
    `evaluations` counts the calls of the function. `converged` says that the value is finite and
    that steps within the tolerance made no progress; it is no proof of a minimum.
    """

    point: tuple[Fraction, ...]
    value: float | Fraction
    evaluations: int
    converged: bool
