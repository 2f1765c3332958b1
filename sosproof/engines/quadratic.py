"""Small quadratic systems by the S-procedure: weights that add the hypotheses up to minus squares.

The ellipsoid method finds the weights, in floats. While their sum is positive somewhere, its LDL^T
decomposition gives the highest point: that is a cut, and it may be a solution.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations
from operator import add, mul, sub
from typing import Any

from flint import fmpq
from gmpy2 import mpq

from sosproof.algebra.ldl import Vector, decompose
from sosproof.algebra.numbers import on_grid, rational, simplest_near, to_gmp
from sosproof.proof.farkas import Summand, combination
from sosproof.proof.literals import Conflict, Literal, Literals
from sosproof.proof.nodes import ONE, Proof
from sosproof.proof.points import rational_point
from sosproof.result import Relaxation
from sosproof.search.engine import Engine, Turn
from sosverify.polynomial import Polynomial, monomial_product


class Tuning:
    most_variables, most_weights = 8, 10  # past these, the interior-point method is as fast
    steps = 25  # for each weight: enough to recognize the only ones that prove a tight claim
    hopeless = 100  # widths of the ellipsoid by which a cut misses it; a solution shows sooner
    free_range = 100.0  # the square of an equation's weight, if those of the others add up to 1
    precisions = (0, 2, 4, 7, 10, 14, 20)  # in bits: the least that will do gives short numbers


def _dot(first: Sequence[Any], second: Sequence[Any]) -> Any:
    return sum(map(mul, first, second))


def _search(forms: list[list[Vector]], is_free: list[bool]) -> tuple[Vector, Vector | None]:
    """Weights that may make the forms' sum semidefinite; or a vector where all are negative."""
    signed, size, n = is_free.count(False) or 1, len(is_free), max(2, len(is_free) - 1)
    weights = [(not free) / signed for free in is_free]
    shape = [[-weights[i] * (not free) for free in is_free] for i in range(size)]
    for i, free in enumerate(is_free):
        shape[i][i] += Tuning.free_range if free else 1
    flat = list(zip(*(entry for row in forms for entry in row), strict=True))
    with suppress(ArithmeticError, ValueError):  # the ellipsoid has shrunk to nothing
        for _ in range(Tuning.steps * size):
            cut = [-float(w < 0 and not free) for w, free in zip(weights, is_free, strict=True)]
            if not any(cut):
                if not (v := decompose([_dot(weights, e) for e in row] for row in forms)[1]):
                    break
                moments = [a * b for a in v for b in v]
                least = min(cut := [-_dot(form, moments) for form in flat])
                if (least > 0 or least == v[-1] == 0) and not any(is_free):
                    return weights, v
            axis = [_dot(row, cut) for row in shape]
            width = math.sqrt(_dot(axis, cut))
            if not _dot(weights, cut) / width < Tuning.hopeless:
                break
            weights = [w - a / width / (n + 1) for w, a in zip(weights, axis, strict=True)]
            growth, loss = n * n / (n * n - 1), 2 / (n + 1) / width**2
            for row, a in zip(shape, axis, strict=True):
                row[:] = [growth * (e - loss * a * b) for e, b in zip(row, axis, strict=True)]
    return weights, None


def _binomial_squares(gram: list[Vector]) -> list[tuple[mpq, Vector]]:
    """Those that a person would write, if the matrix is diagonally dominant; else none."""
    units = [[mpq(i == j) for j in range(len(gram))] for i in range(len(gram))]
    squares = [(2 * row[i] - sum(map(abs, row)), units[i]) for i, row in enumerate(gram)]
    for i, j in combinations(range(len(gram)), 2):
        pair = list(map(add if gram[i][j] > 0 else sub, units[i], units[j]))
        squares.append((abs(gram[i][j]), pair))
    return [(w, root) for w, root in squares if w] if all(w >= 0 for w, _ in squares) else []


