"""Counts the work that a text asks for, so that many small expansions cannot add up without end.

A step is about one operation on a term with small numbers. The count depends on the input alone,
never on the clock. It can only refuse: no verdict rests on it.
"""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import isqrt

from gmpy2 import mpq

from sosverify import limits

LONG_BITS = 500  # arithmetic on shorter numbers costs about as much as the Python around it
_OTHER_FRAMES = 1_000  # for whoever calls us
_MOST_FRAMES = 10_000  # many more could overflow the machine's own stack


class _Meter:
    def __init__(self, allowed: int) -> None:
        self.allowed, self.spent = allowed, 0


_METER: ContextVar[_Meter | None] = ContextVar("meter", default=None)


def allow_deep_nesting() -> None:
    """Python's own limit is below ours. It belongs to the process, so raise it only at need."""
    frames = min(_OTHER_FRAMES + limits.JSON_DEPTH * limits.factor(), _MOST_FRAMES)
    sys.setrecursionlimit(max(sys.getrecursionlimit(), frames))


@contextmanager
def metered(length: int) -> Iterator[None]:
    """Count the work on a text of this length, unless it is part of one that is being counted."""
    limits.require(length, limits.FILE_SIZE, "the size of the text")
    if limits.factor() > 1:
        allow_deep_nesting()
    outer = _METER.set(_METER.get() or _Meter(limits.STEPS + limits.STEPS_PER_CHARACTER * length))
    try:
        yield
    finally:
        _METER.reset(outer)


def spend(steps: int, ahead: int = 0) -> None:
    """Call it before the work. `ahead` is work that will follow, and is not yet counted."""
    if meter := _METER.get():
        meter.spent += steps
        if meter.spent + ahead > meter.allowed:
            limits.require(meter.spent + ahead, meter.allowed, "the work of expansion, in steps,")


def bits(numbers: Iterable[mpq]) -> int:
    return sum([x.numerator.bit_length() + x.denominator.bit_length() for x in numbers])


def arithmetic(first: int, second: int, count: int = 1) -> int:
    """The steps that long fractions add to `count` operations, given the bits of each operand.

    This follows the cost of a greatest common divisor. Integers are several times cheaper.
    """
    return count * max(first, second) * isqrt(min(first, second) + 64) // 12_000
