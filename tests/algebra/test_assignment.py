import random

import pytest
from flint import fmpq
from hypothesis import strategies as st

from sosproof.algebra.assignment import extended, used_variables
from tests.proof.checking import COMPARISONS, SYMBOLS, outcomes
from tests.support import PLANE, plane_polynomials

X, Y = PLANE.context.gens()


def checked(point, conditions, last=None, seed=0):
    found = extended(point, conditions, last, random.Random(seed))
    if found is not None:
        assert found.items() >= point.items()
        assert all(x in found for p, _ in conditions for x in used_variables(p.subs(point)))
        values = [found.get(x, fmpq(0)) for x in range(2)]
        assert all(COMPARISONS[symbol](p(*values), 0) for p, symbol in conditions)
    return found


def test_used_variables():
    assert [used_variables(p) for p in (X * Y, Y**2 + 1, X - X + 3, X - X)] == [[0, 1], [1], [], []]


@pytest.mark.parametrize(
    "conditions",
    [
        [],
        [(7 * X - 22, "=")],
        [(-((5 * X - 9) ** 2), ">=")],
        [(X**2 - 2, ">"), (2 + fmpq(1, 10**20) - X**2, ">")],
        [(X - 10**30, ">"), (Y, "!=")],
    ],
)
def test_conditions_in_one_variable_are_met(conditions):
    assert checked({}, conditions) is not None


@pytest.mark.parametrize(
    "conditions", [[(X**2 - 2, "=")], [(-(X**2), ">")], [(X - X, "!=")], [(X - X - 1, ">=")]]
)
def test_without_a_rational_solution_there_is_no_point(conditions):
    assert checked({}, conditions) is None


def test_given_values_are_kept():
    point = {0: fmpq(5)}
    assert checked(point, [(X * Y - 1, "=")]) == {0: 5, 1: fmpq(1, 5)}
    assert point == {0: 5}
    assert checked({0: fmpq(0)}, [(X * Y - 1, "=")]) is None


def test_the_last_variable_is_the_one_solved_for():
    parabola = [(Y - X**2 - 11, "=")]
    assert all(checked({}, parabola, 1, seed) for seed in range(10))
    assert not any(checked({}, parabola, 0, seed) for seed in range(10))


def test_every_point_meets_its_conditions():
    def judge(conditions, point, last, seed):
        found = checked(point, conditions, last, seed)
        assert found == checked(point, conditions, last, seed)
        return found is not None

    conditions = st.lists(
        st.tuples(plane_polynomials(3), st.sampled_from(SYMBOLS)), min_size=1, max_size=3
    )
    points = st.sampled_from([{}, {0: fmpq(0)}, {1: fmpq(-3, 2)}])
    lasts = st.sampled_from([None, 0, 1])
    assert sum(outcomes(100, judge, conditions, points, lasts, st.integers(0, 9))) >= 30
