"""From proposals to answers: each requirement is proved, and the verifier has the last word."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from flint import fmpq

from sosproof.algebra.numbers import rational
from sosproof.options import Options
from sosproof.proof.nodes import Proof
from sosproof.result import Result
from sosproof.runtime.messages import Activity, Improvement, Message
from sosproof.runtime.recursion import depth_first
from sosproof.search.engine import Role, Turn
from sosproof.search.loop import FIRST_BUDGET, GROWTH, solve, visit
from sosproof.search.statistics import Statistics
from sosproof.search.task import Context, Task
from sosproof.search.verification import verified_values
from sosproof.synthesis.convex import Proposal
from sosproof.synthesis.proving import assembled
from sosproof.synthesis.templates import Numbers, values_of
from sosverify.polynomial import Polynomial
from sosverify.problem import Problem
from sosverify.scope import Scope
from sosverify.synthesis import Synthesis


class Tuning:
    least_budget = 1.0  # for the proof of one requirement: the third round of the search
    budget_share = 10  # times the cost of the program that gave the values


class Judge:
    def __init__(
        self, synthesis: Synthesis, options: Options, send: Callable[[Message], None]
    ) -> None:
        self._synthesis, self._options, self._send = synthesis, options, send
        self.sign = -1 if synthesis.sense == "maximize" else 1
        self._tasks: dict[Problem, Task] = {}
        self._budget, self.statistics = Tuning.least_budget, Statistics()
        self.parent = Task(self._context(), Scope(()))  # of small proofs that guide the search
        self.is_hopeless = False  # whether it is proved that no values exist
        self.result = Result("unknown", options.method)
        self.best: fmpq | None = None  # the objective at the answer's values, as a minimum
        self.numbers: Numbers | None = None  # and their coefficients
        self.unproved: int | None = None  # the requirement that the last proposal failed

    def _context(self) -> Context:
        context = Context(replace(self._options, order=None))
        context.statistics = self.statistics
        return context

    def objective(self, values: Mapping[str, Polynomial]) -> Polynomial:
        """To be minimized."""
        return self._synthesis.objective_at(values).scaled(self.sign)

    def announce(self, activity: str) -> None:
        self._send(Activity(activity, self.statistics.table(), self.statistics.running))

    def publish(self, result: Result) -> None:
        self.result = result
        self._send(Improvement(result))

    def explain(self, reason: str) -> None:
        self.publish(replace(self.result, reason=reason))

    def give_up(self, proof: str) -> None:
        self.is_hopeless = True
        self.explain(proof)

    def _task(self, problem: Problem) -> Task:
        """A later search goes on where the last one stopped."""
        if problem not in self._tasks:
            self._tasks[problem] = Task.of(self._context(), problem)
        return self._tasks[problem]

    def is_refuted(self, values: Mapping[str, Polynomial]) -> bool:
        """By a short search for points. Local search starts in round 1."""
        for task in map(self._task, self._synthesis.problems(values)):
            if not task.is_settled:
                depth_first(visit(task, Turn(Role.POINT, 1, FIRST_BUDGET)))
            if task.point:
                return True
        return False

    def searched(self, number: int, problem: Problem, cost: float = 0.0) -> Task:
        """A requirement as an ordinary claim."""
        if not (task := self._task(problem)).is_settled:
            self.announce(f"proving requirement {number + 1}")
            solve(task, max(self._budget, Tuning.budget_share * cost))
        return task

    def take(
        self, proposals: Iterable[Proposal], forms: Mapping[str, Polynomial], cost: float
    ) -> bool:
        """The first that is better than the answer, and can be proved."""
        for proposal in proposals:
            values = values_of(forms, proposal.numbers)
            value = rational(self.objective(values).constant_term())
            if self.best is not None and value >= self.best:
                continue
            if (proofs := self._proofs(proposal, values, cost)) is not None:
                self.announce("verifying")
                result = verified_values(self._synthesis, self._options, values, proofs)
                self.publish(replace(result, reason=proposal.caveat))
                self.best, self.numbers = value, proposal.numbers
                return True
        if self.best is None and self.unproved is not None:
            self._budget *= GROWTH
        return False

    def _proofs(
        self, proposal: Proposal, values: Mapping[str, Polynomial], cost: float
    ) -> list[Proof] | None:
        proofs = []
        for number, problem in enumerate(self._synthesis.problems(values)):
            proof = assembled(proposal, number) or self.searched(number, problem, cost).proof
            if proof is None or proof.is_conditional:
                self.unproved = number
                return None
            proofs.append(proof)
        return proofs
