"""The modified polar varieties, and the coordinates in which to take them."""

import random
from collections.abc import Iterator
from itertools import combinations, islice, permutations
from math import comb

from flint import fmpq_mat

from sosproof.algebra.quotient import Quotient
from sosproof.algebra.ring import Ring, monomials
from sosproof.options import InapplicableError
from sosproof.proof.values import Json
from sosproof.sos.varieties.sublevel import Setting

_MOST_MINORS = 200  # for each variety; with more, no Groebner basis is within reach
# Each choice costs a search. Sparse ones keep equations short, but a dense one is what is generic.
_MOST_SUBSETS, _MOST_PERMUTATIONS, _MOST_SHEARS = 4, 6, 12


def equation_subsets(setting: Setting) -> list[Setting]:
    """The rule takes no more equations than the codimension, and fewer than the variables."""
    sublevel = setting.sublevel
    positions = [k for k, constraint in enumerate(sublevel.constraints) if constraint.symbol == "="]
    if not sublevel.variables:
        raise InapplicableError("the problem has no variable")
    codimension = _codimension(setting)
    if codimension >= len(sublevel.variables):
        raise InapplicableError("the equations leave finitely many points; try --method direct")
    surplus = len(positions) - codimension
    dropped = islice(combinations(reversed(positions), surplus), _MOST_SUBSETS)
    smaller = [setting.without(chosen) for chosen in dropped]
    return [s for s in smaller if len(s.sublevel.equations) < len(s.sublevel.variables)]


def _codimension(setting: Setting) -> int:
    """The fewest variables that meet every leading monomial of the equations' Groebner basis."""
    equations = setting.sublevel.equations
    ring = Ring.of(equations, setting.sublevel.variables)
    quotient = Quotient(ring.context, list(map(ring.lift, equations)), 0)
    leading = [monomials(element)[0] for element in quotient.basis()]
    if quotient.reach is None and comb(len(ring.names), len(ring.names) // 2) < 10**4:
        for size in range(len(equations)):
            for chosen in combinations(range(len(ring.names)), size):
                if all(any(monomial[i] for i in chosen) for monomial in leading):
                    return size
    return len(equations)


def _change(forms: list[list[int]], size: int) -> list[list[str]] | None:
    """The matrix A whose first coordinates are these forms, and whose others are variables."""
    rows = [[*form, *[0] * (size - len(form))] for form in forms]
    if rows and fmpq_mat(rows).rank() < len(rows):
        return None
    for i in range(size):
        unit = [int(i == j) for j in range(size)]
        if fmpq_mat([*rows, unit]).rank() > len(rows):
            rows.append(unit)
    return [list(map(str, row)) for row in fmpq_mat(rows).inv().tolist()]


def _forms(count: int, size: int) -> Iterator[list[list[int]]]:
    """Choices of the first `count` coordinates: variables, shears of them, dense forms."""
    units = [[int(i == j) for j in range(size)] for i in range(size)]
    yield from map(list, islice(permutations(units, count), _MOST_PERMUTATIONS))
    shears = ((i, j, c) for c in (1, -1, 2) for i in range(count) for j in range(i + 1, size))
    for i, j, c in islice(shears, _MOST_SHEARS):
        yield [[c if (r, k) == (i, j) else x for k, x in enumerate(units[r])] for r in range(count)]
    for height in (2, 3, 9) if count else ():
        yield _dense_forms(count, size, height)


def _dense_forms(count: int, size: int, height: int) -> list[list[int]]:
    generator = random.Random(height)
    values = [v for v in range(-height, height + 1) if v]
    return [
        [0] * i + [1] + [generator.choice(values) for _ in range(i + 1, size)] for i in range(count)
    ]


def polar_nodes(setting: Setting, generic: bool = False) -> Iterator[Json]:
    """The rule, with open sub-proofs and no witness, in one system of coordinates after another."""
    sublevel = setting.sublevel
    rows = len(sublevel.constraints) + 1
    slacks = setting.fresh_names("t", len(sublevel.inequalities))
    size = len(sublevel.variables) + len(slacks)
    dimension = size - rows + 1
    if comb(size - 1, rows) > _MOST_MINORS or rows > 12:
        raise InapplicableError("its minors would be too many or too large")
    users = len(sublevel.variables)
    for forms in (
        [_dense_forms(dimension - 1, users, 3)] if generic else _forms(dimension - 1, users)
    ):
        if matrix := _change(forms, size):
            varieties = [
                {"minors": list(map(list, combinations(range(i + 1, size + 1), rows))), "proof": {}}
                for i in range(1, dimension + 1)
            ]
            yield setting.node("polar", slacks=slacks, matrix=matrix, varieties=varieties)
