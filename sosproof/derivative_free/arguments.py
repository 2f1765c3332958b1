"""Check the caller's arguments, and turn their numbers into exact ones."""

import operator
from collections.abc import Mapping, Set
from fractions import Fraction
from typing import Any

from sosproof.derivative_free.polyhedron import Hyperplane
from sosproof.derivative_free.vectors import Point, clear_denominators
from sosverify import InputError


def exact_value(number: Any) -> Fraction | None:
    """The value of a real number of any library: None if not finite, TypeError if not a number."""
    if hasattr(number, "denominator"):
        return Fraction(int(number.numerator), int(number.denominator))
    if hasattr(number, "as_integer_ratio"):
        try:
            return Fraction(*map(int, number.as_integer_ratio()))
        except (OverflowError, ValueError):
            return None
    if getattr(number, "shape", None) == () and hasattr(number, "item"):
        return exact_value(number.item())
    if isinstance(number, complex) or hasattr(number, "__len__"):
        raise TypeError
    if hasattr(number, "__float__"):
        return exact_value(float(number))
    raise TypeError


def read_number(name: str, number: object) -> Fraction:
    try:
        value = exact_value(number)
    except TypeError:
        raise InputError(f"{name} must be a real number, not {type(number).__name__}") from None
    if value is None:
        raise InputError(f"{name} must be finite, not {number}")
    return value


def read_vector(name: str, entries: object) -> Point:
    return tuple(
        read_number(f"{name}[{index}]", entry) for index, entry in enumerate(_items(name, entries))
    )


def read_constraints(
    suffix: str, matrix: object, right_side: object, dimension: int
) -> tuple[Hyperplane, ...]:
    """The rows of the arguments named `a` and `b` followed by `suffix`, without repeats."""
    a, b = f"a{suffix}", f"b{suffix}"
    rows, bounds = _items(a, matrix), read_vector(b, right_side)
    if len(rows) != len(bounds):
        raise InputError(f"{a} has length {len(rows)}, but {b} has length {len(bounds)}")
    constraints = []
    for index, (entries, bound) in enumerate(zip(rows, bounds, strict=True)):
        row = read_vector(f"{a}[{index}]", entries)
        if len(row) != dimension:
            raise InputError(
                f"{a}[{index}] has length {len(row)}, but start has length {dimension}"
            )
        integers, _ = clear_denominators((*row, bound))
        constraints.append(Hyperplane(integers[:-1], integers[-1]))
    return tuple(dict.fromkeys(constraints))


def read_tolerance(tolerance: object) -> Fraction:
    value = read_number("tolerance", tolerance)
    if value <= 0:
        raise InputError(f"tolerance must be positive, not {tolerance}")
    return value


def read_max_evaluations(count: Any) -> int:
    try:
        value = operator.index(count)
    except TypeError:
        value = 0
    if value < 1:
        raise InputError(f"max_evaluations must be a positive integer, not {count!r}")
    return value


def _items(name: str, sequence: Any) -> list[object]:
    if not isinstance(sequence, str | bytes | Mapping | Set):
        try:
            return list(sequence)
        except TypeError:
            pass
    raise InputError(f"{name} must be a sequence, not {type(sequence).__name__}")
