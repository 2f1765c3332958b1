from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from sosproof.derivative_free.polyhedron import Hyperplane, Polyhedron
from sosproof.derivative_free.projection import onto_polyhedron

rows = st.builds(Hyperplane, st.tuples(*[st.integers(-3, 3)] * 3), st.integers(-3, 3))


@settings(derandomize=True, deadline=None, max_examples=100, database=None)
@given(st.lists(rows, max_size=7), st.lists(rows, max_size=2), st.tuples(*[st.integers(-9, 9)] * 3))
def test_projection_is_nearest_or_the_polyhedron_is_empty(inequalities, equalities, start):
    polyhedron = Polyhedron(tuple(inequalities), tuple(equalities))
    point = onto_polyhedron(polyhedron, tuple(map(Fraction, start)))
    # The nearest point minimizes its own displacement, read as a linear function.
    cost = np.zeros(3) if point is None else np.array(point, dtype=float) - start
    oracle = linprog(
        cost,
        np.reshape([row.normal for row in inequalities], (-1, 3)),
        [row.bound for row in inequalities],
        np.reshape([row.normal for row in equalities], (-1, 3)),
        [row.bound for row in equalities],
        bounds=(-1000, 1000),
    )
    assert oracle.success == (point is not None)
    if point is not None:
        assert polyhedron.contains(point)
        assert oracle.fun == pytest.approx(cost @ np.array(point, dtype=float), abs=1e-6)
