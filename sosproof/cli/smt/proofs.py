"""A proof of `unsat` for one query, tried on another; and unsatisfiable cores, found that way.

A derivation's step `proof` lists the hypotheses that the proof inside it sees. So the old ones get
their old numbers, and 0 = 0 stands in for each that is gone. Whether the proof needed one of those
is for the verifier to say, so nothing here knows a rule.
"""

from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cached_property

from sosproof.proof.values import Json
from sosproof.runtime.signals import Overdue, within
from sosverify import document, work
from sosverify.document import Node
from sosverify.errors import InputError, RejectedError
from sosverify.formula import FALSE, Formula
from sosverify.problem import Problem
from sosverify.rules import check_proof
from sosverify.scope import Scope, conjuncts


class Tuning:
    core_characters = 50_000_000  # of the certificate, times the trials: some seconds of checking


def query_scope(problem: Problem) -> tuple[Scope, dict[Formula, int]]:
    """What a proof of `unsat` shows to be empty, and the number of each hypothesis."""
    scope = Scope.of(problem).assuming(FALSE.negation())
    return scope, {hypothesis: i for i, hypothesis in enumerate(scope.hypotheses)}


class KeptProof:
    def __init__(self, problem: Problem, certificate: str) -> None:
        self._problem, self._certificate = problem, certificate
        self._needed: list[set[int]] = []  # without each of these sets of hypotheses it has failed

    @cached_property
    def _parts(self) -> tuple[object, tuple[Formula, ...]]:
        proof = document.parse(self._certificate)["proof"].value
        return proof, query_scope(self._problem)[0].hypotheses

    def adapted(self, scope: Scope, numbers: Mapping[Formula, int]) -> Json | None:
        """A proof that the verifier has accepted for that scope."""
        proof, hypotheses = self._parts
        gone = {i for i, hypothesis in enumerate(hypotheses) if hypothesis not in numbers}
        if any(needed <= gone for needed in self._needed):
            return None
        cited = (numbers.get(hypothesis, numbers[FALSE.negation()]) for hypothesis in hypotheses)
        node = {"rule": "derivation", "steps": [["proof", proof, *cited]]}
        with suppress(RejectedError, InputError), work.metered(len(self._certificate)):
            if not check_proof(Node(node), scope):
                return node
        self._needed += [gone] if gone else []
        return None

    def _mentioned(self) -> set[Formula]:
        """A guess at what it needs: the hypotheses whose numbers occur in it."""
        proof, hypotheses = self._parts
        for part in (parts := [proof]):
            if isinstance(part, dict | list):
                parts += part.values() if isinstance(part, dict) else part
        return {hypotheses[i] for i in parts if isinstance(i, int) and i < len(hypotheses)}

    def core(
        self,
        formulas: Mapping[int, Formula],
        without: Callable[[set[int]], Problem],
        seconds: float,
    ) -> list[int]:
        """The formulas that the proof cannot do without, by deleting ever smaller groups.

        Cut short, it gives a larger core.
        """
        mentioned, groups = self._mentioned(), deque[list[int]]([[], []])
        for i, formula in formulas.items():
            groups[not mentioned.isdisjoint(conjuncts([formula]))].append(i)
        deleted = set[int]()
        trials = Tuning.core_characters // len(self._certificate)
        with suppress(Overdue, InputError), within(seconds):
            while groups and (trials := trials - 1) >= 0:
                group = groups.popleft()
                if self.adapted(*query_scope(without(rest := deleted.union(group)))):
                    deleted = rest
                elif half := len(group) // 2:
                    groups += group[:half], group[half:]
        return [i for i in formulas if i not in deleted]
