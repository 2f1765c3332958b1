"""Incremental linearization: lemmas on products, which a model of the linear relaxation violates.

Each multiplies two literals, or an equation and a polynomial. Those on signs are finitely many and
settle most formulas. McCormick's on ever finer grids follow (Cimatti and others).
"""

from collections.abc import Iterator
from itertools import product
from math import ceil, floor, prod

from gmpy2 import mpq

from sosproof.learning.clauses import ONE, Addend, Clause, ClauseStore
from sosproof.learning.solver import Values
from sosverify.polynomial import Monomial, Polynomial

Factors = tuple[Polynomial, Polynomial]


class Tuning:
    finest_grid = 24  # in bits. A model that is so near the product gains nothing from planes.


def factorizations(monomial: Monomial) -> Iterator[Factors]:
    """Into a variable and the rest; a square only into its roots."""
    if all(k % 2 == 0 for _, k in monomial):
        root = Polynomial([(tuple((name, k // 2) for name, k in monomial), ONE)])
        yield root, root
        return
    for i, (name, k) in enumerate(monomial):
        if k % 2 and (rest := (*monomial[:i], *[(name, k - 1)] * (k > 1), *monomial[i + 1 :])):
            yield Polynomial.variable(name), Polynomial([(rest, ONE)])


def multiple(store: ClauseStore, equation: int, factor: Polynomial) -> Clause:
    """p = 0 gives p q = 0."""
    multiplied = store.atoms.relations[equation].left * factor
    denial = store.atoms.sign(multiplied, "!=")
    addends = [Addend(ONE, (denial,)), Addend(-multiplied * factor, (equation,))]
    return store.add([equation, denial], addends)


def _square(store: ClauseStore, root: Polynomial) -> Clause:
    denial = store.atoms.sign(-(root * root), ">")
    return store.add([denial], [Addend(ONE, (denial,)), Addend(ONE, (root,))])


def _product(store: ClauseStore, first: int, second: int) -> Clause:
    """p >= 0 and q >= 0 give p q >= 0, and p q > 0 if both are strict."""
    (p, a, _), (q, b, _) = store.atoms.relations[first], store.atoms.relations[second]
    denial = store.atoms.sign(-(p * q), ">=" if a == b == ">" else ">")
    addends = [Addend(ONE, (denial,)), Addend(ONE, (first, second))]
    return store.add([first, second, denial], addends)


def _signed(store: ClauseStore, first: Polynomial, a: int, second: Polynomial, b: int) -> Clause:
    """The sign of the product, where the factors have these signs."""
    atoms = store.atoms
    if not a or not b:
        zero, other = (second, first) if a else (first, second)
        return multiple(store, atoms.sign(zero, "="), other)
    sides = atoms.sign(first.scaled(a), ">"), atoms.sign(second.scaled(b), ">")
    return _product(store, *map(atoms.tight, sides))


def by_signs(store: ClauseStore, multiplier: Polynomial, other: Polynomial) -> list[Clause]:
    """All of them, where the multiplier is not negative."""
    return [_signed(store, multiplier, a, other, b) for a, b in ((0, 1), (1, 0), (1, 1), (1, -1))]


class Linearization:
    """At one model. A monomial that the relaxation lacks has the value of its variables."""

    def __init__(self, store: ClauseStore, values: Values) -> None:
        self._store, self._atoms, self._values = store, store.atoms, values

    def exact(self, monomial: Monomial) -> mpq:
        return prod((self._values.get(((x, 1),), mpq(0)) ** k for x, k in monomial), start=ONE)

    def value(self, polynomial: Polynomial) -> mpq:
        values, terms = self._values, polynomial.terms.items()
        return sum((c * (values[m] if m in values else self.exact(m)) for m, c in terms), mpq(0))

    def signs(self, first: Polynomial, second: Polynomial) -> Iterator[Clause]:
        a, b, both = map(self.value, (first, second, first * second))
        if _sign(both) == _sign(a * b):
            return
        if first == second and both < 0:
            yield _square(self._store, first)
        else:
            yield _signed(self._store, first, _sign(a), second, _sign(b))

    def fixing(self, first: Polynomial, second: Polynomial) -> Iterator[Clause]:
        """The product is linear where the first factor has its value."""
        if (a := self.value(first)) * self.value(second) != self.value(first * second):
            equation = self._atoms.sign(first - Polynomial.constant(a), "=")
            yield multiple(self._store, equation, second)

    def corners(self, firsts: list[int], seconds: list[int]) -> Iterator[Clause]:
        """The violated products of a literal of each list. They all hold at the model."""
        relations = self._atoms.relations
        for first, second in product(firsts, seconds):
            if self.value(relations[first].left * relations[second].left) < 0:
                yield _product(self._store, first, second)

    def planes(self, first: Polynomial, second: Polynomial) -> Iterator[Clause]:
        """At the corners of the coarsest cell for which one is violated."""
        a, b, both = map(self.value, (first, second, first * second))
        if both == a * b:
            return
        size = max(int(abs(a)), int(abs(b))).bit_length()
        for step in (mpq(2) ** k for k in range(size, -Tuning.finest_grid, -1)):
            us, vs = (_around(value, step) for value in (a, b))
            for (s, u), (t, v) in product(us, vs):
                is_tangent = first == second and u == v and s == t
                if s * t * (both - u * b - v * a + u * v) < 0:
                    p, q = first - Polynomial.constant(u), second - Polynomial.constant(v)
                    sides = self._atoms.sign(p.scaled(s), ">="), self._atoms.sign(q.scaled(t), ">=")
                    yield _square(self._store, p) if is_tangent else _product(self._store, *sides)
                    return


def _sign(value: mpq) -> int:
    return (value > 0) - (value < 0)


def _around(value: mpq, step: mpq) -> list[tuple[int, mpq]]:
    """The ends of its cell, each with the side on which it lies."""
    return [(1, floor(value / step) * step), (-1, ceil(value / step) * step)]
