from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from sosproof.derivative_free.cone import generators
from sosproof.derivative_free.vectors import dot

PYRAMID = [(1, 0, -1), (-1, 0, -1), (0, 1, -1), (0, -1, -1)]
EDGES = {(x, y, 1) for x in (-1, 1) for y in (-1, 1)}
normals = st.tuples(*[st.integers(-2, 2)] * 4)


@pytest.mark.parametrize(
    ("dimension", "inequalities", "equalities", "expected"),
    [
        (2, [], [], {(1, 0), (-1, 0), (0, 1), (0, -1)}),
        (2, [(1, 1), (2, 2), (0, 0)], [], {(1, -1), (-1, 1), (-1, -1)}),
        (2, [(1, 1), (-1, -1)], [], {(1, -1), (-1, 1)}),
        (2, [(-1, 0), (0, -1), (-1, -1)], [], {(1, 0), (0, 1)}),
        (2, [(-1, 0), (0, -1), (1, 1)], [], set()),
        (3, PYRAMID, [], EDGES),
        (3, [*PYRAMID, (1, 1, -2), (0, 0, -1)], [], EDGES),
        (3, PYRAMID, [(1, -1, 0), (-2, 2, 0)], {(1, 1, 1), (-1, -1, 1)}),
    ],
)
def test_known_cones(dimension, inequalities, equalities, expected):
    assert sorted(generators(dimension, inequalities, equalities)) == sorted(expected)


def test_cone_over_a_cube_and_the_limit_on_rays():
    facets = [
        (*(sign * (column == index) for column in range(5)), -1)
        for index in range(5)
        for sign in (1, -1)
    ]
    assert set(generators(6, facets)) == {(*signs, 1) for signs in product((1, -1), repeat=5)}
    assert generators(6, facets, max_rays=20) is None


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(st.lists(normals, max_size=8), st.lists(normals, max_size=1))
def test_generators_span_exactly_the_cone(inequalities, equalities):
    found = generators(4, inequalities, equalities)
    assert all(dot(normal, ray) <= 0 for normal in inequalities for ray in found)
    assert all(dot(normal, ray) == 0 for normal in equalities for ray in found)
    grid = np.array(list(product(range(-2, 3), repeat=4)))
    inside = (grid @ np.reshape(inequalities, (-1, 4)).T <= 0).all(axis=1)
    inside &= (grid @ np.reshape(equalities, (-1, 4)).T == 0).all(axis=1)
    columns = np.array([*found, (0, 0, 0, 0)]).T
    members = grid[inside][:: 1 + inside.sum() // 8]
    stacked = np.kron(np.eye(len(members)), columns)
    assert linprog(np.zeros(stacked.shape[1]), A_eq=stacked, b_eq=members.ravel()).success
