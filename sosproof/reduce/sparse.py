"""A system in many variables, kept so that everything costs by its terms.

A monomial is the sorted tuple of its variables' numbers, repeated by exponent. Its code is the sum
of a random number for each, so products are sums and whole arrays of them are formed at once. Two
monomials with one code could only lose a proof.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from sosproof.algebra.arrays import Exact, exact_array
from sosproof.algebra.numbers import rational, to_gmp
from sosproof.reduce.symmetry import SignSymmetry
from sosverify.polynomial import Polynomial
from sosverify.problem import Relation
from sosverify.scope import Scope

Word = tuple[int, ...]
Codes = NDArray[np.uint64]
_ONE = fmpq(1)


def parity(word: Word) -> int:
    bits = 0
    for variable in word:
        bits ^= 1 << variable
    return bits


@dataclass(frozen=True)
class Terms:
    words: list[Word]
    coefficients: Exact

    @cached_property
    def degree(self) -> int:
        return max(map(len, self.words), default=0)

    @cached_property
    def variables(self) -> frozenset[int]:
        return frozenset(variable for word in self.words for variable in word)

    def scaled(self, scale: fmpq) -> "Terms":
        powers = exact_array(scale**k for k in range(self.degree + 1))
        return Terms(self.words, self.coefficients * powers[list(map(len, self.words))])


@dataclass(frozen=True)
class SparseSystem:
    """Maximize `target`. The keys of the constraints are the hypotheses that each is made of."""

    names: tuple[str, ...]
    target: Terms
    inequalities: Mapping[tuple[int, ...], Terms]
    equations: Mapping[int, Terms]
    scale: fmpq = _ONE  # the user's variables are this multiple of the system's

    def scaled(self, scale: fmpq) -> "SparseSystem":
        inequalities = {key: terms.scaled(scale) for key, terms in self.inequalities.items()}
        equations = {key: terms.scaled(scale) for key, terms in self.equations.items()}
        target = self.target.scaled(scale)
        return SparseSystem(self.names, target, inequalities, equations, self.scale * scale)

    @property
    def constraints(self) -> list[Terms]:
        return [*self.inequalities.values(), *self.equations.values()]

    @cached_property
    def symmetry(self) -> SignSymmetry:
        fixed = (self.target, *self.inequalities.values())
        return SignSymmetry(
            (list(map(parity, terms.words)) for terms in fixed),
            (list(map(parity, terms.words)) for terms in self.equations.values()),
        )

    @cached_property
    def _weights(self) -> list[int]:
        return list(map(int, np.random.default_rng(0).integers(2**56, size=len(self.names))))

    def codes(self, words: Iterable[Word]) -> Codes:
        weight = self._weights.__getitem__
        return np.array([sum(map(weight, word)) % 2**64 for word in words], dtype=np.uint64)

    def polynomial(self, words: Iterable[Word], coefficients: Iterable[fmpq]) -> Polynomial:
        """In the user's variables."""
        return Polynomial(
            (
                tuple(sorted((self.names[i], word.count(i)) for i in set(word))),
                to_gmp(coefficient / self.scale ** len(word)),
            )
            for word, coefficient in zip(words, coefficients, strict=True)
        )


def sparse_system(target: Polynomial, scope: Scope) -> SparseSystem:
    """A variable's two bounds are also multiplied: only that bounds its square at order one."""
    number = {name: i for i, name in enumerate(scope.variables)}

    def terms(polynomial: Polynomial) -> Terms:
        words = [
            tuple(sorted([number[x] for x, k in m for _ in range(k)])) for m in polynomial.terms
        ]
        return Terms(words, exact_array(map(rational, polynomial.terms.values())))

    relations = {i: h for i, h in enumerate(scope.hypotheses) if isinstance(h, Relation) and h.left}
    sides = {i: r.left for i, r in relations.items() if r.symbol in (">=", ">")}
    inequalities: dict[tuple[int, ...], Terms] = {(i,): terms(g) for i, g in sides.items()}
    ends: dict[tuple[str, bool], int] = {}
    for i, g in sides.items():
        if g.degree() == 1 and len(g.names()) == 1:
            (name,) = g.names()
            is_lower = g.terms[((name, 1),)] > 0
            if (other := ends.get((name, not is_lower))) is not None:
                inequalities[other, i] = terms(g * sides[other])
            ends[name, is_lower] = i
    equations = {i: terms(r.left) for i, r in relations.items() if r.symbol == "="}
    return SparseSystem(scope.variables, terms(target), inequalities, equations)
