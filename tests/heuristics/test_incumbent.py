from itertools import combinations

import pytest

from sosproof.heuristics import sampling
from tests.support import problem, task_of


def explored(text, work=1.0):
    incumbent = task_of(text).incumbent
    incumbent.explore(1, 0, work)
    return incumbent


@pytest.fixture
def descents(monkeypatch):
    calls, descend = [], sampling.descend
    monkeypatch.setattr(sampling, "descend", lambda *given: calls.append(1) or descend(*given))
    return calls


def test_the_search_stops_once_its_starts_agree(descents):
    explored(problem("minimize x^2 + y^2 + x*y - x"))
    assert len(descents) == 6


def test_a_spent_budget_allows_one_descent_and_its_point(descents):
    assert explored(problem("minimize x^2 + y^2 + x*y - x"), work=5e-4).point
    assert len(descents) == 1


def test_the_first_point_is_reported_before_the_second_descent(descents):
    incumbent, seen = task_of(problem("minimize x + y", "x^2 + y^2 = 3")).incumbent, []
    incumbent.explore(1, 0, 1.0, lambda: seen.append((len(descents), bool(incumbent.point))))
    assert seen[0] == (1, True)


def test_a_minimizer_of_high_degree_is_certified_by_a_rational_point():
    powers = " + ".join(f"x^{k}/{k}" for k in range(2, 41))
    assert explored(problem(f"minimize {powers} - 300*x", "1 <= x <= 2")).point.is_rational


def test_a_point_is_found_where_more_inequalities_meet_than_there_are_variables():
    sides = (
        f"z >= (x - {a})^2 + (y - {b})^2 - 1/7" for a, b in [(1, 2), (-1, 2), (2, 1), (-1, -2)]
    )
    incumbent = explored(problem("minimize z^3", *sides, "z^2 >= 24", "z >= 0"))
    assert float(incumbent.value) == pytest.approx(24**1.5, rel=1e-7)


def test_bounds_that_stand_for_none_do_not_set_the_scale():
    bounds = (f"0 <= {x} <= 1e9" for x in "xyz")
    incumbent = explored(problem("minimize x + y + z", "x*y*z >= 2", *bounds))
    assert float(incumbent.value) == pytest.approx(3 * 2 ** (1 / 3), rel=1e-7)


def test_circles_are_packed_from_overlapping_starts():
    apart = (f"(x{i} - x{j})^2 + (y{i} - y{j})^2 >= 4" for i, j in combinations(range(4), 2))
    inside = (f"1 <= {x}{i} <= s - 1" for x in "xy" for i in range(4))
    assert explored(problem("minimize s", *apart, *inside, "s <= 9")).value == 4
