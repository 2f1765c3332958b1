"""What every kind of problem shares: rising budgets, and answers that pass through the verifier."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, cached_property
from itertools import count
from typing import NamedTuple, cast

from sosproof.encode.values import Json, layout, problem_json
from sosproof.options import Options
from sosproof.process.messages import Activity, Finding, Message
from sosproof.result import Result, Status
from sosproof.strategy.advice import open_gap, remedies
from sosproof.strategy.methods import Prover
from sosproof.strategy.proofs import Proof
from sosverify.api import verify_against
from sosverify.certificate import FORMAT, VERSION
from sosverify.problem import Problem
from sosverify.readers.source import Source

_FIRST_BUDGET = 0.12
_GROWTH = 3
_OVERRUN = 4  # costs are rough, so an attempt may be tried at this multiple of the time limit
_EFFORT_PER_SECOND = 1.0
_GREATEST_EFFORT = 30


class Round(NamedTuple):
    number: int
    effort: int  # for point searches
    budget: float  # for one attempt at a proof


class Run:
    def __init__(
        self,
        problem: Problem,
        options: Options,
        send: Callable[[Message], None],
        caveats: Callable[[], tuple[str, ...]] = tuple,
    ) -> None:
        """`caveats` finds warnings for any answer. It is called once, after the first is sent."""
        self.problem, self.options, self._send = problem, options, send
        self._caveats = cache(caveats)
        self.prover = Prover(options, self.announce)
        self.best = self._sent = Result("unknown", options.method)
        self.shortfall: str | None = "nothing was certified"  # None once something is, for sure
        self.is_exhausted = False  # then more time would not help

    @property
    def is_complete(self) -> bool:
        return not (self.shortfall or open_gap(self.best, self.options))

    def rounds(self) -> Iterator[Round]:
        """The effort keeps pace with what proofs have cost in the round before."""
        last, spent = max(_FIRST_BUDGET, _OVERRUN * self.options.seconds), 0.0
        for number in count():
            budget = min(last, _FIRST_BUDGET * _GROWTH**number)
            recent, spent = self.prover.direct.spent - spent, self.prover.direct.spent
            yield Round(number, min(1 + int(recent * _EFFORT_PER_SECOND), _GREATEST_EFFORT), budget)
            if budget == last:
                return

    def announce(self, activity: str) -> None:
        self._send(Activity(activity))
        self.report()

    def publish(self, claim: Json, evidence: Json, proof: Proof | None = None) -> None:
        """Make a certificate the best answer, in the words of the verifier that accepts it."""
        self._send(Activity("verifying"))
        header = {"format": FORMAT, "version": VERSION, "problem": problem_json(self.problem)}
        text = (
            layout(header | {"claim": claim} | evidence | ({"proof": proof.node} if proof else {}))
            + "\n"
        )
        report = verify_against(Source(text, "the certificate"), self.problem)
        if report.verdict == "invalid":
            raise RuntimeError(
                f"the verifier rejected a certificate: {report.reason}, at {report.place}"
            )
        self.best = Result(
            cast(Status, report.status),
            proof.method if proof else next(iter(evidence)),
            report.claim,
            report.lower,
            report.upper,
            report.assumptions,
            relaxation=proof.relaxation if proof else None,
            certificate=text,
            warnings=self.best.warnings,
        )
        self.shortfall = (
            "no witness was found that would prove the assumption" if report.assumptions else None
        )
        if self.options.assume:
            self.shortfall = None
        self.report()
        self.report(warnings=self._caveats() + self._detour(report.status, proof))

    def _detour(self, status: str | None, proof: Proof | None) -> tuple[str, ...]:
        """A named method is about bounds; an answer that needs none says that it went unused."""
        named = self.options.method
        if named in ("auto", "direct") or (proof and proof.method == named):
            return ()
        return (f"the {named} method was not used: the answer '{status}' needs no reduction",)

    def report(self, **details: object) -> None:
        """Send the best answer, with anything approximate that goes with it, if it has changed."""
        cause = self.shortfall or open_gap(self.best, self.options)
        reason = cause and f"{cause}. {self._advice()}"
        self.best = replace(self.best, reason=reason, **details)  # type: ignore[arg-type]
        if self.problem.definitions:
            self.best = _without_auxiliaries(self.best, self.problem)
        if self.best != self._sent:
            self._sent = self.best
            self._send(Finding(self.best))

    def give_up(self, reason: str) -> None:
        self._send(Finding(replace(self.best, reason=reason)))

    def _advice(self) -> str:
        direct = self.prover.direct
        tried = ["a search for points"]
        if direct.highest_degree is not None:
            tried += [f"identities up to degree {direct.highest_degree}", *direct.techniques]
        hints = ["a longer --time-limit"] * (not self.is_exhausted) + self._remedies
        hints += ["a larger --tolerance"] * (None not in (self.best.lower, self.best.upper))
        advice = " or ".join(filter(None, (", ".join(hints[:-1]), *hints[-1:])))
        return f"Tried: {', '.join(tried)}" + f". Try {advice}" * bool(hints)

    @cached_property
    def _remedies(self) -> list[str]:
        return list(remedies(self.problem, self.options))


def _without_auxiliaries(result: Result, problem: Problem) -> Result:
    stated, hidden = problem.stated_variables, {d.name for d in problem.definitions}
    optimizers = dict.fromkeys(tuple(point[x] for x in stated) for point in result.optimizers)
    point, ideal = result.counterexample, result.optimizer_ideal
    is_stated = hidden.isdisjoint(re.findall(r"\w+", " ".join(ideal)))
    return replace(
        result,
        optimizers=tuple(dict(zip(stated, values, strict=True)) for values in optimizers),
        optimizer_ideal=ideal if is_stated else (),
        counterexample=point and {x: point[x] for x in stated},
    )
