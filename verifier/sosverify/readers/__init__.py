"""Problem readers. They decide what statement gets certified, so they are trusted code."""

import os
import re

from sosverify import limits, work
from sosverify.errors import InputError
from sosverify.problem import Problem
from sosverify.readers.source import Source

_EXTENSIONS = {".pop": "pop", ".smt2": "smtlib", ".smt": "smtlib", ".json": "poema"}
# No problem in the problem language starts in one of these ways.
_BEGINNINGS = {
    "smtlib": r"(?:\s|;[^\r\n]*)*+\(\s*(?:(?:set|declare|define|check)-|assert|push|reset|echo)",
    "poema": r"\s*\{",
    "borderbasix": r"(?:\s|#[^\r\n]*)*+[0-9]+\s*;",
}
# Even in a comment, these make a terminal or an editor hide, overwrite or reorder what is around.
_CONTROL = r"[\x00-\x08\x0e-\x1f\x7f\x9b\u202a-\u202e\u2066-\u2069]"


def _refuse_control_characters(source: Source) -> None:
    if found := re.search(_CONTROL, source.text.removesuffix("\x1a")):
        lines = re.split(r"\r\n?|\n", source.text[: found.start()])
        raise InputError(
            f"{source.name}: line {len(lines)}, column {len(lines[-1]) + 1}: unexpected control "
            f"character U+{ord(found[0]):04X}, which could change how the text is shown"
        )


def read_problem(source: Source) -> tuple[Problem, tuple[str, ...]]:
    """The problem, and warnings about what its author may not have meant."""
    _refuse_control_characters(source)
    by_content = (name for name, start in _BEGINNINGS.items() if re.match(start, source.text))
    match _EXTENSIONS.get(os.path.splitext(source.name)[1].lower()) or next(by_content, "pop"):
        case "smtlib":
            from sosverify.readers.smtlib import parse
        case "poema":
            from sosverify.readers.poema import parse
        case "borderbasix":
            from sosverify.readers.borderbasix import parse
        case _:
            from sosverify.readers.pop import parse
    with work.metered(len(source.text)):
        problem, warnings = parse(source)
    count = len(problem.variables)
    limits.require(count, limits.VARIABLES, f"{source.name}: the number of variables")
    return problem, warnings
