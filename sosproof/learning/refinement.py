"""The loop around the solver: a model of the linear relaxation is a point, or gives new clauses."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import floor

from gmpy2 import mpq

from sosproof.learning.assignment import Assignment, Coordinates
from sosproof.learning.clauses import Clause, ClauseStore
from sosproof.learning.fixing import Restriction, cover
from sosproof.learning.hull import hull
from sosproof.learning.integers import fractional_form
from sosproof.learning.linearization import (
    Factors,
    by_signs,
    factorizations,
    multiple,
)
from sosproof.learning.solver import Solver
from sosverify.polynomial import Monomial, Polynomial
from sosverify.scope import Scope


class Tuning:
    values = 4  # of a variable, for each of which its products are made linear from the start
    branches = 8  # in a row: on unbounded integers they may never end
    narrow = 16  # an integer with so few values is taken value by value


class Refinement:
    def __init__(self, scope: Scope) -> None:
        self.store, self._integers = ClauseStore(scope), scope.integers
        self.solver, self.atoms = Solver(self.store), self.store.atoms
        self.point: Coordinates | None = None
        self._branches = 0
        bounded = (self._bounded(literal, ">=", ">", "=") for literal in self.store.given)
        self._multipliers = set(filter(None, bounded))
        self.add(self._first_lemmas())
        self.add(clause for literal in self.store.given for clause in hull(self.store, literal))

    def _first_lemmas(self) -> Iterator[Clause]:
        """Each would else cost a round: on the values that a factor is given, or on its signs."""
        equations = defaultdict(list)
        for literal in self.solver.needed:
            if name := self._bounded(literal, "="):
                equations[Polynomial.variable(name)].append(literal)
        for monomial in self.solver.monomials():
            for first, second in factorizations(monomial):
                if first in equations:
                    for literal in equations[first][: Tuning.values]:
                        yield multiple(self.store, literal, second)
                elif first != second and not self._is_free((first, second)):
                    yield from by_signs(self.store, first, second)

    def _bounded(self, literal: int, *symbols: str) -> str | None:
        """The variable, if the literal compares one with a number."""
        relation = self.atoms.relations.get(literal)
        is_apt = relation and relation.symbol in symbols and relation.left.degree() == 1
        return names.pop() if relation and is_apt and len(names := relation.names()) == 1 else None

    def add(self, clauses: Iterable[Clause]) -> bool:
        """Whether there are any."""
        listed = list(clauses)
        for clause in listed:
            self.solver.require(clause)
        return bool(listed)

    def next(self, limit: float) -> Assignment | None:
        """A model that the cheap lemmas have not excluded, unless the search ends or pauses."""
        last = self._branches + Tuning.branches
        while self.point is None and (values := self.solver.solve(limit)) is not None:
            found = Assignment(self.solver, values)
            self.solver.spend(15 * sum(len(relation.left.terms) for relation in found.relations))
            lemmas = (
                clause
                for monomial in found.wrong
                for factors in sorted(factorizations(monomial), key=self._is_free)[:1]
                for clause in found.linearization.signs(*factors)
            )
            if self._offer(found, found.point) or self.add(lemmas):
                continue
            if self._branches == last or not self._branch(found):
                return found
        return None

    def _is_free(self, factors: Factors) -> bool:
        return self._multipliers.isdisjoint(factors[0].names())

    def _offer(self, found: Assignment, point: Coordinates) -> bool:
        point = found.point | point
        used = {name for monomial in found.monomials for name, _ in monomial}
        point |= {name: mpq(0) for name in self._integers if name not in used}
        if not found.violated(point):
            self.point = point
        return self.point is not None

    def _branch(self, found: Assignment) -> bool:
        unknowns = dict.fromkeys(
            [*(((x, 1),) for m in found.monomials for x, _ in m), *found.products]
        )
        values = {
            m: found.values.get(m, mpq(0))
            for m in unknowns
            if all(name in self._integers for name, _ in m)
        }
        if all(value.denominator == 1 for value in values.values()):
            return False
        self._branches += 1
        rows = [
            left
            for left, symbol, _ in found.relations
            if symbol == "=" or (self._branches % 2 and not found.linearization.value(left))
            if all(m in values for m in left.terms if m)
        ]
        self.solver.spend(len(rows) ** 2 // 4)
        form, value = fractional_form(rows, values)
        return self.add([self.store.split(form, floor(value))])

    def restrict(self, found: Assignment) -> bool:
        """Whether fixing one side of each product gave a point, or a lemma on signs."""
        fixed = {x: found.point[x] for x in cover(found.products, self._multipliers)}
        restriction = Restriction(found.relations, fixed)
        self.solver.spend(restriction.simplex.work)
        if restriction.conflict is None:
            return self._offer(found, restriction.point())
        return self.add(c for f in restriction.products() for c in found.linearization.signs(*f))

    def tighten(self, found: Assignment) -> bool:
        """Whether an integer is fractional, or some product has a violated plane."""
        planes = (clause for monomial in found.wrong for clause in self._planes(found, monomial))
        return self._branch(found) or self.add(planes)

    def _planes(self, found: Assignment, monomial: Monomial) -> list[Clause]:
        linearization, pairs = found.linearization, list(factorizations(monomial))
        for first, second in pairs:
            ends = self._ends(first), self._ends(second)
            clauses = list(linearization.corners(*ends))
            if not clauses and self._is_narrow(first, ends[0]):
                clauses = list(linearization.fixing(first, second))
            if clauses:
                return clauses
        return [clause for factors in pairs[:1] for clause in linearization.planes(*factors)]

    def _ends(self, factor: Polynomial) -> list[int]:
        """The bounds that the solver has on it."""
        return [self.atoms.tight(f) for f in self.solver.bounds(next(iter(factor.terms)))]

    def _is_narrow(self, factor: Polynomial, ends: list[int]) -> bool:
        lefts = [self.atoms.relations[end].left for end in ends]
        zeros = [-p.constant_term() / p.terms[next(iter(factor.terms))] for p in lefts]
        most = Tuning.narrow * factor.is_integer(self._integers)
        return len(zeros) == 2 and abs(zeros[0] - zeros[1]) <= most
