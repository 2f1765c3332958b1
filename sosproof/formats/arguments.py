"""The ways in which a program may state a problem."""

import os
from collections.abc import Callable, Iterable
from typing import TypeVar

from sosverify.errors import InputError
from sosverify.problem import Problem
from sosverify.readers.source import Source, read_source

Stated = TypeVar("Stated")


def listed(given: object) -> list[object]:
    """One thing may stand for a list of it."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def read_arguments(
    problem: object,
    subject_to: Iterable[object],
    minimize: object,
    maximize: object,
    read: Callable[[Source], tuple[Stated, tuple[str, ...]]],
) -> tuple[Problem | Stated, tuple[str, ...]]:
    """The problem, and warnings about it. `read` is the verifier's `read_problem` or `read_any`."""
    given = {"problem": problem, "minimize": minimize, "maximize": maximize}
    chosen = [(name, value) for name, value in given.items() if value is not None]
    if len(chosen) != 1:
        raise InputError("give exactly one of: a problem, minimize=..., maximize=...")
    constraints = listed(subject_to)
    if isinstance(problem, str | os.PathLike):
        if constraints:
            raise InputError(
                "a problem in text has its constraints in the text, after 'subject to'"
            )
        return read(read_source(problem))
    from sosproof.formats.symbolic import read_sympy

    return read_sympy(*chosen[0], constraints), ()
