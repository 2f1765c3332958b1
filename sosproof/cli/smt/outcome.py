"""What may be asked about the last query, until the assertions change."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

from sosproof.cli.smt import printing
from sosproof.cli.smt.proofs import KeptProof
from sosproof.result import Result
from sosverify import console, document
from sosverify.problem import Problem
from sosverify.readers.smtlib_script import Script
from sosverify.readers.smtlib_syntax import Expression

if TYPE_CHECKING:
    from sosproof.cli.smt.values import ModelPrinter


class Outcome:
    def __init__(
        self, script: Script, command: Expression, problem: Problem, answer: str, certificate: str
    ) -> None:
        assert script.asked is not None
        self.truths, self._script = script.asked.truths, script
        self._problem, self._assumptions = problem, command.parts[-1].parts
        self.answer, self.certificate = answer, certificate
        self.proof: KeptProof | None = None
        self.optima: list[Result] = []
        self._core: list[tuple[bool, str]] | None = None

    @cached_property
    def model(self) -> ModelPrinter:
        from sosproof.cli.smt.values import ModelPrinter

        found = [*(r.certificate for r in self.optima[::-1] if r.certificate), self.certificate]
        points = [
            (n["point"], len(c)) for c in found if "point" in (n := document.parse(c)).fields()
        ]
        exact = next((pair for pair in points if pair[0]["kind"].text() != "box"), points[0])
        if exact is not points[0]:
            console.print_warnings(["the model is not the best point found, which is not exact"])
        return ModelPrinter(self._script, *exact)

    def core(self, asserted: Sequence[Expression], has_labels: bool, seconds: float) -> str:
        """Labels and assumptions. The verifier accepts the proof without all the others."""
        if self._core is None and self.proof:
            names = [*map(_label, asserted), *map(printing.term, self._assumptions)]
            pairs = enumerate(zip(names, self.truths, strict=True))
            tracked = {i: truth.formula for i, (name, truth) in pairs if name}
            needed = self.proof.core(tracked, self._without, seconds)
            self._core = [(i < len(asserted), names[i]) for i in needed]
        shown = [name for is_label, name in self._core or () if has_labels or not is_label]
        return printing.listed(shown, " ")

    def _without(self, deleted: set[int]) -> Problem:
        query = self._script.query([t for i, t in enumerate(self.truths) if i not in deleted])
        for instance in self._problem.weakening.instances if self._problem.weakening else ():
            if instance[0] in query.quantifiers():
                query.add(instance)
        return query.problem()


def _label(term: Expression) -> str:
    """Empty unless it is `(! TERM :named LABEL)`."""
    attributes = term.parts[2:] if term.parts and term.parts[0].text == "!" else []
    named = (v for key, v in pairwise(attributes) if (key.kind, key.text) == ("keyword", ":named"))
    return next(map(printing.term, named), "")
