"""Problem readers. They decide what statement gets certified, so they are trusted code."""

import os
import re

from sosverify.problem import Problem
from sosverify.readers.source import Source

_EXTENSIONS = {".pop": "pop", ".smt2": "smtlib", ".smt": "smtlib", ".json": "poema"}
# No problem in the problem language starts in one of these ways.
_BEGINNINGS = {
    "smtlib": r"(?:\s|;[^\r\n]*)*+\(\s*(?:(?:set|declare|define|check)-|assert|push|reset|echo)",
    "poema": r"\s*\{",
    "borderbasix": r"(?:\s|#[^\r\n]*)*+[0-9]+\s*;",
}


def read_problem(source: Source) -> tuple[Problem, tuple[str, ...]]:
    """The problem, and warnings about what its author may not have meant."""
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
    return parse(source)
