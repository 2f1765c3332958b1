"""Chooses instances of a script's quantifiers. The verifier makes them, so none can be wrong.

Needless instances slow the search, so they come in stages. Search each stage's problem in turn,
and ask for the next only if a point satisfies it.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from sosverify.limits import LimitError
from sosverify.problem import Problem

if TYPE_CHECKING:
    from sosverify.readers.smtlib_query import Query


def stages(problem: Problem, query: Query | None = None) -> Iterator[Problem]:
    """At least one. The instances are added to the problem's query, or to that of its script."""
    if query is None and problem.weakening and problem.weakening.script:
        from sosverify.readers.smtlib import read_query

        query = read_query(problem.weakening.script)
    last = None
    if problem.weakening and query and query.quantifiers():
        from sosproof.instantiation.saturation import saturations

        for _ in saturations(query):
            try:
                stage = query.problem(query.objective)
            except LimitError:  # of the congruences
                break
            if last is None or stage.constraints != last.constraints:
                yield (last := stage)
    if last is None:
        yield problem
