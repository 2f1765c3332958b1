"""The facts of a case, read as linear constraints with each monomial an unknown of its own."""

from collections.abc import Hashable, Iterable, Sequence

from flint import fmpq
from gmpy2 import mpq

from sosproof.algebra.numbers import rational
from sosproof.decide.facts import Fact, Facts, Refutation
from sosproof.decide.farkas import Summand, combination
from sosproof.decide.simplex import Constraint, Simplex
from sosverify.problem import SIGNS


class LinearArithmetic:
    """The other methods speak of the last call of `refute`, which has to have failed."""

    def __init__(self, facts: Facts) -> None:
        self._facts, self._simplex = facts, Simplex()
        self._constraints: dict[Fact, Constraint] = {}
        self._model: dict[Hashable, mpq] = {}
        self._holds: dict[Fact, bool] = {}

    def _constraint(self, fact: Fact) -> Constraint:
        if fact not in self._constraints:
            relation = self._facts.relation(fact)
            terms: dict[Hashable, mpq] = {m: c for m, c in relation.left.terms.items() if m}
            constant = relation.left.constant_term()
            self._constraints[fact] = self._simplex.constraint(terms, constant, relation.symbol)
        return self._constraints[fact]

    def _is_convex(self, fact: Fact) -> bool:
        return self._facts.is_relation(fact) and self._facts.relation(fact).symbol != "!="

    def refute(self, facts: Iterable[Fact]) -> Refutation | None:
        """It leaves out disjunctions and p != 0."""
        known = self._constraints
        constraints = {
            f: known.get(f) or self._constraint(f)
            for f in facts
            if f in known or self._is_convex(f)
        }
        if (weights := self._simplex.conflict(constraints)) is None:
            self._model, self._holds = self._simplex.model() | {(): mpq(1)}, {}
            return None
        total = sum((w * constraints[fact].constant for fact, w in weights.items()), mpq(0))
        summands = [Summand(-total, ()), *(Summand(w, (fact,)) for fact, w in weights.items())]
        return combination(self._facts, summands)

    def excludes(self, fact: Fact) -> bool:
        return self._is_convex(fact) and self._simplex.excludes(self._constraint(fact))

    def holds(self, fact: Fact) -> bool:
        if fact not in self._holds:
            if self._facts.is_relation(fact):
                relation = self._facts.relation(fact)
                terms = relation.left.terms.items()
                value = sum((c * self._model.get(m, 0) for m, c in terms), mpq(0))
                self._holds[fact] = (value > 0) - (value < 0) in SIGNS[relation.symbol]
            else:
                alternatives = self._facts.alternatives(fact)
                self._holds[fact] = any(all(map(self.holds, added)) for added in alternatives)
        return self._holds[fact]

    def dive(self, facts: Sequence[Fact]) -> bool:
        """Look for a model of disjunctions too, keeping the first alternative that fits."""
        case = list(facts)
        if self.refute(case):
            return False
        while violated := [f for f in case if not self._facts.is_relation(f) and not self.holds(f)]:
            for fact in (fact for fact in violated if not self.holds(fact)):
                alternatives = self._facts.alternatives(fact)
                fitting = (added for added in alternatives if not self.refute([*case, *added]))
                if (added := next(fitting, None)) is None:
                    return False
                case = [*(other for other in case if other != fact), *added]
        return True

    def point(self) -> dict[str, fmpq]:
        """A solution, if the facts are linear."""
        return {x: rational(self._model.get(((x, 1),), mpq(0))) for x in self._facts.variables}
