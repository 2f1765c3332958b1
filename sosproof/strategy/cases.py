"""Settling a scope case by case, exact reasoning first.

A disjunction is opened only when a point of the facts so far violates it, or nothing else helps. A
refutation that does not use its case closes the other cases too, and each is kept for later ones.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from gmpy2 import mpq

from sosproof.decide.elimination import Elimination
from sosproof.decide.facts import Fact, Facts, Refutation, from_proof
from sosproof.decide.farkas import Summand, combination
from sosproof.decide.linear import LinearArithmetic
from sosproof.encode.points import Point, rational_point
from sosproof.encode.values import depth
from sosproof.result import Relaxation
from sosproof.strategy.numerical import NumericalSearch
from sosproof.strategy.proofs import Goals, Proof
from sosproof.strategy.run import Round, Run
from sosverify.polynomial import Polynomial
from sosverify.scope import Scope

_STEPS = 60  # of elimination in the first round
_PRODUCTS = 300
_GROWTH = 3
_LAST_GROWING_ROUND = 3
_PATIENCE = 4  # undecided cases, past which the first round stops looking for a point
_CLAUSE_DECAY = 1 / 4  # how much less an inequality counts for each alternative beside it
_DEEPEST_JSON = 800  # Python reads little more
_REMAINDER_SHARE = 1 / 3  # of the budget, for what elimination leaves


class _FoundError(Exception):
    def __init__(self, point: Point) -> None:
        self.point = point


class CaseSearch:
    def __init__(self, run: Run, scope: Scope, goals: Goals) -> None:
        self._run, self._scope, self._goals = run, scope, goals
        self._facts = Facts(scope.variables)
        self._root = self._facts.of(*scope.hypotheses)
        self._linear, self._elimination = LinearArithmetic(self._facts), Elimination(self._facts)
        self._learned: dict[Fact, list[Refutation]] = {}  # under each fact that it uses
        self._numerical: dict[frozenset[Fact], NumericalSearch] = {}
        self._parts: list[Proof] = []
        self._round, self._patience, self._is_numerical = Round(0, 1, 0.0), 0, True

    def settle(self, current: Round, is_numerical: bool = True) -> Point | Proof | None:
        self._round, self._is_numerical = current, is_numerical
        self._patience = _PATIENCE * _GROWTH**current.number
        self._run.announce("splitting into cases and eliminating variables")
        try:
            if current.number == 0 and self._linear.dive(self._root):
                self._offer(rational_point(self._linear.point(), self._facts.variables))
            if (found := self._refute(self._root, self._root)) is None:
                return None
            node = found.write(self._root)
        except _FoundError as ending:
            return ending.point
        except RecursionError:
            return None
        if depth(node) > _DEEPEST_JSON:
            return None
        relaxations: list[Relaxation] = [p.relaxation for p in self._parts if p.relaxation]
        method = next((part.method for part in self._parts if part.method != "direct"), "direct")
        return Proof(node, max(relaxations, key=lambda r: r.side, default=None), method)

    def _refute(self, case: list[Fact], added: Sequence[Fact]) -> Refutation | None:
        known = set(case)
        if found := self._recalled(known, added):
            return found
        if found := self._linear.refute(case) or self._divide(case, known):
            for fact in found.uses if found not in self._learned.get(min(found.uses), ()) else ():
                self._learned.setdefault(fact, []).append(found)
        return found

    def _recalled(self, known: set[Fact], added: Sequence[Fact]) -> Refutation | None:
        candidates = (found for fact in added for found in self._learned.get(fact, ()))
        return next((found for found in candidates if found.uses <= known), None)

    def _divide(self, case: list[Fact], known: set[Fact]) -> Refutation | None:
        facts, linear = self._facts, self._linear
        relations = [fact for fact in dict.fromkeys(case) if facts.is_relation(fact)]
        choices = {
            fact: [a for a in facts.alternatives(fact) if not any(map(linear.excludes, a))]
            for fact in case
            if not facts.is_relation(fact)
            and not any(known.issuperset(added) for added in facts.alternatives(fact))
        }
        # Few alternatives first; of those, the one that took part in most refutations.
        ranked = sorted(choices, key=lambda f: (len(choices[f]), -len(self._learned.get(f, ()))))
        for fact in ranked:
            if len(choices[fact]) <= 1:
                return self._by_alternatives(case, fact)
            if not linear.holds(fact):
                return self._by_choice(case, fact, choices)
        for fact in relations:
            if not linear.holds(fact) and facts.relation(fact).left.degree() <= 1:
                return self._by_sides(case, fact)
        point = rational_point(linear.point(), facts.variables)
        self._offer(point)
        if not self._satisfies(point, relations):
            outcome = next(filter(None, self._outcomes(relations, is_last=not ranked)), None)
            if isinstance(outcome, Refutation):
                return outcome
            if outcome is not None:
                self._offer(point := outcome)
        if not ranked:
            self._patience -= 1
            return None
        violated = (fact for fact in ranked if not self._satisfies(point, [fact]))
        return self._by_alternatives(case, next(violated, ranked[0]))

    def _satisfies(self, point: Point, facts: Sequence[Fact]) -> bool:
        return point.satisfies(self._facts.scope(facts).hypotheses, self._facts.variables)

    def _offer(self, point: Point) -> None:
        if self._satisfies(point, self._root):
            raise _FoundError(point)

    def _by_alternatives(self, case: list[Fact], disjunction: Fact) -> Refutation | None:
        proofs = []
        for added in self._facts.alternatives(disjunction):
            found = self._refute([*case, *added], added)
            if (found and found.uses.issubset(case)) or (not found and self._patience <= 0):
                return found
            proofs.append(found)
        closed = [proof for proof in proofs if proof]
        return self._facts.cases(disjunction, closed) if len(closed) == len(proofs) else None

    def _by_choice(
        self, case: list[Fact], disjunction: Fact, choices: dict[Fact, list[list[Fact]]]
    ) -> Refutation | None:
        """Cases overlap, and an inequality and its negation do not: split on a frequent one."""
        weights: defaultdict[Fact, float] = defaultdict(float)
        for alternatives in choices.values():
            for added in alternatives:
                weights[added[0]] += _CLAUSE_DECAY ** len(alternatives)
        facts, single = self._facts, (added[0] for added in choices[disjunction] if len(added) == 1)
        sides = [f for f in single if facts.is_relation(f) and facts.relation(f).symbol[0] == ">"]
        if not sides:
            return self._by_alternatives(case, disjunction)
        best = facts.relation(max(sides, key=lambda f: weights[f] + weights[facts.negation(f)]))
        return self._by_signs(case, best.left, (best.symbol, best.negation().symbol), {})

    def _by_sides(self, case: list[Fact], nonzero: Fact) -> Refutation | None:
        facts, polynomial = self._facts, self._facts.relation(nonzero).left
        zero = Summand(mpq(-1), (facts.sign(polynomial, "="),), polynomial)
        closed = {"=": combination(facts, [Summand(mpq(1), (nonzero,)), zero])}
        return self._by_signs(case, polynomial, (">", "<"), closed)

    def _by_signs(
        self,
        case: list[Fact],
        polynomial: Polynomial,
        symbols: Sequence[str],
        closed: dict[str, Refutation],
    ) -> Refutation | None:
        for symbol in symbols:
            side = self._facts.sign(polynomial, symbol)
            found = self._refute([*case, side], [side])
            if (found and side not in found.uses) or (not found and self._patience <= 0):
                return found
            closed |= {symbol: found} if found else {}
        return self._facts.split(polynomial, closed) if closed.keys() >= {*symbols} else None

    def _outcomes(
        self, relations: list[Fact], is_last: bool
    ) -> Iterator[Point | Refutation | None]:
        """For a conjunction, cheapest first. `is_last` if there is no disjunction left to open."""
        number, _, budget = self._round
        growth = _GROWTH ** min(number, _LAST_GROWING_ROUND)
        fallback = self._by_squares if is_last and number > 0 else None
        yield self._elimination.refute(relations, _STEPS * growth, _PRODUCTS * growth, fallback)
        if self._elimination.point is not None:
            yield rational_point(self._elimination.point, self._facts.variables)
        if self._is_numerical and (is_last or number > 1):
            if (name := frozenset(relations)) not in self._numerical:
                scope = self._facts.scope(sorted(relations))
                self._numerical[name] = NumericalSearch(self._run, scope, self._goals)
            yield self._numerical[name].point(self._round)
            if self._patience == _PATIENCE * _GROWTH**number:  # else some case stays open anyway
                proof = self._numerical[name].proof(budget if is_last else budget / _GROWTH**2)
                yield self._adopted(proof, sorted(relations))

    def _by_squares(self, relations: Sequence[Fact]) -> Refutation | None:
        direct, scope = self._run.prover.direct, self._facts.scope(relations)
        zeros, direct.zeros = direct.zeros, ()
        proof = direct.refute(scope, frozenset(), self._round.budget * _REMAINDER_SHARE)
        direct.zeros = zeros
        return self._adopted(proof, relations)

    def _adopted(self, proof: Proof | None, relations: Sequence[Fact]) -> Refutation | None:
        if proof is None:
            return None
        self._parts.append(proof)
        return from_proof(proof.node, relations)
