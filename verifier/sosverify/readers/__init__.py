"""Problem readers. They decide what statement gets certified, so they are trusted code."""

from sosverify.problem import Problem
from sosverify.readers.pop import parse
from sosverify.readers.source import Source


def read_problem(source: Source) -> tuple[Problem, tuple[str, ...]]:
    """The problem, and warnings about what its author may not have meant."""
    return parse(source)
