"""Refuting a case by a sum of products of its hypotheses, with each monomial as an unknown.

The linear program is exact, so no margin is too small for it. Of the many products it takes only
those that its current solution violates.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import lru_cache
from itertools import islice, product
from typing import NamedTuple

from gmpy2 import mpq

from sosproof.backends.lp.revised import RevisedSimplex, Weights
from sosproof.engines.integers.lemmas import Entries, Refutation, combination
from sosproof.proof.nodes import ONE
from sosverify.polynomial import Monomial, Polynomial, monomial_degree, monomial_product
from sosverify.problem import SIGNS, Relation


class Tuning:
    most_products = 300  # of one degree; a split is cheaper than more of them
    highest_degree, longest = 8, 40  # of a hypothesis that is multiplied, and its terms
    batch = 6  # products added at once: the tableau is dense, and a proof needs few
    term_work, product_visits = 5e-7, 8  # rough seconds to visit a term; visits to make one
    most_work = 0.1  # of one program; then a split is the better hope


class _Product(NamedTuple):
    polynomial: Polynomial
    symbol: str
    degree: int
    factors: tuple[Relation | Polynomial, ...]  # hypotheses, and polynomials to square
    cofactor: Polynomial = ONE  # of an equation

    def term(self, weight: mpq) -> Entries:
        return [weight if self.cofactor is ONE else self.cofactor.scaled(weight), *self.factors]


def by_products(
    relations: Sequence[Relation], roots: Sequence[Polynomial], spend: Callable[[float], None]
) -> Refutation | None:
    """First those near the terms that are there, then all of a degree more. `roots` are squared."""
    given = [_Product(h.left, h.symbol, h.left.degree(), (h,)) for h in relations]
    short = [
        p
        for p in given
        if p.degree <= Tuning.highest_degree and len(p.polynomial.terms) <= Tuning.longest
    ]
    if (degree := max((p.degree for p in short), default=0)) < 2:
        return None
    short += [_Product(p * p, ">=", 2 * p.degree(), (p,)) for p in roots]
    present = {d for p in short for m in p.polynomial.terms for d in _divisors(m)}
    program = _LazyProgram(given)
    found = program.refute(_products(short, degree, present))
    found = found or program.refute(_products(short, degree + 1, None))
    spend(program.work)
    return found


def _divisors(monomial: Monomial) -> Iterator[Monomial]:
    for powers in product(*(range(k + 1) for _, k in monomial)):
        yield tuple((x, k) for (x, _), k in zip(monomial, powers, strict=True) if k)


def _products(
    given: Sequence[_Product], degree: int, present: set[Monomial] | None
) -> Iterator[_Product]:
    """Those with fewest factors first. With `present`, one of the highest terms has to be in it."""
    signed = sorted((p for p in given if p.symbol != "="), key=lambda p: p.degree)
    names = sorted({x for p in given for m in p.polynomial.terms for x, _ in m})
    variables = [_Product(Polynomial.variable(x), "=", 1, ()) for x in names]
    level = [*enumerate(signed), *((0, p) for p in given if p.symbol == "=")]
    yield from signed
    while level:
        previous, level = level, []
        for start, left in previous:
            others, own = variables if left.symbol == "=" else signed, _highest(left)
            for index, right in islice(enumerate(others), start, None):
                if left.degree + right.degree > degree:
                    break
                highest = (monomial_product(m, n) for m in own for n in _highest(right))
                if present is None or not present.isdisjoint(highest):
                    level.append((index, _times(left, right)))
                    yield level[-1][1]


def _highest(factor: _Product) -> list[Monomial]:
    return [m for m in factor.polynomial.terms if monomial_degree(m) == factor.degree]


def _times(left: _Product, right: _Product) -> _Product:
    return _Product(
        left.polynomial * right.polynomial,
        left.symbol if left.symbol == right.symbol else ">=",
        left.degree + right.degree,
        left.factors + right.factors,
        left.cofactor * right.polynomial if left.symbol == "=" else ONE,
    )


def _squares(products: list[_Product]) -> Iterator[_Product]:
    """Of x - y, x + y and their neighbours, for each term xy whose x^2 and y^2 are there too."""
    present = {m: None for p in products for m in p.polynomial.terms}
    for monomial in present:
        if len(monomial) == 2 and all(k == 1 and ((x, 2),) in present for x, k in monomial):
            yield from _binomial_squares(*(x for x, _ in monomial))


@lru_cache(maxsize=1024)
def _binomial_squares(first: str, second: str) -> list[_Product]:
    summands = Polynomial.variable(first), Polynomial.variable(second), ONE
    weights = product([mpq(1)], [mpq(1), mpq(-1)], [mpq(0), mpq(1), mpq(-1)])
    roots = (Polynomial.combination(summands, w) for w in weights)
    return [_Product(p * p, ">=", 2, (p,)) for p in roots]


def _cancelling(products: list[_Product]) -> list[_Product]:
    """Without those that have a term which no other could cancel."""
    while True:
        terms = [(p, [(m, c > 0) for m, c in p.polynomial.terms.items() if m]) for p in products]
        wanted = {(m, not sign) for _, own in terms for m, sign in own}
        wanted.update(term for p, own in terms if p.symbol == "=" for term in own)
        kept = [p for p, own in terms if wanted.issuperset(own)]
        if len(kept) == len(products):
            return kept
        products = kept


class _LazyProgram:
    def __init__(self, given: list[_Product]) -> None:
        self._given, self._simplex = given, RevisedSimplex()
        self._rows: list[_Product] = []
        self._visits = 0  # of terms

    @property
    def work(self) -> float:
        return Tuning.term_work * (self._visits + self._simplex.work)

    def refute(self, candidates: Iterator[_Product]) -> Refutation | None:
        products = list(islice(candidates, Tuning.most_products))
        self._visits += Tuning.product_visits * sum(len(p.polynomial.terms) for p in products)
        pool = _cancelling([*self._given, *products, *_squares([*self._given, *products])])
        pool.sort(key=lambda p: (len(p.factors), len(p.polynomial.terms)))
        while self.work < Tuning.most_work:
            model = self._simplex.model() | {(): mpq(1)}
            violated = list(islice((p for p in pool if self._is_violated(p, model)), Tuning.batch))
            if not violated:
                break
            clash = next(filter(None, map(self._impose, violated)), None)
            if weights := clash or self._simplex.conflict():
                return combination(*(self._rows[i].term(weight) for i, weight in weights.items()))
        return None

    def _impose(self, row: _Product) -> Weights | None:
        terms: dict[Hashable, mpq] = {m: c for m, c in row.polynomial.terms.items() if m}
        constraint = self._simplex.constraint(terms, row.polynomial.constant_term(), row.symbol)
        self._rows.append(row)
        return self._simplex.impose(constraint, len(self._rows) - 1, 0)

    def _is_violated(self, row: _Product, model: dict[Hashable, mpq]) -> bool:
        self._visits += len(row.polynomial.terms)
        value = sum([c * model[m] for m, c in row.polynomial.terms.items() if m in model])
        return (value > 0) - (value < 0) not in SIGNS[row.symbol]
