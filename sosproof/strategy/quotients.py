"""A claim about quotients, proved as the polynomial claim that is left without denominators."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from sosproof.decide.clearing import Clearing
from sosproof.decide.facts import Fact, Facts, Refutation, from_proof
from sosproof.decide.linear import LinearArithmetic
from sosproof.strategy.numerical import NumericalSearch
from sosproof.strategy.proofs import Goals, Proof
from sosproof.strategy.run import Round, Run
from sosverify.problem import Relation
from sosverify.scope import Scope

_SIGN_BUDGET = 0.05

RoundOfSearch = Callable[[Round], Proof | None]


def without_quotients(run: Run, scope: Scope, goals: Goals) -> RoundOfSearch | None:
    """A search for a refutation of the scope, if it has quotients and all can be cleared."""
    quotients = [d for d in run.problem.definitions if d.operation == "quotient"]
    is_plain = all(isinstance(hypothesis, Relation) for hypothesis in scope.hypotheses)
    if not (quotients and is_plain and run.options.is_free):
        return None
    facts, direct = Facts(scope.variables), run.prover.direct
    root = facts.of(*scope.hypotheses)
    clearing = Clearing(facts, root, partial(_refute_sign, run, facts))
    if not all(map(clearing.remove, quotients)):
        return None
    denials = [fact for given, fact in clearing.current.items() if facts.relation(given) in goals]
    cleared = frozenset(map(facts.relation, denials))
    # A strict denial was multiplied by the denominators, and so says that none is zero.
    is_strict = all(goal.symbol == ">" for goal in cleared)
    implied = {facts.of(*quotient.constraints())[0] for quotient in quotients if is_strict}
    kept = sorted({fact for given, fact in clearing.current.items() if given not in implied})
    search = NumericalSearch(run, facts.scope(kept), cleared)

    def attempt(current: Round) -> Proof | None:
        zeros = direct.zeros
        proof = None if search.point(current) else search.proof(current.budget)
        direct.zeros = zeros
        if proof is None:
            return None
        return replace(proof, node=clearing.restored(from_proof(proof.node, kept)).write(root))

    return attempt


def _refute_sign(run: Run, facts: Facts, relations: Sequence[Fact]) -> Refutation | None:
    if found := LinearArithmetic(facts).refute(relations):
        return found
    goals = frozenset([facts.relation(relations[-1])])
    proof = run.prover.direct.refute(facts.scope(relations), goals, _SIGN_BUDGET)
    return from_proof(proof.node, relations) if proof else None
