"""The ways in which a program may state a problem."""

import os
from collections.abc import Iterable

from sosverify.errors import InputError
from sosverify.problem import Problem
from sosverify.readers import read_problem
from sosverify.readers.source import read_source


def read_arguments(
    problem: object, subject_to: Iterable[object], minimize: object, maximize: object
) -> tuple[Problem, tuple[str, ...]]:
    """The problem, and warnings about it."""
    given = {"problem": problem, "minimize": minimize, "maximize": maximize}
    chosen = [(name, value) for name, value in given.items() if value is not None]
    if len(chosen) != 1:
        raise InputError("give exactly one of: a problem, minimize=..., maximize=...")
    is_list = isinstance(subject_to, Iterable) and not isinstance(subject_to, str)
    constraints = list(subject_to) if is_list else [subject_to]
    if isinstance(problem, str | os.PathLike):
        if constraints:
            raise InputError(
                "a problem in text has its constraints in the text, after 'subject to'"
            )
        return read_problem(read_source(problem))
    from sosproof.formats.symbolic import read_sympy

    return read_sympy(*chosen[0], constraints), ()
