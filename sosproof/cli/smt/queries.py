"""Settles a query with what earlier ones have left, or else by a search.

Either way the verifier has checked a certificate of the query's own problem.
"""

import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress

from sosproof.cli.smt.proofs import KeptProof, query_scope
from sosproof.instantiation import stages
from sosproof.options import Options
from sosproof.proof.nodes import Proof
from sosproof.proof.values import Json
from sosproof.result import Result
from sosproof.runtime.signals import Overdue, within
from sosproof.search.verification import SATISFIED, verified
from sosverify.limits import LimitError
from sosverify.problem import Problem
from sosverify.readers.smtlib_query import Query
from sosverify.readers.smtlib_terms import Terms

# Given when the time began to run: the best answer, and whether the user interrupted the search.
Solve = Callable[[Problem, Options, float], tuple[Result, bool]]


class Tuning:
    kept = 4  # points, and as many proofs: each costs a check at every query that it cannot settle


class Queries:
    def __init__(self, solve: Solve) -> None:
        self._solve = solve
        self._points: deque[Json] = deque(maxlen=Tuning.kept)
        self.proofs: deque[KeptProof] = deque(maxlen=Tuning.kept)  # the last one used is first
        self._unread: str | None = None  # the certificate of the last `sat`: most scripts ask once
        self.counts = {":searches": 0, ":reused-models": 0, ":reused-proofs": 0}
        self.was_interrupted = False

    def search(self, problem: Problem, options: Options, started: float) -> Result:
        self.counts[":searches"] += 1
        result, self.was_interrupted = self._solve(problem, options, started)
        return result

    def settle(
        self, query: Query, problem: Problem, options: Options, started: float
    ) -> tuple[Problem, Result]:
        """With more instances of its quantifiers, for as long as a point satisfies those so far."""
        for stage in stages(problem, query):
            result = self._settle(stage, query.terms, options, started)
            is_late = time.monotonic() > started + options.seconds
            if self.was_interrupted or is_late or not (result.reason or "").startswith(SATISFIED):
                break
        return stage, result

    def _settle(self, problem: Problem, terms: Terms, options: Options, started: float) -> Result:
        result = None
        with suppress(Overdue, LimitError):
            result = self._by_point(problem, terms, options) or self._by_proof(problem, options)
        if result is None:
            result = self.search(problem, options, started)
            if result.status == "proved" and result.certificate:
                self.proofs.appendleft(KeptProof(problem, result.certificate))
        if result.status == "refuted":
            self._unread = result.certificate
        return result

    def _by_point(self, problem: Problem, terms: Terms, options: Options) -> Result | None:
        if problem.weakening or not (self._unread or self._points):
            return None
        from sosproof.cli.smt.points import by_evaluation, by_solving, point_of

        if self._unread:
            self._points.appendleft(point_of(self._unread))
            self._unread = None
        with within(options.seconds):
            extended = (by_evaluation(point, problem, terms) for point in self._points)
            found = next(filter(None, extended), None)
        if not (found := found or by_solving(self._points[0], problem, options)):
            return None
        self.counts[":reused-models"] += 1
        return verified(problem, options, {"status": "refuted"}, {"point": found}, None)

    def _by_proof(self, problem: Problem, options: Options) -> Result | None:
        if not self.proofs:
            return None
        with within(options.seconds):
            scope, numbers = query_scope(problem)
            adapted = ((kept, kept.adapted(scope, numbers)) for kept in self.proofs)
            kept, node = next((pair for pair in adapted if pair[1]), (self.proofs[0], None))
        if node is None:
            return None
        self.proofs.remove(kept)
        self.proofs.appendleft(kept)
        self.counts[":reused-proofs"] += 1
        return verified(problem, options, {"status": "proved"}, {}, Proof(node))
