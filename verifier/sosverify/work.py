"""Counts the work that a text asks for, so that many small expansions cannot add up without end.

A step is about one operation on a term with small numbers. The count depends on the input alone,
never on the clock. It can only refuse: no verdict rests on it. The formulas are in `costs`.
"""

import gc
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from math import isqrt
from typing import ParamSpec, TypeVar

from gmpy2 import mpq

from sosverify import limits

LONG_BITS = 500  # arithmetic on shorter numbers costs about as much as the Python around it
_OTHER_FRAMES = 1_000  # for whoever calls us
_MOST_FRAMES = 10_000  # many more could overflow the machine's own stack
_Given = ParamSpec("_Given")
_Result = TypeVar("_Result")


class _Meter:
    def __init__(self, allowed: int) -> None:
        self.allowed, self.spent = allowed, 0
        self.longest_bound = 0  # in bits, of any variable so far


_METER: ContextVar[_Meter | None] = ContextVar("meter", default=None)
meter = _METER.get  # the one that runs, if any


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


@contextmanager
def without_collector() -> Iterator[None]:
    """A long proof is millions of lists, in which Python would look for cycles again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def spend(steps: int, ahead: int = 0) -> None:
    """Call it before the work. `ahead` is work that will follow, and is not yet counted."""
    if running := meter():
        running.spent += steps
        if running.spent + ahead > running.allowed:
            limits.require(
                running.spent + ahead, running.allowed, "the work of expansion, in steps,"
            )


def start_again() -> None:
    """For a reader that gives up one reading of its text, once, for another."""
    if running := meter():
        running.spent = 0


def priced(
    cost: Callable[..., int],
) -> Callable[[Callable[_Given, _Result]], Callable[_Given, _Result]]:
    """While a meter runs, spend what `cost` makes of the arguments. The result is untouched."""

    def decorate(function: Callable[_Given, _Result]) -> Callable[_Given, _Result]:
        @wraps(function)
        def paid(*given: _Given.args, **named: _Given.kwargs) -> _Result:
            if meter():
                spend(cost(*given, **named))
            return function(*given, **named)

        return paid

    return decorate


def bits(numbers: Iterable[mpq]) -> int:
    return sum([x.numerator.bit_length() + x.denominator.bit_length() for x in numbers])


def arithmetic(first: int, second: int, count: int = 1) -> int:
    """The steps that long fractions add to `count` operations, given the bits of each operand.

    This follows the cost of a greatest common divisor. Integers are several times cheaper.
    """
    return count * max(first, second) * isqrt(min(first, second) + 64) // 12_000
