"""From a scope to the first case of a tree, and from its refutation to a proof."""

from collections.abc import Sequence

from sosproof.engines.integers.case import Case
from sosproof.engines.integers.lemmas import derivation
from sosproof.engines.integers.tree import CaseTree
from sosproof.presolve.clearing import Clearing
from sosproof.proof.linear import LinearArithmetic
from sosproof.proof.literals import Conflict, Literal, Literals
from sosproof.proof.nodes import Goals, Proof
from sosproof.proof.values import Json
from sosproof.runtime.recursion import Search
from sosproof.search.engine import Turn
from sosverify.problem import Junction
from sosverify.scope import Scope


def prove(tree: CaseTree, scope: Scope, goals: Goals, turn: Turn) -> Search[Proof | None]:
    """Quotients go first, since a remainder by a variable is an integer only without them."""
    literals = Literals(scope.variables)
    given = literals.of(*scope.hypotheses)
    clauses = [h for h in scope.hypotheses if isinstance(h, Junction)]
    plain = [literal for literal in given if literals.is_relation(literal)]
    clearing = Clearing(literals, plain, lambda known: LinearArithmetic(literals).refute(known))
    for quotient in tree.rounding.definitions:
        is_held = any(quotient.name in clause.names() for clause in clauses)
        if quotient.operation == "quotient" and (is_held or not clearing.remove(quotient)):
            break
    kept = list(dict.fromkeys([*clearing.current.values(), *literals.of(*clauses)]))
    now = {literals.relation(a): literals.relation(b) for a, b in clearing.current.items()}
    goals |= {now[goal] for goal in goals if goal in now}
    hypotheses = literals.scope(kept).hypotheses
    case = Case(Scope(scope.variables, hypotheses, scope.integers), goals)
    if not (found := (yield from tree.grow(case, turn))):
        return None
    used = [literal for literal, h in zip(kept, hypotheses, strict=True) if h in found.uses]

    def node(known: Sequence[Literal], _: object) -> Json:
        """A sub-task's proof lists the hypotheses that it needs."""
        is_root = tree.task is tree.task.context.root
        cited = literals.scope(known if is_root else used).hypotheses
        whole = derivation(found.steps, Scope(scope.variables, cited, scope.integers))
        step = ["proof", whole, *map(known.index, used)]
        return whole if is_root else {"rule": "derivation", "steps": [step]}

    conflict = clearing.restored(Conflict(frozenset(used), node))
    return Proof.of(conflict.write(given), tree.parts)
