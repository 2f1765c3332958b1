"""A tree of cases over the literals of a scope, with backjumping and learning.

A disjunction is opened only when a point of the literals so far violates it, or nothing else helps.
A conflict that does not use its case closes the other cases too, and each is kept for later ones.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from gmpy2 import mpq

from sosproof.algebra.numbers import rational
from sosproof.proof.farkas import Summand, combination
from sosproof.proof.linear import LinearArithmetic
from sosproof.proof.literals import Conflict, Literal, Literals, from_proof
from sosproof.proof.nodes import Proof
from sosproof.proof.points import Point, rational_point
from sosproof.runtime.recursion import Search, below, depth_first
from sosproof.search.engine import Role, Turn
from sosproof.search.loop import GROWTH, refute, visit
from sosproof.search.task import Task
from sosverify.polynomial import Polynomial

if TYPE_CHECKING:
    from sosproof.engines.cases.elimination import Elimination

Choices = dict[Literal, list[list[Literal]]]  # the alternatives that are left of each disjunction


class Tuning:
    # What a conjunction gets in the first round: enough for most verification conditions.
    steps, products = 60, 300
    last_growing_round = 3  # beyond it one linear program of products takes seconds
    few_variables = 4  # on more, elimination is slower than interval arithmetic
    patience = 4  # undecided cases, past which the first round stops looking for a point
    clause_decay = 1 / 4  # how much less an inequality counts for each alternative beside it
    remainder_share = 1 / 3  # of the budget, for what elimination leaves: there are many of those


class CaseSearch:
    def __init__(self, task: Task) -> None:
        self._task, self._literals = task, Literals(task.scope.variables)
        self._root = self._literals.of(*task.scope.hypotheses)
        self._linear = LinearArithmetic(self._literals)
        self._learned: dict[Literal, list[Conflict]] = {}  # under each literal that it uses
        self._parts: list[Proof] = []
        self._turn, self._patience, self._is_numerical = Turn(Role.CLAIM, 0, 0.0), 0, True

    @cached_property
    def _elimination(self) -> "Elimination":
        from sosproof.engines.cases.elimination import Elimination  # linear scopes never load it

        return Elimination(self._literals)

    def settle(self, turn: Turn, is_numerical: bool) -> Search[None]:
        self._turn, self._is_numerical = turn, is_numerical
        self._patience = Tuning.patience * GROWTH**turn.round
        self._task.context.announce("splitting into cases and eliminating variables")
        if turn.round == 0 and self._linear.dive(self._root) and self._offer(self._linear_point()):
            return
        if found := (yield from self._refute(self._root, self._root)):
            self._task.report(Proof.of(found.write(self._root), self._parts))

    def _refute(self, case: list[Literal], added: Sequence[Literal]) -> Search[Conflict | None]:
        known = set(case)
        learned = (found for literal in added for found in self._learned.get(literal, ()))
        if found := next((found for found in learned if found.uses <= known), None):
            return found
        found = self._linear.refute(case) or (yield from below(self._divide(case, known)))
        if found and found not in self._learned.get(min(found.uses), ()):
            for literal in found.uses:
                self._learned.setdefault(literal, []).append(found)
        return found

    def _divide(self, case: list[Literal], known: set[Literal]) -> Search[Conflict | None]:
        literals, linear = self._literals, self._linear
        relations = list(filter(literals.is_relation, dict.fromkeys(case)))
        choices = {
            literal: [a for a in literals.alternatives(literal) if not any(map(linear.excludes, a))]
            for literal in case
            if not literals.is_relation(literal)
            and not any(known.issuperset(added) for added in literals.alternatives(literal))
        }
        # Few alternatives first; of those, the one that took part in most conflicts.
        ranked = sorted(choices, key=lambda f: (len(choices[f]), -len(self._learned.get(f, ()))))
        for literal in ranked:
            if len(choices[literal]) <= 1:
                return (yield from self._by_alternatives(case, literal))
            if not linear.holds(literal):
                return (yield from self._by_choice(case, literal, choices))
        for literal in relations:
            if not linear.holds(literal) and literals.relation(literal).left.degree() <= 1:
                return (yield from self._by_sides(case, literal))
        point = self._linear_point()
        if not self._satisfies(point, relations):
            found = yield from self._conjunction(relations, is_last=not ranked)
            if isinstance(found, Conflict):
                return found
            point = found or point
        if self._offer(point) or not ranked:
            self._patience -= 1
            return None
        violated = (literal for literal in ranked if not self._satisfies(point, [literal]))
        return (yield from self._by_alternatives(case, next(violated, ranked[0])))

    def _linear_point(self) -> Point:
        values = {x: rational(value) for x, value in self._linear.point().items()}
        return rational_point(values, self._literals.variables)

    def _satisfies(self, point: Point, literals: Sequence[Literal]) -> bool:
        return point.satisfies(self._literals.scope(literals).hypotheses, self._literals.variables)

    def _offer(self, point: Point) -> bool:
        """A point of the whole scope ends the search."""
        if is_solution := self._satisfies(point, self._root):
            self._task.report(point)
            self._patience = 0
        return is_solution

    def _by_alternatives(
        self, case: list[Literal], disjunction: Literal
    ) -> Search[Conflict | None]:
        proofs = []
        for added in self._literals.alternatives(disjunction):
            found = yield from self._refute([*case, *added], added)
            if (found and found.uses.issubset(case)) or (not found and self._patience <= 0):
                return found
            proofs.append(found)
        closed = [proof for proof in proofs if proof]
        return self._literals.cases(disjunction, closed) if len(closed) == len(proofs) else None

    def _by_choice(
        self, case: list[Literal], disjunction: Literal, choices: Choices
    ) -> Search[Conflict | None]:
        """Cases overlap, and an inequality and its negation do not: split on a frequent one."""
        literals, weights = self._literals, defaultdict[Literal, float](float)
        for alternatives in choices.values():
            for added in alternatives:
                weights[added[0]] += Tuning.clause_decay ** len(alternatives)
        single = filter(literals.is_relation, (a[0] for a in choices[disjunction] if len(a) == 1))
        sides = [f for f in single if (r := literals.relation(f)).symbol[0] == ">" and r.names()]
        if not sides:
            return self._by_alternatives(case, disjunction)
        best = literals.relation(
            max(sides, key=lambda f: weights[f] + weights[literals.negation(f)])
        )
        return self._by_signs(case, best.left, (best.symbol, best.negation().symbol), {})

    def _by_sides(self, case: list[Literal], nonzero: Literal) -> Search[Conflict | None]:
        literals, polynomial = self._literals, self._literals.relation(nonzero).left
        zero = Summand(mpq(-1), (literals.sign(polynomial, "="),), polynomial)
        closed = {"=": combination(literals, [Summand(mpq(1), (nonzero,)), zero])}
        return self._by_signs(case, polynomial, (">", "<"), closed)

    def _by_signs(
        self,
        case: list[Literal],
        polynomial: Polynomial,
        symbols: Sequence[str],
        closed: dict[str, Conflict],
    ) -> Search[Conflict | None]:
        for symbol in symbols:
            side = self._literals.sign(polynomial, symbol)
            found = yield from self._refute([*case, side], [side])
            if (found and side not in found.uses) or (not found and self._patience <= 0):
                return found
            closed |= {symbol: found} if found else {}
        return self._literals.split(polynomial, closed) if closed.keys() >= {*symbols} else None

    def _conjunction(
        self, relations: list[Literal], is_last: bool
    ) -> Search[Point | Conflict | None]:
        """Cheapest first. `is_last` if there is no disjunction left to open."""
        if len(self._literals.variables) > Tuning.few_variables and (
            found := self._by_intervals(relations)
        ):
            return found
        turn, elimination = self._turn, self._elimination
        growth = GROWTH ** min(turn.round, Tuning.last_growing_round)
        fallback = self._by_squares if is_last and turn.round > 0 else None
        limits = Tuning.steps * growth, Tuning.products * growth
        if found := elimination.refute(relations, *limits, fallback):
            return found
        if elimination.point is not None:
            return rational_point(elimination.point, self._literals.variables)
        if not (self._is_numerical and (is_last or turn.round > 1)):
            return None
        case = self._task.pose(self._literals.scope(sorted(relations)))
        yield from visit(case, turn.as_(Role.POINT))
        if self._patience == Tuning.patience * GROWTH**turn.round:  # else a case stays open anyway
            yield from visit(case, turn.as_(Role.PROOF, 1 if is_last else 1 / GROWTH**2))
        return case.point or self._adopted(case.proof, sorted(relations))

    def _by_intervals(self, relations: Sequence[Literal]) -> Conflict | None:
        """Bounds on rounding errors need no more, and are too fine for floats."""
        from sosproof.presolve.box import Box

        (box := Box(self._literals.scope(relations))).propagate()
        conflict = box.conflict and box.discharged(box.conflict)
        return conflict and from_proof(conflict.write(box.hypotheses), relations)

    def _by_squares(self, relations: Sequence[Literal]) -> Conflict | None:
        turn, scope = (
            self._turn.as_(Role.DIRECT, Tuning.remainder_share),
            self._literals.scope(relations),
        )
        proof = depth_first(refute(self._task, turn, scope, frozenset(), zeros=()))
        return self._adopted(proof, relations)

    def _adopted(self, proof: Proof | None, relations: Sequence[Literal]) -> Conflict | None:
        if proof is None:
            return None
        self._parts.append(proof)
        return from_proof(proof.node, relations)
