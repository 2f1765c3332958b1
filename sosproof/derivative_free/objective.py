"""The caller's function: counted, limited, and never asked twice for the same argument."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from sosproof.derivative_free.arguments import exact_value
from sosproof.derivative_free.vectors import Point
from sosverify import InputError


class OutOfEvaluationsError(Exception):
    """The search needs one more evaluation than it is allowed."""


@dataclass(frozen=True)
class Sample:
    """A point and the value there. `level` is the value as a fraction, or None if not finite."""

    point: Point
    value: float | Fraction
    level: Fraction | None

    def improves_on(self, other: "Sample") -> bool:
        return self.level is not None and (other.level is None or self.level < other.level)


class Objective:
    def __init__(self, function: Callable[[Any], object], exact: bool, limit: int) -> None:
        self._function = function
        self._exact = exact
        self._limit = limit
        self._known: dict[tuple[float | Fraction, ...], Sample] = {}

    @property
    def evaluations(self) -> int:
        return len(self._known)

    def sample(self, point: Point) -> Sample:
        try:
            argument = point if self._exact else tuple(map(float, point))
        except OverflowError:
            return Sample(point, math.nan, None)
        known = self._known.get(argument)
        if known is None:
            if self.evaluations >= self._limit:
                raise OutOfEvaluationsError
            known = self._known[argument] = _read_sample(point, self._function(argument))
        return Sample(point, known.value, known.level)


def _read_sample(point: Point, returned: Any) -> Sample:
    try:
        level = exact_value(returned)
    except TypeError:
        raise InputError(
            f"the function must return a real number, not {type(returned).__name__}"
        ) from None
    if level is None:
        return Sample(point, float(returned), None)
    return Sample(point, level if hasattr(returned, "denominator") else float(returned), level)
