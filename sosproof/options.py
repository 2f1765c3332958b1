"""What a user may choose, checked once."""

import re
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral, Real

from sosverify.errors import InputError, excerpt

METHODS = ("auto", "direct", "gradient", "kkt", "fritz-john", "polar", "tangency", "tentacle")
ASSUMPTIONS = {"attained": ("gradient", "kkt", "fritz-john", "tentacle"), "generic": ("polar",)}
DEFAULT_TOLERANCE = "1e-6"
DEFAULT_TIME_LIMIT = 60.0  # seconds: as long as people wait at a terminal

_TOLERANCE = re.compile(r"\d{1,400}/[1-9]\d{0,400}|(?:\d{0,9}\.)?\d{1,400}(?:[eE][-+]?\d{1,3})?")
_HIGHEST_ORDER = 5000  # half the highest degree that the verifier reads
_LONGEST_RUN = 1e7  # seconds; timers overflow on far larger ones


class InapplicableError(Exception):
    """A method's reduction does not fit a problem. The message says why."""


@dataclass(frozen=True)
class Options:
    """What the user has chosen for a search."""

    method: str
    order: int | None
    tolerance: Fraction
    solver: str
    time_limit: float
    assume: str | None
    scheduler: str | None = None  # the address of a Dask cluster; no answer depends on it

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            shown = excerpt(str(self.method))
            raise InputError(f"unknown method '{shown}': choose from {', '.join(METHODS)}")
        if self.order is not None:
            is_whole = isinstance(self.order, Integral) and not isinstance(self.order, bool)
            if not is_whole or not 0 < self.order <= _HIGHEST_ORDER:
                raise InputError(f"the order must be a whole number from 1 to {_HIGHEST_ORDER}")
            object.__setattr__(self, "order", int(self.order))  # it may be NumPy's or SymPy's
        object.__setattr__(self, "time_limit", read_time_limit(self.time_limit))
        if not isinstance(self.scheduler, str | None):
            raise InputError("the scheduler must be an address, such as 'tcp://127.0.0.1:8786'")
        if self.assume is not None:
            if self.assume not in ASSUMPTIONS:
                raise InputError("what can be assumed is 'attained' or 'generic'")
            if self.method not in ("auto", *ASSUMPTIONS[self.assume]):
                users = ", ".join(ASSUMPTIONS[self.assume])
                raise InputError(f"assuming '{self.assume}' goes with these methods only: {users}")

    @property
    def seconds(self) -> float:
        return min(self.time_limit, _LONGEST_RUN)

    @property
    def is_free(self) -> bool:
        """Whether the search may restate the problem: no option prescribes the relaxation."""
        return self.method in ("auto", "direct") and not (self.order or self.assume)


def read_time_limit(given: object) -> float:
    if not isinstance(given, Real) or not float(given) > 0:
        raise InputError("the time limit must be a positive number of seconds")
    return float(given)


def read_tolerance(given: str | float | Fraction) -> Fraction:
    """A float means the decimal that it prints as."""
    text = str(given).strip()
    if not _TOLERANCE.fullmatch(text) or not Fraction(text):
        raise InputError(
            f"the tolerance must be a positive number such as 1e-6, not '{excerpt(text)}'"
        )
    return Fraction(text)