def by_weights(literals: Literals, given: Sequence[Literal]) -> Conflict | dict[str, fmpq] | None:
    """A proof or a solution. A variable that is never squared is better eliminated."""
    if len(given) > Tuning.most_weights or not all(map(literals.is_relation, given)):
        return None
    symbols = {f: literals.relation(f).symbol for f in given}
    rows: dict[tuple[Literal, ...], Polynomial] = {
        (f,): p for f in given if symbols[f] != "!=" and (p := literals.relation(f).left)
    }
    names = sorted({x for p in rows.values() for x in p.names()})
    if len(names) > Tuning.most_variables or max([0, *(p.degree() for p in rows.values())]) != 2:
        return None
    if not all(any(((x, 2),) in p.terms for p in rows.values()) for x in names):
        return None
    linear = [f for f in rows if rows[f].degree() == 1 and symbols[f[0]] != "="]
    for f, g in combinations(linear, 2):
        if any(m and c * rows[g].terms.get(m, 0) < 0 for m, c in rows[f].terms.items()):
            rows[f + g] = rows[f] * rows[g]  # of opposite bounds on a variable
    if len(rows) > Tuning.most_weights:
        return None
    basis, is_free = [*(((x, 1),) for x in names), ()], [symbols[f[0]] == "=" for f in rows]
    scales = [max(map(abs, p.terms.values())) for p in rows.values()]
    scaled = [p.scaled(-1 / scale).terms for p, scale in zip(rows.values(), scales, strict=True)]
    forms = [
        [[t.get(monomial_product(a, b), mpq(0)) / (1 + (a != b)) for t in scaled] for b in basis]
        for a in basis
    ]
    weights, v = _search([[list(map(float, entry)) for entry in row] for row in forms], is_free)
    if not all(map(math.isfinite, weights + (v or []))):
        return None
    largest, unit = max(zip(map(abs, weights), scales, strict=True))
    for bits in Tuning.precisions:
        if v:  # with a last coordinate of zero it is a direction, to go ever further in
            near = (on_grid(rational(c), bits) * (1 if v[-1] else 2**bits) for c in v)
            point, scope = dict(zip(names, near, strict=False)), literals.scope(given)
            if rational_point(point, scope.variables).satisfies(scope.hypotheses, scope.variables):
                return point
        short = [
            to_gmp(simplest_near(rational(w / (largest or 1)) * step, step / (2 << bits)))
            for w, step in zip(weights, (rational(unit / scale) for scale in scales), strict=True)
        ]
        exact = list(map(mul, short, scales))
        squares, negative = decompose(gram := [[_dot(exact, e) for e in row] for row in forms])
        summands = [Summand(w, factors) for factors, w in zip(rows, short, strict=True) if w]
        if negative or any(w < 0 and not free for w, free in zip(short, is_free, strict=True)):
            continue
        for chosen in (_binomial_squares(gram) or squares, squares):
            roots = [Summand(w, (), Polynomial(zip(basis, r, strict=True))) for w, r in chosen]
            if any(
                m == ONE and all(symbols[f] == ">" for f in fs) for _, fs, m in summands + roots
            ):
                return combination(literals, summands + roots)
    return None


class Quadratic(Engine):
    name = "quadratic"

    def cost(self, turn: Turn) -> float | None:
        is_small = len(self.scope.hypotheses) <= Tuning.most_weights
        is_free = self.options.is_free and self.options.solver == "auto"
        return 0.0 if is_small and is_free and not turn.round else None

    def run(self, turn: Turn) -> None:
        literals = Literals(self.scope.variables)
        found = by_weights(literals, root := literals.of(*self.scope.hypotheses))
        if isinstance(found, Conflict):
            self.task.report(Proof(found.write(root), Relaxation(1, len(self.scope.variables) + 1)))
        elif found is not None:
            self.task.report(rational_point(found, self.scope.variables))
