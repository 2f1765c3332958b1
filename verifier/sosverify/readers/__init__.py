"""Problem readers. They decide what statement gets certified, so they are trusted code."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TYPE_CHECKING

from sosverify import limits, work
from sosverify.errors import InputError
from sosverify.problem import Problem
from sosverify.readers.source import Source, is_binary, language_of

if TYPE_CHECKING:
    from sosverify.synthesis import Synthesis

# Even in a comment, these make a terminal or an editor hide, overwrite or reorder what is around.
_CONTROL = r"[\x00-\x08\x0e-\x1f\x7f\x9b\u202a-\u202e\u2066-\u2069]"
_RETURN = r"\r(?<=[^\r\n]\r)\r*+(?=[^\n])"  # among line feeds, it overwrites its line or ends it
_NO_BREAK = r"[\x0b\x0c\x85\u2028\u2029](?=[ \t]*+\S)"  # a comment goes on after it


def refuse_control_characters(source: Source, language: str) -> None:
    patterns = [_CONTROL]
    patterns += [_RETURN] if "\n" in source.text else []
    patterns += [_NO_BREAK] if language in ("smtlib", "lp", "mps") else []
    for pattern in patterns:
        if found := re.search(pattern, source.text.removesuffix("\x1a")):
            lines = re.split(r"\r\n?|\n", source.text[: found.start()])
            raise InputError(
                f"{source.name}: line {len(lines)}, column {len(lines[-1]) + 1}: unexpected "
                f"control character U+{ord(found[0][0]):04X}, which could change how the text "
                "is shown"
            )


def read_problem(source: Source) -> tuple[Problem, tuple[str, ...]]:
    """As `read_any`, for a caller that has no use for unknowns."""
    problem, warnings = read_any(source)
    if not isinstance(problem, Problem):
        raise InputError(f"{source.name}: a problem with 'find' cannot be used here: certify it")
    return problem, warnings


def read_any(source: Source) -> tuple[Problem | Synthesis, tuple[str, ...]]:
    """The problem, and warnings about what its author may not have meant."""
    parse: Callable[[Source], tuple[Problem | Synthesis, tuple[str, ...]]]
    language = language_of(source)
    if not is_binary(source):
        refuse_control_characters(source, language)
    match language:
        case "smtlib":
            from sosverify.readers.smtlib import parse
        case "poema":
            from sosverify.readers.poema import parse
        case "borderbasix":
            from sosverify.readers.borderbasix import parse
        case "lp":
            from sosverify.readers.lp import parse
        case "mps":
            from sosverify.readers.mps import parse
        case "nl":
            from sosverify.readers.nl import parse
        case _:
            from sosverify.readers.pop import parse
    with work.metered(len(source.text)):
        problem, warnings = parse(source)
    count = len(problem.variables)
    limits.require(count, limits.VARIABLES, f"{source.name}: the number of variables")
    return problem, warnings
