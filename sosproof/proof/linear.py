"""The literals of a case, read as linear constraints with each monomial an unknown of its own."""

from collections.abc import Hashable, Iterable, Sequence

from gmpy2 import mpq

from sosproof.backends.lp.simplex import Constraint, Simplex
from sosproof.proof.farkas import Summand, combination
from sosproof.proof.literals import Conflict, Literal, Literals
from sosverify.polynomial import Polynomial
from sosverify.problem import SIGNS


class LinearArithmetic:
    """The other methods speak of the last call of `refute`, which has to have failed."""

    def __init__(self, literals: Literals) -> None:
        self._literals, self._simplex = literals, Simplex()
        self._constraints: dict[Literal, Constraint] = {}
        self._model: dict[Hashable, mpq] = {}
        self._holds: dict[Literal, bool] = {}

    def _constraint(self, literal: Literal) -> Constraint:
        if literal not in self._constraints:
            relation = self._literals.relation(literal)
            terms: dict[Hashable, mpq] = {m: c for m, c in relation.left.terms.items() if m}
            constant = relation.left.constant_term()
            self._constraints[literal] = self._simplex.constraint(terms, constant, relation.symbol)
        return self._constraints[literal]

    def _is_convex(self, literal: Literal) -> bool:
        return (
            self._literals.is_relation(literal) and self._literals.relation(literal).symbol != "!="
        )

    def refute(self, literals: Iterable[Literal]) -> Conflict | None:
        """It leaves out disjunctions and p != 0."""
        known = self._constraints
        constraints = {
            f: known.get(f) or self._constraint(f)
            for f in literals
            if f in known or self._is_convex(f)
        }
        if (weights := self._simplex.conflict(constraints)) is None:
            self._model, self._holds = self._simplex.model() | {(): mpq(1)}, {}
            return None
        total = sum((w * constraints[literal].constant for literal, w in weights.items()), mpq(0))
        summands = [
            Summand(-total, ()),
            *(Summand(w, (literal,)) for literal, w in weights.items()),
        ]
        return combination(self._literals, summands)

    def minimum(self, objective: Polynomial) -> mpq | None:
        """The infimum, if it is finite. The model moves there, as far as strict literals let it."""
        terms: dict[Hashable, mpq] = {m: c for m, c in objective.terms.items() if m}
        variable, scale, *_ = self._simplex.constraint(terms, mpq(0), "=")
        least = self._simplex.minimum(variable, 1 if scale > 0 else -1)
        self._model, self._holds = self._simplex.model() | {(): mpq(1)}, {}
        return None if least is None else least * abs(scale) + objective.constant_term()

    def excludes(self, literal: Literal) -> bool:
        return self._is_convex(literal) and self._simplex.excludes(self._constraint(literal))

    def holds(self, literal: Literal) -> bool:
        if literal not in self._holds:
            if self._literals.is_relation(literal):
                relation = self._literals.relation(literal)
                terms = relation.left.terms.items()
                value = sum((c * self._model.get(m, 0) for m, c in terms), mpq(0))
                self._holds[literal] = (value > 0) - (value < 0) in SIGNS[relation.symbol]
            else:
                alternatives = self._literals.alternatives(literal)
                self._holds[literal] = any(all(map(self.holds, added)) for added in alternatives)
        return self._holds[literal]

    def dive(self, literals: Sequence[Literal]) -> bool:
        """Look for a model of disjunctions too, keeping the first alternative that fits."""
        case = list(literals)
        if self.refute(case):
            return False
        while violated := [
            f for f in case if not self._literals.is_relation(f) and not self.holds(f)
        ]:
            for literal in (literal for literal in violated if not self.holds(literal)):
                alternatives = self._literals.alternatives(literal)
                fitting = (added for added in alternatives if not self.refute([*case, *added]))
                if (added := next(fitting, None)) is None:
                    return False
                case = [*(other for other in case if other != literal), *added]
        return True

    def point(self) -> dict[str, mpq]:
        """A solution, if the literals are linear."""
        return {x: self._model.get(((x, 1),), mpq(0)) for x in self._literals.variables}
