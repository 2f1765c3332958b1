"""A system in many variables, kept so that everything costs by its terms.

A monomial is the sorted tuple of its variables' numbers, repeated by exponent. Its code is the sum
of a random number for each, so products are sums and whole arrays of them are formed at once. Two
monomials with one code could only lose a proof.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from sosproof.algebra.arrays import Exact, exact_array
from sosproof.algebra.numbers import rational, to_gmp
from sosproof.presolve.symmetry import SignSymmetry
from sosverify.polynomial import Polynomial
from sosverify.problem import Relation
from sosverify.scope import Scope

Word = tuple[int, ...]
Codes = NDArray[np.uint64]
_ONE = fmpq(1)


def _parity(word: Word) -> int:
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

    def translated(self, shift: Sequence[fmpq], sign: int = 1) -> "Terms":
        """With x + sign * shift in place of x."""
        total: defaultdict[Word, fmpq] = defaultdict(fmpq)
        for word, coefficient in zip(self.words, self.coefficients, strict=True):
            parts: dict[Word, fmpq] = {(): coefficient}
            for variable in word:
                grown = defaultdict(fmpq, {(*part, variable): c for part, c in parts.items()})
                for part, c in parts.items() if shift[variable] else ():
                    grown[part] += sign * shift[variable] * c
                parts = grown
            for part, c in parts.items():
                total[part] += c
        kept = {word: c for word, c in total.items() if c}
        return Terms(list(kept), exact_array(kept.values()))


@dataclass(frozen=True)
class SparseSystem:
    """Maximize `target`. The keys of the constraints are the hypotheses that each is made of."""

    names: tuple[str, ...]
    target: Terms
    inequalities: Mapping[tuple[int, ...], Terms]
    equations: Mapping[int, Terms]
    scale: fmpq = _ONE
    centre: Sequence[fmpq] = ()  # the user's variables are scale * (centre + the system's)

    def _changed(self, change: Callable[[Terms], Terms]) -> "SparseSystem":
        return replace(
            self,
            target=change(self.target),
            inequalities={key: change(terms) for key, terms in self.inequalities.items()},
            equations={key: change(terms) for key, terms in self.equations.items()},
        )

    def scaled(self, scale: fmpq) -> "SparseSystem":
        """Of a system that has no centre yet."""
        return replace(self._changed(lambda terms: terms.scaled(scale)), scale=self.scale * scale)

    def centred(self, point: Sequence[fmpq]) -> "SparseSystem":
        """With this point of the user's at the origin, and the target zero there."""
        centre = [x / self.scale for x in point]
        moved = self._changed(lambda terms: terms.translated(centre))
        words, kept = moved.target.words, list(map(bool, moved.target.words))
        target = Terms(list(filter(None, words)), moved.target.coefficients[kept])
        return replace(moved, target=target, centre=centre)

    @property
    def constraints(self) -> list[Terms]:
        return [*self.inequalities.values(), *self.equations.values()]

    @cached_property
    def symmetry(self) -> SignSymmetry:
        fixed = [terms.words for terms in (self.target, *self.inequalities.values())]
        return SignSymmetry(fixed, [terms.words for terms in self.equations.values()], _parity)

    @cached_property
    def _weights(self) -> list[int]:
        return list(map(int, np.random.default_rng(0).integers(2**56, size=len(self.names))))

    def codes(self, words: Iterable[Word]) -> Codes:
        weight = self._weights.__getitem__
        return np.array([sum(map(weight, word)) % 2**64 for word in words], dtype=np.uint64)

    def polynomial(self, words: Iterable[Word], coefficients: Iterable[fmpq]) -> Polynomial:
        """In the user's variables."""
        if self.centre:
            terms = Terms(list(words), exact_array(coefficients)).translated(self.centre, -1)
            words, coefficients = terms.words, terms.coefficients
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
