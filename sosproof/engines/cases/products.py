"""Linear programs over products of literals, with each monomial as an unknown.

A bound on a variable becomes that variable, so that monomials have signs. A literal is multiplied
only by monomials that let it cancel a term which is there already: that keeps the program small in
many variables, where a relaxation of the same degree would be out of reach.
"""

from collections.abc import Hashable, Iterator, Sequence
from itertools import combinations_with_replacement, islice
from math import prod
from typing import NamedTuple

from gmpy2 import mpq

from sosproof.backends.lp.simplex import Simplex
from sosproof.proof.farkas import Summand, combination
from sosproof.proof.literals import Conflict, Literal, Literals
from sosproof.proof.nodes import ONE
from sosverify.polynomial import Monomial, Polynomial, monomial_product


class Tuning:
    exact_columns = 60  # past this, floats choose the columns for the exact solve
    most_pivots = 4000  # a short proof needs few; a degenerate program can outlast the time limit
    most_steps = 4  # each multiplies to cancel the last one's terms, so the degree keeps rising
    most_shifted_terms = 3000  # moving a bound to zero can double the terms for each variable
    most_paired_terms = 60  # of a product of two literals, and of a literal that is multiplied:
    most_multiplied_terms = 60  # longer ones bring far more terms than they cancel


class _Column(NamedTuple):
    monomial: Monomial
    factors: tuple[Literal, ...]


def by_products(literals: Literals, relations: Sequence[Literal], most: int) -> Conflict | None:
    """`most` is the number of products that may be added to the literals themselves."""
    return _Program(literals, relations).refute(most)


