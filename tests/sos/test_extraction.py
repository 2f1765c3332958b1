from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sosproof.algebra.quotient import Quotient
from sosproof.sos.extraction import extract
from tests.support import PLANE, examples

FREE = Quotient(PLANE.context, [], 0)


def moments_of(points, order):
    weights = np.arange(2, len(points) + 2)
    return {
        powers: float(np.average(np.prod(np.array(points) ** powers, axis=1), weights=weights))
        for powers in product(range(2 * order + 1), repeat=2)
    }


def assert_generators_vanish(found, points):
    for generator, (x, y) in product(found.generators, points):
        value = sum(c * x**i * y**j for (i, j), c in generator.items())
        assert value == pytest.approx(0, abs=1e-6)


@examples(30)
@given(st.sets(st.tuples(st.integers(-2, 2), st.integers(-2, 2)), min_size=1, max_size=4))
def test_finite_measure_is_flat_and_gives_its_points(chosen):
    points = sorted(chosen)
    found = extract(FREE, moments_of(points, 4), 4)
    assert found.is_flat
    assert sorted(tuple(np.round(point, 5)) for point in found.points) == points
    assert_generators_vanish(found, points)


def test_measure_on_a_circle_is_not_flat_and_gives_the_circle():
    points = [(np.cos(angle), np.sin(angle)) for angle in range(40)]
    found = extract(FREE, moments_of(points, 3), 3)
    assert not found.is_flat
    assert len(found.generators) == 1
    assert_generators_vanish(found, points)


def test_too_few_moments_are_not_flat():
    assert not extract(FREE, moments_of([(0, 0), (1, 0), (2, 0)], 2), 2).is_flat


def test_matrix_is_indexed_by_a_basis_of_the_quotient():
    x, y = PLANE.context.gens()
    corners = list(product((-1, 1), repeat=2))
    found = extract(Quotient(PLANE.context, [x**2 - 1, y**2 - 1], 6), moments_of(corners, 3), 3)
    assert (found.is_flat, found.side, len(found.points)) == (True, 4, 4)
