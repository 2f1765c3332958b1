"""Witnesses that a polar variety projects properly, by linear algebra in its quotient ring.

The wanted relation c(f) X_j^k = r(f, X) is a linear dependence between the normal forms of
f^a X_j^k and of the f^a X^b that have lower degree than k in the fibre's coordinates.
"""

from collections.abc import Iterator
from functools import cache
from math import comb

from flint import fmpq, fmpq_mpoly, nmod_mat

from sosproof.algebra.arrays import from_matrix, rational_matrix
from sosproof.algebra.numbers import to_gmp
from sosproof.algebra.quotient import Quotient
from sosproof.algebra.ring import Exponents, Ring, coefficient_matrix, degree, support
from sosproof.proof.nodes import cofactors_json
from sosproof.proof.values import Json, polynomial_json
from sosproof.sos.varieties.sublevel import Setting
from sosverify.document import Node
from sosverify.polynomial import Polynomial
from sosverify.problem import Relation
from sosverify.rules.polar import LEVEL, Frame, read_frame

_Product = tuple[int, Exponents]  # f^a X^b
_PRIME = 2**61 - 1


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
        equations = {
            i: h
            for i, h in enumerate(scope.hypotheses)
            if isinstance(h, Relation) and h.symbol == "="
        }
        self._numbers = list(equations)
        self._quotient = Quotient(
            self._ring.context, [self._ring.lift(e.left) for e in equations.values()], 0
        )
        self._objective = self._ring.lift(frame.objective)
        self._coordinates = list(map(self._ring.lift, frame.coordinates))

    def witnesses(self, most: int) -> list[Json] | None:
        size, found = len(self._coordinates), {}
        total = 1
        while comb(size + total, size) <= most:
            self._quotient = self._quotient.up_to(total)
            for position, witness in self._of_degree(
                total, [j for j in range(self._fibre, size) if j not in found]
            ):
                found[position] = witness
            if len(found) == size - self._fibre:
                return [found[position] for position in sorted(found)]
            total += 1 + total // 4
        return None

    def _of_degree(self, total: int, wanted: list[int]) -> Iterator[tuple[int, Json]]:
        size = len(self._coordinates)

        @cache
        def reduced(level: int, powers: Exponents) -> fmpq_mpoly:
            if level:
                return self._quotient.normal_form(reduced(level - 1, powers) * self._objective)
            i = next((i for i, power in enumerate(powers) if power), None)
            if i is None:
                return self._quotient.normal_form(self._ring.context.constant(1))
            lower = (*powers[:i], powers[i] - 1, *powers[i + 1 :])
            return self._quotient.normal_form(reduced(0, lower) * self._coordinates[i])

        weight = max(1, degree(self._quotient.normal_form(self._objective)))
        free = Quotient(self._ring.context, [], 0)
        products = [
            (level, powers)
            for k in range(total + 1)
            for powers in free.standard_monomials(k)
            for level in range((total - k) // weight + 1)
        ]
        for power in range(total + 1):
            lower = [p for p in products if sum(p[1][self._fibre :]) < power]
            for position in list(wanted):
                pure = tuple(power * (i == position) for i in range(size))
                columns = lower + [p for p in products if p[1] == pure]
                if relation := _dependence([reduced(*p) for p in columns], len(lower)):
                    wanted.remove(position)
                    terms = {columns[k]: c for k, c in relation.items()}
                    if witness := self._witness(terms, pure, power):
                        yield position, witness

    def _witness(self, terms: dict[_Product, fmpq], pure: Exponents, power: int) -> Json | None:
        names = Ring((LEVEL, *(f"X{j + 1}" for j in range(len(pure)))))
        relation = names.context.from_dict(
            {(level, *powers): c for (level, powers), c in terms.items()}
        )
        cofactors = self._quotient.cofactors(relation.compose(self._objective, *self._coordinates))
        if cofactors is None:
            return None
        leading = {level: c for (level, powers), c in terms.items() if powers == pure}
        top = names.context.from_dict({(level, *pure): c for level, c in leading.items()})
        coefficient = Polynomial(
            (((LEVEL, k),) if k else (), to_gmp(c)) for k, c in leading.items()
        )
        return {
            "leading": polynomial_json(coefficient),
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
    echelon, rank = nmod_mat(matrix.numer_denom()[0], _PRIME).rref()
    pivots: list[int] = []
    for k in range(len(columns)):
        if len(pivots) < rank and int(echelon[len(pivots), k]):
            pivots.append(k)
        elif k >= first:
            exact, exact_rank = rational_matrix(from_matrix(matrix)[:, [*pivots, k]]).rref()
            if exact_rank != len(pivots):
                return None
            weights = {p: -exact[row, len(pivots)] for row, p in enumerate(pivots)}
            return {k: fmpq(1)} | {p: weight for p, weight in weights.items() if weight}
    return None
