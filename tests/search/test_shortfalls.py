"""An answer that falls short says so, with advice that fits, and no work is done twice."""

from collections import Counter
from fractions import Fraction

import pytest

from sosproof.engines import identity
from sosproof.heuristics.incumbent import Incumbent
from sosproof.search.advice import remedies
from sosproof.search.engine import Role
from tests.problems import MOTZKIN_FORM
from tests.support import denial, options, parse, problem, solved, task_of, visited

ATTRACTION = "x*(x^3 - x) + y*(y^3 - 2*y)"  # half the derivative of x^2 + y^2 along a flow


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        (problem("minimize x^2", "x^4 - x^2 > 0"), 1),
        (problem("maximize x", "x^2*(x + 1) < 0"), -1),
        (problem("minimize x^2 + y^2", f"{ATTRACTION} > 0"), 1),
        (problem("minimize x^2 + y^2", f"{ATTRACTION} >= 0", "x^2 + y^2 != 0"), 1),
        (problem("minimize x^2 + y^2", "(x^2 + y^2)*(x^2 + 2*y^2 - 1) > 0"), Fraction(1, 2)),
        (problem("minimize x + y", "x > 0", "y > 0"), 0),
    ],
)
def test_a_point_that_no_feasible_one_comes_near_does_not_end_the_search(text, optimum):
    result = solved(text)
    assert optimum in (result.lower, result.upper)
    assert result.upper - result.lower <= Fraction(1, 10**6)
    assert result.reason is None


def test_a_wide_gap_has_a_reason():
    box = [f"{name}^2 <= 1" for name in "xyz"]
    result = solved(problem("minimize x*y + y*z + z*x", *box), order=1, time_limit=0.1)
    assert (result.upper, result.lower < Fraction(-14, 10)) == (-1, True)
    assert "further from the optimum" in result.reason
    assert "leaving out --order or a larger --tolerance" in result.reason


def test_a_missing_side_has_a_reason(monkeypatch):
    monkeypatch.setattr(Incumbent, "_keep_best", lambda *_, **__: None)
    result = solved(problem("minimize x + y", "x^2 + y^2 = 3"))
    assert (result.status, result.upper) == ("bounded", None)
    assert "no exactly feasible point" in result.reason
    assert "--time-limit" not in result.reason


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("prove x*y >= z", ["a claim with some margin", "bounds on x, y, z"]),
        ("prove x*y = z s.t. 0 <= x <= 1; y >= 0", ["bounds on y, z"]),
        ("variables x y unused; min x*y s.t. x^2 + y^2 <= 1", []),
        ("min x*y s.t. x >= 0; y >= 0; x + y <= 1", []),
        ("min t s.t. t = x^3*y + sqrt(x); 0 <= x <= 1; y^4 <= 2", []),
        ("min a*b*c*d*f*g", ["bounds on a, b, c, d and 2 more"]),
    ],
)
def test_advice_fits_the_problem(text, expected):
    assert list(remedies(parse(text), options())) == expected


@pytest.fixture
def attempts(monkeypatch):
    """How often each semidefinite program was solved at each precision."""
    counts, attempt = Counter(), identity.attempt

    def counted(system, shape, levels, *rest):
        given = [g.polynomial for g in system.inequalities.values()], system.quotient.equations
        counts.update((str(given), system.scaling, shape, level) for level in levels)
        return attempt(system, shape, levels, *rest)

    monkeypatch.setattr(identity, "attempt", counted)
    monkeypatch.setattr(identity, "available_cores", lambda: 1)
    return counts


def test_a_scope_that_is_built_again_repeats_no_attempt(attempts):
    task = task_of(f"prove {MOTZKIN_FORM} >= 0", order=3)
    for _ in range(2):
        assert visited(task.pose(*denial(f"prove {MOTZKIN_FORM} >= 0")), Role.DIRECT).proof is None
    assert set(attempts.values()) == {1}


def test_nothing_is_solved_twice_in_a_search(attempts):
    box = [f"-1 <= {name} <= 1" for name in "xyz"]
    solved(problem("minimize x*y + y*z + z*x + x*y*z", *box), order=2, time_limit=0.3)
    assert set(attempts.values()) == {1}
