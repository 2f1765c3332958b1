import doctest
import math
import random
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.hock_schittkowski import PROBLEMS
from sosproof.derivative_free import lewis_torczon, lucidi_sciandrone_tseng
from sosverify import InputError

both = pytest.mark.parametrize("method", [lucidi_sciandrone_tseng, lewis_torczon])
PYRAMID = [[1, 0, -1], [-1, 0, -1], [0, 1, -1], [0, -1, -1]]
triples = st.tuples(*[st.integers(-4, 4)] * 3)


def apply(row, point):
    return sum(Fraction(entry) * x for entry, x in zip(row, point, strict=True))


def distance_to(target, seen=None):
    def function(point):
        if seen is not None:
            seen.append(point)
        return sum((x - t) ** 2 for x, t in zip(point, target, strict=True))

    return function


@both
@pytest.mark.parametrize(
    "problem",
    [problem for problem in PROBLEMS if problem.number in {5, 21, 24, 35, 36, 52, 76, 262}],
    ids=lambda problem: f"HS{problem.number}",
)
def test_known_optima(method, problem):
    a, b = [row[:-1] for row in problem.at_most], [row[-1] for row in problem.at_most]
    a_eq, b_eq = [row[:-1] for row in problem.equal], [row[-1] for row in problem.equal]
    result = method(problem.function, problem.start, a, b, a_eq=a_eq, b_eq=b_eq)
    assert result.converged
    assert result.value == pytest.approx(problem.optimum, abs=1e-9)
    assert result.value == problem.function(tuple(map(float, result.point)))


@both
@settings(derandomize=True, deadline=None, max_examples=25, database=None)
@given(
    st.lists(st.tuples(triples, st.integers(0, 2)), max_size=6),
    st.lists(triples, max_size=1),
    triples,
    triples,
)
def test_every_evaluated_point_is_feasible(method, rows, a_eq, start, target):
    seen = []
    a, b = [row for row, _ in rows], [bound for _, bound in rows]
    options = {"a_eq": a_eq, "b_eq": [0] * len(a_eq), "exact": True, "max_evaluations": 80}
    result = method(distance_to(target, seen), start, a, b, **options)
    assert result.point in seen
    assert result.evaluations == len(seen) == len(set(seen)) <= 80
    assert all(type(x) is Fraction for point in seen for x in point)
    assert all(apply(row, point) <= bound for row, bound in rows for point in seen)
    assert all(apply(row, point) == 0 for row in a_eq for point in seen)


@both
@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("start", [(0.3, -0.2, 5), (1e-13, 0, 1e-12), (0, 0, -1e-9)])
def test_lands_on_a_degenerate_vertex(method, exact, start):
    result = method(distance_to((0.25, 0, -1)), start, PYRAMID, [0] * 4, exact=exact)
    assert result.point == (0, 0, 0)


@both
def test_leaves_a_degenerate_vertex_along_an_edge(method):
    result = method(distance_to((2, 2, -1)), (0, 0, 0), PYRAMID, [0] * 4, exact=True)
    x, y, z = result.point
    assert x == y == z == pytest.approx(1, abs=1e-7)
    assert type(result.value) is Fraction


@both
def test_lands_on_a_vertex_that_floats_cannot_hold(method):
    result = method(lambda x: -x[0] - x[1], (0, 0), [[5, 2], [1, 6]], [1, 1])
    assert result.point == (Fraction(1, 7), Fraction(1, 7))


@both
def test_denominators_stay_short_along_many_faces(method):
    a = [[round(997 * math.cos(k / 20)), round(997 * math.sin(k / 20))] for k in range(40)]
    seen = []
    result = method(distance_to((-1, 9), seen), (1, 0), a, [997] * 40, exact=True)
    assert result.converged
    assert max(x.denominator for point in seen for x in point) < 2**100


@both
def test_float_constraints_hold_exactly(method):
    generator = random.Random(0)
    a = [[generator.gauss(0, 1) for _ in range(3)] for _ in range(12)]
    seen = []
    method(distance_to((3, 2, 1), seen), (0, 0, 0), a, [0.1] * 12, exact=True)
    assert all(apply(row, point) <= 0.1 for row in a for point in seen)


@both
def test_start_moves_to_the_nearest_feasible_point(method):
    start = (Fraction(1, 2), Fraction(1, 2) + Fraction(2, 10**9))
    result = method(sum, start, [[1, 1]], [1], max_evaluations=1)
    assert result.point == tuple(x - Fraction(1, 10**9) for x in start)
    assert (result.evaluations, result.converged) == (1, False)


@both
@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf])
def test_values_that_are_not_finite_are_no_improvement(method, bad):
    for start in (-3, 0.75):
        assert method(lambda x: bad if x[0] > 0.5 else -x[0], [start]).value == -0.5
    assert not method(lambda x: bad, [0]).converged


@both
@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_scale_of_the_values_does_not_matter(method, scale):
    result = method(lambda x: scale * (x[0] - 100.3) ** 2, [0])
    assert result.point[0] == pytest.approx(100.3, abs=1e-7)


@both
def test_function_without_a_minimum_does_not_converge(method):
    result = method(lambda x: -(x[0] ** 3), [1], max_evaluations=1200)
    assert (result.evaluations, result.converged) == (1200, False)


@both
def test_arrays_and_lists_give_the_same_result(method):
    function = distance_to((1, 2))
    arrays = np.zeros(2, dtype=np.float32), np.array([[1, 1]]), np.ones(1)
    assert method(lambda x: np.array(function(x)), *arrays) == method(
        function, [0, 0], [[1, 1]], [1]
    )


@both
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"a": [[1, 1], [-1, -1]], "b": [0, -1e-30]}, "empty: the inequalities"),
        ({"a": [[0, 0]], "b": [-1]}, "empty: the inequalities"),
        ({"a_eq": [[1, 1], [2, 2]], "b_eq": [1, 1]}, "empty: the equalities"),
        ({"a": [[1, 1]], "b": [0], "a_eq": [[1, 1]], "b_eq": [1]}, "solution where a_eq"),
        ({"a": [[1, 1]]}, "a has length 1, but b has length 0"),
        ({"a_eq": [[1]], "b_eq": [1]}, r"a_eq\[0\] has length 1, but start has length 2"),
        ({"a": [1], "b": [1]}, r"a\[0\] must be a sequence"),
        ({"a": [[1, math.nan]], "b": [1]}, r"a\[0\]\[1\] must be finite"),
        ({"a": [[1, 1]], "b": [math.inf]}, r"b\[0\] must be finite"),
        ({"start": "12"}, "start must be a sequence"),
        ({"start": [0, 1j]}, r"start\[1\] must be a real number"),
        ({"start": np.zeros((2, 1))}, r"start\[0\] must be a real number"),
        ({"start": [10**400]}, "range of floats"),
        ({"tolerance": 0}, "tolerance must be positive"),
        ({"max_evaluations": 0}, "positive integer"),
        ({"max_evaluations": 2.5}, "positive integer"),
        ({"function": 3}, "must be callable"),
        ({"function": lambda x: None}, "must return a real number"),
    ],
)
def test_bad_input(method, changes, message):
    with pytest.raises(InputError, match=message):
        method(**{"function": sum, "start": [0, 0]} | changes)


def test_manual_example():
    page = Path(__file__).parents[2] / "docs" / "derivative-free.md"
    outcome = doctest.testfile(str(page), module_relative=False)
    assert outcome.attempted
    assert not outcome.failed
