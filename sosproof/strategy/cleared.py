"""A claim about quotients or roots, proved as the polynomial claim that is left without them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from sosproof.decide.clearing import Clearing
from sosproof.decide.facts import Fact, Facts, Refutation, from_proof
from sosproof.decide.linear import LinearArithmetic
from sosproof.strategy.numerical import NumericalSearch
from sosproof.strategy.proofs import Goals, Proof
from sosproof.strategy.run import Round, Run
from sosverify.definitions import Definition
from sosverify.problem import Relation
from sosverify.scope import Scope

_SIGN_BUDGET = 0.05


class ClearedSearch:
    def __init__(self, run: Run, scope: Scope, goals: Goals) -> None:
        self._run, self._goals, self._facts = run, goals, Facts(scope.variables)
        self._root = self._facts.of(*scope.hypotheses)
        self.clearing = Clearing(self._facts, self._root, self._refute_sign)
        self.has_point = False  # then the claim is false, or clearing has lost too much

    def _refute_sign(self, relations: Sequence[Fact]) -> Refutation | None:
        facts = self._facts
        if found := LinearArithmetic(facts).refute(relations):
            return found
        goals = frozenset([facts.relation(relations[-1])])
        proof = self._run.prover.direct.refute(facts.scope(relations), goals, _SIGN_BUDGET)
        return from_proof(proof.node, relations) if proof else None

    @cached_property
    def _search(self) -> tuple[list[Fact], NumericalSearch]:
        """Of the facts that are left when it is first asked for."""
        facts, current = self._facts, self.clearing.current
        denials = (fact for given, fact in current.items() if facts.relation(given) in self._goals)
        goals = frozenset(map(facts.relation, denials))
        # A strict denial was multiplied by the denominators, and so says that none is zero.
        is_strict = all(goal.symbol == ">" for goal in goals)
        implied = {facts.of(*q.constraints())[0] for q in _quotients(self._run) if is_strict}
        kept = sorted({fact for given, fact in current.items() if given not in implied})
        return kept, NumericalSearch(self._run, facts.scope(kept), goals)

    def proof(self, current: Round) -> Proof | None:
        kept, search = self._search
        direct = self._run.prover.direct
        zeros, self.has_point = direct.zeros, search.point(current) is not None
        proof = None if self.has_point else search.proof(current.budget)
        direct.zeros = zeros
        if proof is None:
            return None
        found = self.clearing.restored(from_proof(proof.node, kept))
        return replace(proof, node=found.write(self._root))


def _quotients(run: Run) -> list[Definition]:
    return [d for d in run.problem.definitions if d.operation == "quotient"]


def _cleared(run: Run, scope: Scope, goals: Goals) -> ClearedSearch | None:
    if not (run.options.is_free and all(isinstance(h, Relation) for h in scope.hypotheses)):
        return None
    search = ClearedSearch(run, scope, goals)
    return search if all(map(search.clearing.remove, _quotients(run))) else None


def without_quotients(run: Run, scope: Scope, goals: Goals) -> ClearedSearch | None:
    """If the problem is written with quotients, and all can be cleared."""
    return _cleared(run, scope, goals) if _quotients(run) else None


def without_defined(run: Run, scope: Scope, goals: Goals) -> ClearedSearch | None:
    """If there are also roots to clear, or variables that the user's own equations define."""
    search, auxiliaries = _cleared(run, scope, goals), {d.name for d in run.problem.definitions}
    return search if search and search.clearing.remove_defined(auxiliaries) else None
