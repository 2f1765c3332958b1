"""Witnesses that a polar variety projects properly, by linear algebra in its quotient ring.

The wanted relation c(f) X_j^k = r(f, X) is a linear dependence between the normal forms of
f^a X_j^k and of the f^a X^b that have lower degree than k in the fibre's coordinates.
"""

from collections.abc import Iterator
from math import comb

from flint import fmpq, fmpq_mpoly, nmod_mat

from sosproof.algebra.arrays import from_matrix, rational_matrix
from sosproof.algebra.quotient import Quotient
from sosproof.algebra.ring import Exponents, Ring, coefficient_matrix, degree, support
from sosproof.proof.nodes import cofactors_json
from sosproof.proof.values import Json, polynomial_json
from sosproof.sos.relax.build import normal_multiples
from sosproof.sos.relax.pivots import pivot_columns
from sosproof.sos.varieties.sublevel import Setting
from sosverify.document import Node
from sosverify.problem import Relation
from sosverify.rules.polar import LEVEL, Frame, read_frame

_PRIME = 2**61 - 1  # so large that a chance dependence never costs an exact solve


def with_witnesses(setting: Setting, node: Json, most: int) -> Json | None:
    """The polar node with every witness, if linear systems in `most` monomials find them."""
    frame = read_frame(Node(node), setting.sublevel)
    varieties = list(node["varieties"])
    for index in range(len(varieties), 1, -1):  # the last has no minors, and fails soonest
        variety = varieties[index - 1]
        witnesses = _Search(frame, variety["minors"], index).witnesses(most)
        if witnesses is None:
            return None
        varieties[index - 1] = variety | {"properness": witnesses}
    return node | {"varieties": varieties}


class _Search:
    def __init__(self, frame: Frame, minors: list[list[int]], index: int) -> None:
        scope = frame.critical_scope(Node(minors), index)
        self._ring, self._fibre = Ring(scope.variables), index - 1
        relations = {i: h for i, h in enumerate(scope.hypotheses) if isinstance(h, Relation)}
        self._numbers = [i for i, relation in relations.items() if relation.symbol == "="]
        equations = [self._ring.lift(relations[i].left) for i in self._numbers]
        self._quotient = Quotient(self._ring.context, equations, 0)
        self._objective = self._ring.lift(frame.objective)
        self._coordinates = list(map(self._ring.lift, frame.coordinates))

    def witnesses(self, most: int) -> list[Json] | None:
        size, found, total = len(self._coordinates), dict[int, Json](), 1
        while comb(size + total, size) <= most:
            self._quotient = self._quotient.up_to(total)
            wanted = [j for j in range(self._fibre, size) if j not in found]
            found.update(self._of_degree(total, wanted))
            if len(found) == size - self._fibre:
                return [found[position] for position in sorted(found)]
            total += 1 + total // 4
        return None

    def _of_degree(self, total: int, wanted: list[int]) -> Iterator[tuple[int, Json]]:
        """A product f^a X^b is given by its exponents (a, *b)."""
        size, one = len(self._coordinates), self._ring.context.constant(1)
        reduced = normal_multiples(self._quotient, one, [self._objective, *self._coordinates])
        weight = max(1, degree(self._quotient.normal_form(self._objective)))
        free = Quotient(self._ring.context, [], 0)
        products = [
            (level, *powers)
            for k in range(total + 1)
            for powers in free.standard_monomials(k)
            for level in range((total - k) // weight + 1)
        ]
        for power in range(total + 1):
            lower = [p for p in products if sum(p[1 + self._fibre :]) < power]
            for position in list(wanted):
                pure = tuple(power * (i == position) for i in range(size))
                columns = lower + [p for p in products if p[1:] == pure]
                if relation := _dependence(list(map(reduced, columns)), len(lower)):
                    wanted.remove(position)
                    terms = {columns[k]: c for k, c in relation.items()}
                    if witness := self._witness(terms, pure, power):
                        yield position, witness

    def _witness(self, terms: dict[Exponents, fmpq], pure: Exponents, power: int) -> Json | None:
        names = Ring((LEVEL, *(f"X{j + 1}" for j in range(len(pure)))))
        relation = names.context.from_dict(terms)
        cofactors = self._quotient.cofactors(relation.compose(self._objective, *self._coordinates))
        if cofactors is None:
            return None
        top = names.context.from_dict({p: c for p, c in terms.items() if p[1:] == pure})
        leading = names.lower(top / names.context.term(exp_vec=(0, *pure)))
        return {
            "leading": polynomial_json(leading),
            "power": power,
            "remainder": polynomial_json(names.lower(top - relation)),
            "cofactors": cofactors_json(
                {self._numbers[i]: self._ring.lower(h) for i, h in cofactors.items()}
            ),
        }


def _dependence(columns: list[fmpq_mpoly], first: int) -> dict[int, fmpq] | None:
    """A vanishing combination that uses a column from `first` on, the earliest possible."""
    matrix = coefficient_matrix(columns, support(columns))
    # Most systems have no such combination, which a prime shows at a fraction of the cost.
    pivots = pivot_columns(nmod_mat(matrix.numer_denom()[0], _PRIME))
    if (k := min(set(range(first, len(columns))).difference(pivots), default=None)) is None:
        return None
    pivots = [p for p in pivots if p < k]
    exact, rank = rational_matrix(from_matrix(matrix)[:, [*pivots, k]]).rref()
    if rank != len(pivots):
        return None
    weights = {p: -exact[row, rank] for row, p in enumerate(pivots)}
    return {k: fmpq(1)} | {p: weight for p, weight in weights.items() if weight}
