"""Fix one side of each product at its value in a model, which leaves a linear program.

A solution of it is a point. A conflict is a sum of literals that is false at the fixed values: in
it, each fixed variable multiplies a form, and a lemma on that product explains much of the failure.
"""

from collections import Counter, defaultdict
from collections.abc import Container, Hashable, Iterable, Mapping, Sequence

from gmpy2 import mpq

from sosproof.algebra.integral import primitive
from sosproof.backends.lp.revised import RevisedSimplex
from sosproof.learning.linearization import Factors
from sosverify.polynomial import Monomial, Polynomial
from sosverify.problem import Relation


def cover(monomials: Sequence[Monomial], preferred: Container[str]) -> list[str]:
    """Variables without which each monomial is linear."""
    counts = Counter(name for monomial in monomials for name, _ in monomial)
    fixed = {name: None for monomial in monomials for name, k in monomial if k > 1}
    for monomial in monomials:
        free = [name for name, _ in monomial if name not in fixed]
        fixed |= dict.fromkeys(sorted(free, key=lambda x: (x in preferred, counts[x]))[1:])
    return list(fixed)


class Restriction:
    """Of some relations, none of which is p != 0."""

    def __init__(self, relations: Sequence[Relation], fixed: Mapping[str, mpq]) -> None:
        self._relations, self._fixed, self.simplex = relations, fixed, RevisedSimplex()
        self.conflict = None
        for number, (left, symbol, _) in enumerate(relations):
            terms = self._linear(left)
            constant = terms.pop("", mpq(0))
            constraint = self.simplex.constraint(terms, constant, symbol)
            self.conflict = self.conflict or self.simplex.impose(constraint, number, 0)
            self.simplex.work += 20 + 5 * len(left.terms)
        self.conflict = self.conflict or self.simplex.conflict()

    def _linear(self, polynomial: Polynomial) -> dict[Hashable, mpq]:
        terms: defaultdict[str, mpq] = defaultdict(mpq)
        for monomial, c in polynomial.terms.items():
            free = ""
            for name, k in monomial:
                if name in self._fixed:
                    c *= self._fixed[name] ** k
                else:
                    free = name
            terms[free] += c
        return {name: c for name, c in terms.items() if c}

    def point(self) -> dict[str, mpq]:
        return {str(name): value for name, value in self.simplex.model().items()} | {**self._fixed}

    def products(self) -> Iterable[Factors]:
        assert self.conflict is not None
        polynomials = (self._relations[number].left for number in self.conflict)
        total = Polynomial.combination(polynomials, self.conflict.values())
        forms = defaultdict(list)
        for monomial, c in total.terms.items():
            for name, k in monomial:
                if k == 1 and name in self._fixed and monomial[1:]:
                    forms[name].append((tuple(p for p in monomial if p[0] != name), c))
        for name, terms in forms.items():
            yield Polynomial.variable(name), primitive(Polynomial(terms))[1]
