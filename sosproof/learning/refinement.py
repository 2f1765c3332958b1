"""The loop around the solver: a model of the linear relaxation is a point, or gives new clauses."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import floor

from gmpy2 import mpq

from sosproof.learning.clauses import Clause, ClauseStore
from sosproof.learning.fixing import Restriction, cover
from sosproof.learning.hull import hull
from sosproof.learning.integers import fractional_form
from sosproof.learning.linearization import (
    Factors,
    Linearization,
    by_signs,
    factorizations,
    multiple,
)
from sosproof.learning.solver import Solver, Values
from sosverify.polynomial import Monomial, Polynomial, monomial_degree
from sosverify.problem import SIGNS, Relation
from sosverify.scope import Scope

Coordinates = dict[str, mpq]


class Tuning:
    values = 4  # of a variable, for each of which its products are made linear from the start
    narrow = 16  # an integer with so few values is taken value by value


class Assignment:
    """A model of the relaxation, with the relations that make the hypotheses true in it."""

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
        relations = self._atoms.relations
        return [literal for literal in self.literals if not holds(relations[literal], point)]


def holds(relation: Relation, point: Coordinates) -> bool:
    value = relation.left.value_at(point)
    return (value > 0) - (value < 0) in SIGNS[relation.symbol]


class Refinement:
    def __init__(self, scope: Scope) -> None:
        self.store, self._integers = ClauseStore(scope), scope.integers
        self.solver, self.atoms = Solver(self.store), self.store.atoms
        self.point: Coordinates | None = None
        self.branches = self.restrictions = 0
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
        """One that neither signs nor integrality exclude, unless the search ends or pauses."""
        while self.point is None and (values := self.solver.solve(limit)) is not None:
            found = Assignment(self.solver, values)
            self.solver.spend(15 * sum(len(relation.left.terms) for relation in found.relations))
            lemmas = (
                clause
                for monomial in found.wrong
                for factors in sorted(factorizations(monomial), key=self._is_free)[:1]
                for clause in found.linearization.signs(*factors)
            )
            if not (self._offer(found, found.point) or self.add(lemmas) or self._branch(found)):
                return found
        return None

    def _is_free(self, factors: Factors) -> bool:
        return self._multipliers.isdisjoint(factors[0].names())

    def _offer(self, found: Assignment, point: Coordinates) -> bool:
        point = found.point | point
        used = {name for monomial in found.monomials for name, _ in monomial}
        point |= {name: mpq(0) for name in self._integers if name not in used}
        if all(point[x].denominator == 1 for x in self._integers) and not found.violated(point):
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
        self.branches += 1
        rows = [
            left
            for left, symbol, _ in found.relations
            if symbol == "=" or (self.branches % 2 and not found.linearization.value(left))
            if all(m in values for m in left.terms if m)
        ]
        self.solver.spend(len(rows) ** 2 // 4)
        form, value = fractional_form(rows, values)
        return self.add([self.store.split(form, floor(value))])

    def restrict(self, found: Assignment) -> bool:
        """Whether fixing one side of each product gave a point, or a lemma on signs."""
        self.restrictions += 1
        fixed = {x: found.point[x] for x in cover(found.products, self._multipliers)}
        restriction = Restriction(found.relations, fixed)
        self.solver.spend(restriction.simplex.work)
        if restriction.conflict is None:
            return self._offer(found, restriction.point())
        return self.add(c for f in restriction.products() for c in found.linearization.signs(*f))

    def tighten(self, found: Assignment) -> bool:
        """Whether some product has a violated plane."""
        return self.add(c for monomial in found.wrong for c in self._planes(found, monomial))

    def _planes(self, found: Assignment, monomial: Monomial) -> list[Clause]:
        linearization, pairs = found.linearization, list(factorizations(monomial))
        for first, second in pairs:
            ends = self._ends(found, first), self._ends(found, second)
            if clauses := list(linearization.corners(*ends)):
                return clauses
            if self._is_narrow(first, ends[0]) and (
                clauses := [*linearization.fixing(first, second)]
            ):
                return clauses
        return [clause for factors in pairs[:1] for clause in linearization.planes(*factors)]

    def _ends(self, found: Assignment, factor: Polynomial) -> list[int]:
        """The bounds that the solver has on it."""
        return [self.atoms.tight(f) for f in self.solver.bounds(next(iter(factor.terms)))]

    def _is_narrow(self, factor: Polynomial, ends: list[int]) -> bool:
        lefts = [self.atoms.relations[end].left for end in ends]
        zeros = [-p.constant_term() / p.terms[next(iter(factor.terms))] for p in lefts]
        most = Tuning.narrow * factor.is_integer(self._integers)
        return len(zeros) == 2 and abs(zeros[0] - zeros[1]) <= most
