"""A claim about quotients or roots, proved as the polynomial claim that is left without them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

from sosproof.presolve.clearing import Clearing
from sosproof.proof.linear import LinearArithmetic
from sosproof.proof.literals import Conflict, Literal, Literals, from_proof
from sosproof.runtime.recursion import Search, depth_first
from sosproof.search.engine import Engine, Role, Turn
from sosproof.search.loop import refute, visit
from sosproof.search.task import Task
from sosverify.problem import Relation


class Tuning:
    sign_budget = 0.05  # the sign of a denominator is plain, or not worth having


def refute_sign(task: Task, literals: Literals, relations: Sequence[Literal]) -> Conflict | None:
    """With little effort. The last relation denies a sign."""
    if found := LinearArithmetic(literals).refute(relations):
        return found
    goals = frozenset([literals.relation(relations[-1])])
    turn = Turn(Role.DIRECT, 0, Tuning.sign_budget)
    proof = depth_first(refute(task, turn, literals.scope(relations), goals, zeros=()))
    return from_proof(proof.node, relations) if proof else None


class Quotients(Engine):
    name = "clearing quotients"

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self._quotients = [d for d in task.definitions if d.operation == "quotient"]
        self._literals = Literals(self.scope.variables)
        self._has_point = False  # then the claim is false, or clearing has lost too much

    @cached_property
    def _root(self) -> list[Literal]:
        return self._literals.of(*self.scope.hypotheses)

    @cached_property
    def _clearing(self) -> Clearing | None:
        return self._without_quotients() if self._quotients else None

    def _without_quotients(self) -> Clearing | None:
        if not (
            self.options.is_free and all(isinstance(h, Relation) for h in self.scope.hypotheses)
        ):
            return None
        refuter = partial(refute_sign, self.task, self._literals)
        clearing = Clearing(self._literals, self._root, refuter)
        return clearing if all(map(clearing.remove, self._quotients)) else None

    def cost(self, turn: Turn) -> float | None:
        return None if self._clearing is None or self._has_point else 0.0

    def run(self, turn: Turn) -> Search[None]:
        literals, clearing = self._literals, self._clearing
        assert clearing is not None
        current = clearing.current.items()
        denials = (now for given, now in current if literals.relation(given) in self.task.goals)
        goals = frozenset(map(literals.relation, denials))
        # A strict denial was multiplied by the denominators, and so says that none is zero.
        is_strict = all(goal.symbol == ">" for goal in goals)
        implied = {literals.of(*q.constraints())[0] for q in self._quotients if is_strict}
        kept = sorted({now for given, now in current if given not in implied})
        cleared = self.task.pose(literals.scope(kept), goals)
        yield from visit(cleared, turn.as_(Role.POINT))
        yield from visit(cleared, turn.as_(Role.PROOF))
        self._has_point = cleared.point is not None
        if cleared.proof:
            conflict = clearing.restored(from_proof(cleared.proof.node, kept))
            self.task.report(replace(cleared.proof, node=conflict.write(self._root)))


class Roots(Quotients):
    """Square roots too, and the variables that the user's own equations define."""

    name = "clearing roots"

    @cached_property
    def _clearing(self) -> Clearing | None:
        clearing, auxiliaries = self._without_quotients(), {d.name for d in self.task.definitions}
        return clearing if clearing and clearing.remove_defined(auxiliaries) else None
