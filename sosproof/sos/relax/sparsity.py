"""Sparse relaxations: which variables share a block, from the leanest choice to the dense one."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from math import comb

from sosproof.presolve.cliques import Clique, chordal_cliques
from sosproof.sos.sparse_system import SparseSystem

_HIGHER_ORDERS = 2  # above the lowest; on many variables a third is out of reach
_SMALL_SIDE = 70  # a block up to this side is solved faster than it is split
_RARITY = 20  # products for each term; short of that, SCS on the whole block is faster
_RARITY_WITH_CONSTRAINTS = 3  # where the whole block would need the interior-point method
_MOST_ENTRIES = 3e6  # the exact arithmetic alone would take minutes


@dataclass(frozen=True)
class SparsityPattern:
    """Each clique of variables has squares of its own degree.

    With `by_terms`, two monomials share a block only if their product occurs (term sparsity).
    """

    cliques: tuple[tuple[Clique, int], ...]
    by_terms: bool = False

    @property
    def order(self) -> int:
        return max(order for _, order in self.cliques)

    @cached_property
    def entries(self) -> int:
        """Of the plain Gram matrices, before any pruning or splitting."""
        return sum(comb(len(clique) + order, order) ** 2 for clique, order in self.cliques)

    def is_worth_splitting(self, system: SparseSystem) -> bool:
        """Term sparsity pays when blocks are large and few of their products occur."""
        largest = max(comb(len(clique) + order, order) for clique, order in self.cliques)
        products = sum(comb(len(clique) + 2 * order, 2 * order) for clique, order in self.cliques)
        rarity = _RARITY_WITH_CONSTRAINTS if system.constraints else _RARITY
        return largest > _SMALL_SIDE and products > rarity * len(system.target.words)

    @cached_property
    def _around(self) -> dict[int, list[tuple[Clique, int]]]:
        around: dict[int, list[tuple[Clique, int]]] = {}
        for clique, order in sorted(self.cliques, key=lambda pair: (-pair[1], len(pair[0]))):
            for variable in clique:
                around.setdefault(variable, []).append((clique, order))
        return around

    def clique_of(self, variables: Collection[int]) -> tuple[Clique, int]:
        """The best clique that holds these variables, with its order; an empty one if none does."""
        around = self._around.get(min(variables, default=-1), ())
        return next((pair for pair in around if set(variables).issubset(pair[0])), ((), 0))

    def __str__(self) -> str:
        largest = max(len(clique) for clique, _ in self.cliques)
        terms = ", split by terms" if self.by_terms else ""
        return (
            f"order {self.order} on {len(self.cliques)} cliques of up to {largest} variables{terms}"
        )


def sparsity_patterns(system: SparseSystem, fixed_order: int | None) -> Iterator[SparsityPattern]:
    """Those that are not plainly out of reach, by rising strength within each order."""
    polynomials = [system.target, *system.constraints]
    lowest = max(1, *((terms.degree + 1) // 2 for terms in polynomials))
    words = {frozenset(word) for terms in polynomials for word in terms.words}
    steep = [c.variables for c in system.constraints if c.degree > 2]
    by_monomials = chordal_cliques([*words, *steep])
    high = chordal_cliques(
        [*{frozenset(w) for t in polynomials for w in t.words if len(w) > 2}, *steep]
    )
    by_constraints = chordal_cliques([*words, *(c.variables for c in system.constraints)])
    everything = [tuple(sorted({variable for word in words for variable in word}))]
    seen = set()
    for order in range(lowest, lowest + _HIGHER_ORDERS + 1):
        upper = SparsityPattern(tuple((clique, order) for clique in high))
        lean = upper.cliques + tuple((c, 1) for c in by_monomials if not upper.clique_of(c)[0])
        fuller = [
            tuple((c, order) for c in found) for found in (by_monomials, by_constraints, everything)
        ]
        split = [SparsityPattern(cliques, by_terms=order > 1) for cliques in (lean, fuller[0])]
        for sparsity in (split[0], SparsityPattern(lean), split[1], *map(SparsityPattern, fuller)):
            key = frozenset(sparsity.cliques), sparsity.by_terms
            is_wanted = sparsity.entries <= _MOST_ENTRIES and fixed_order in (None, order)
            if is_wanted and key not in seen:
                seen.add(key)
                yield sparsity
