"""A model of the linear relaxation, with the relations that make the hypotheses true in it."""

from collections.abc import Iterator

from gmpy2 import mpq

from sosproof.heuristics.simple import holds
from sosproof.learning.linearization import Linearization, factorizations
from sosproof.learning.solver import Solver, Values
from sosverify.polynomial import Monomial, monomial_degree
from sosverify.problem import Relation

Coordinates = dict[str, mpq]


class Assignment:
    def __init__(self, solver: Solver, values: Values) -> None:
        self.values, self.linearization = values, Linearization(solver.store, values)
        self._atoms, self._store = solver.atoms, solver.store
        self.point = {x: values.get(((x, 1),), mpq(0)) for x in solver.store.scope.variables}
        self.literals = list(self._justification(solver.true))
        self.relations = [self._convex(literal) for literal in self.literals]
        self.monomials = list(dict.fromkeys(m for r in self.relations for m in r.left.terms if m))
        self.products = [m for m in self.monomials if monomial_degree(m) > 1]
        self.wrong = [m for m in self._with_factors() if values[m] != self.linearization.exact(m)]

    def _with_factors(self) -> list[Monomial]:
        """The products, and those of their factors that lemmas have brought in."""
        listed, seen = list(self.products), set(self.products)
        for monomial in listed:
            for _, rest in factorizations(monomial) if monomial_degree(monomial) > 2 else ():
                listed += (new := [m for m in rest.terms if m in self.values and m not in seen])
                seen.update(new)
        return listed

    def _justification(self, true: set[int]) -> Iterator[int]:
        atoms, pending = self._atoms, list(self._store.given)
        seen = set(pending)
        for literal in pending:
            if literal in atoms.relations:
                yield literal
                continue
            parts = atoms.conjuncts(literal)
            if alternatives := [part for part in atoms.alternatives(literal) if part in true]:
                parts = [min(alternatives, key=lambda part: part not in seen)]
            pending += (new := [part for part in dict.fromkeys(parts) if part not in seen])
            seen.update(new)

    def _convex(self, literal: int) -> Relation:
        """p != 0 gives way to the side that it is on."""
        left, symbol, _ = self._atoms.relations[literal]
        if symbol == "!=":
            literal = self._atoms.sign(left if self.linearization.value(left) > 0 else -left, ">")
        return self._atoms.relations[self._atoms.tight(literal)]

    def violated(self, point: Coordinates) -> list[int]:
        """Those that are false there, or have an integer variable that is not whole."""
        fractional = {x for x in self._store.scope.integers if point[x].denominator != 1}
        return [
            literal
            for literal in self.literals
            if not holds(relation := self._atoms.relations[literal], point)
            or (fractional and relation.names() & fractional)
        ]