class _Program:
    def __init__(self, literals: Literals, relations: Sequence[Literal]) -> None:
        self._literals = literals
        self._bounds, self._nonzero = _signs(literals, relations)
        self._forward = {x: literals.relation(literal).left for x, literal in self._bounds.items()}
        back = {
            x: (Polynomial.variable(x) - Polynomial.constant(p.constant_term())).scaled(
                1 / p.terms[((x, 1),)]
            )
            for x, p in self._forward.items()
        }
        self._polynomials: dict[Literal, Polynomial] = {}
        for literal in relations:
            relation = literals.relation(literal)
            is_sign = literal in self._bounds.values() or relation.symbol == "!="
            if not is_sign and _shifted_size(relation.left, back) <= Tuning.most_shifted_terms:
                self._polynomials[literal] = relation.left.substitute(back)
        self._columns: dict[_Column, tuple[Polynomial, str]] = {}
        self._monomials: dict[Monomial, None] = {}

    def refute(self, most: int) -> Conflict | None:
        for column in (
            _Column((), ()),
            *(_Column((), (literal,)) for literal in self._polynomials),
        ):
            self._include(column)
        most, done = most + len(self._columns), 0
        for step in range(Tuning.most_steps + 1):
            if found := self._solve():
                return found
            frontier, done = list(self._monomials)[done:], len(self._monomials)
            before = len(self._columns)
            pairs = islice(self._pairs(), 0 if step else most // 4)
            chains = islice(self._chains(frontier), most // 4)
            for column in (*pairs, *chains, *self._multiples(frontier, most)):
                if len(self._columns) < most:
                    self._include(column)
            if len(self._columns) == before:
                break
        return None

    def _pairs(self) -> Iterator[_Column]:
        sizes = {
            literal: len(polynomial.terms)
            for literal, polynomial in self._polynomials.items()
            if self._literals.relation(literal).symbol != "="
        }
        for a, b in combinations_with_replacement(sorted(sizes, key=sizes.__getitem__), 2):
            if sizes[a] * sizes[b] <= Tuning.most_paired_terms:
                yield _Column((), (a, b))

    def _chains(self, monomials: Sequence[Monomial]) -> Iterator[_Column]:
        """A literal such as 1 - x^2 - y^2 >= 0 bounds a long monomial, one factor after another."""
        caps = {
            term: literal
            for literal, polynomial in self._polynomials.items()
            if all(c < 0 and self._is_signed(m) for m, c in polynomial.terms.items() if m)
            for term in filter(None, polynomial.terms)
        }
        for monomial in filter(self._is_signed, monomials):
            for term, literal in caps.items():
                while (rest := _quotient(monomial, term)) is not None:
                    yield _Column(monomial := rest, (literal,))

    def _multiples(self, monomials: Sequence[Monomial], most: int) -> Iterator[_Column]:
        found: set[_Column] = set()
        short = {
            f: p
            for f, p in self._polynomials.items()
            if len(p.terms) <= Tuning.most_multiplied_terms
        }
        for monomial in monomials:
            if len(found) + len(self._columns) >= most:
                return
            for literal, polynomial in short.items():
                is_equation = self._literals.relation(literal).symbol == "="
                for term in polynomial.terms:
                    if term and (rest := _quotient(monomial, term)) is not None:
                        column = _Column(rest, (literal,))
                        is_new = column not in self._columns and column not in found
                        if is_new and (is_equation or self._is_signed(column.monomial)):
                            found.add(column)
                            yield column

    def _is_signed(self, monomial: Monomial) -> bool:
        return all(k % 2 == 0 or x in self._bounds for x, k in monomial)

    def _summand(self, column: _Column, weight: mpq) -> Summand:
        if any(self._literals.relation(literal).symbol == "=" for literal in column.factors):
            multiplier = Polynomial([(column.monomial, mpq(1))]).substitute(self._forward)
            return Summand(weight, column.factors, multiplier)
        factors, root = list(column.factors), []
        for x, k in column.monomial:
            if x in self._bounds:
                factors += [self._bounds[x]] * k
            elif x in self._nonzero:
                factors += [self._nonzero[x]] * (k // 2)
                weight /= self._literals.relation(self._nonzero[x]).left.terms[((x, 1),)] ** k
            else:
                root.append((x, k // 2))
        return Summand(weight, tuple(factors), Polynomial([(tuple(root), mpq(1))]))

    def _include(self, column: _Column) -> None:
        product = Polynomial.product(self._polynomials[literal] for literal in column.factors)
        terms = {monomial_product(column.monomial, m): c for m, c in product.terms.items()}
        symbol = "="
        if all(self._literals.relation(literal).symbol != "=" for literal in column.factors):
            _, factors, root = self._summand(column, mpq(1))
            is_strict = root == ONE and all(
                self._literals.relation(f).symbol != ">=" for f in factors
            )
            symbol = ">" if is_strict else ">="
        self._columns[column] = Polynomial(terms.items()), symbol
        self._monomials.update(dict.fromkeys(terms))

    def _solve(self) -> Conflict | None:
        products = dict(self._columns)
        for monomial in filter(self._is_signed, list(self._monomials)):
            self._include(_Column(monomial, ()))
        every, self._columns = self._columns, products
        columns, entries = list(every), list(every.values())
        kept = range(len(columns)) if len(products) <= Tuning.exact_columns else _support(entries)
        simplex = Simplex()
        constraints = {}
        for j in kept:
            terms: dict[Hashable, mpq] = dict(entries[j][0].terms.items())
            constraints[j] = simplex.constraint(terms, mpq(0), entries[j][1])
        if (weights := simplex.conflict(constraints)) is None:
            return None
        return combination(
            self._literals, (self._summand(columns[j], w) for j, w in weights.items())
        )


def _quotient(monomial: Monomial, divisor: Monomial) -> Monomial | None:
    powers = dict(monomial)
    for x, k in divisor:
        if powers.get(x, 0) < k:
            return None
        powers[x] -= k
    return tuple((x, k) for x, k in powers.items() if k)


def _signs(
    literals: Literals, relations: Sequence[Literal]
) -> tuple[dict[str, Literal], dict[str, Literal]]:
    """For each variable the bound that says most about its sign, and the literal x != 0."""
    best: dict[str, tuple[tuple[mpq, bool], Literal]] = {}
    nonzero = {}
    for literal in relations:
        polynomial, symbol = literals.relation(literal).left, literals.relation(literal).symbol
        if polynomial.degree() == 1 and len(names := polynomial.names()) == 1:
            (x,) = names
            rank = -polynomial.constant_term() / abs(polynomial.terms[((x, 1),)]), symbol == ">"
            if symbol == "!=" and not rank[0]:
                nonzero[x] = literal
            elif symbol in (">", ">=") and (x not in best or rank > best[x][0]):
                best[x] = rank, literal
    return {x: literal for x, (_, literal) in best.items()}, nonzero


def _shifted_size(polynomial: Polynomial, back: dict[str, Polynomial]) -> int:
    moved = {x for x, value in back.items() if value.constant_term()}
    return sum(prod(k + 1 for x, k in m if x in moved) for m in polynomial.terms)


def _support(entries: Sequence[tuple[Polynomial, str]]) -> list[int]:
    """The columns of a combination that vanishes in floats, with the strict weights adding to 1."""
    from sosproof.backends.lp.highs import LinearProgram

    program = LinearProgram()
    for polynomial, symbol in entries:
        largest = max(map(abs, polynomial.terms.values()), default=mpq(1))
        form: dict[Hashable, mpq] = {(m,): c for m, c in polynomial.terms.items()}
        form |= {"strict": largest} if symbol == ">" else {}
        program.add(form | ({} if symbol == "=" else {(): largest}), symbol == "=")
    found = program.minimize({"strict": mpq(1)}, Tuning.most_pivots)
    if found is None or found.value is None:
        return []
    # Signs of monomials cost the exact solve nothing, and make up for what rounding hides.
    return [j for j, (p, _) in enumerate(entries) if j in found.weights or len(p.terms) == 1]
