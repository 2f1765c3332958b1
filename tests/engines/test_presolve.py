import json
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sosproof.engines.presolve import Presolve
from sosproof.presolve import postsolve
from tests.support import examples, problem, solved, task_of


def left(text, **chosen):
    """The variables that stay."""
    task = Presolve(task_of(text, **chosen)).task
    return " ".join((task.restated or task).scope.variables)


@pytest.mark.parametrize(
    ("text", "variables"),
    [
        ("min t s.t. t = x^4 - x*y + y^2", "x y"),
        ("min t s.t. t = a - 1; a = x*y; 0 <= t <= 9; a >= 0; x >= 1; y >= 1", "x y"),
        ("min x^2 + y^2 s.t. x*y + s = 2; s <= 1", "x y"),
        ("min x^4 + y^4 + x*z s.t. y = 2*x; z = 3", "x"),
        ("prove t >= 0 s.t. t = x^2 + y^4", "x y"),
        ("min x s.t. x = 1", "x"),
        ("min a*b*c s.t. a + b + c = 3", "a b c"),
        ("min t^2 + x s.t. t = x^3 + y^2", "t x y"),
        ("min x^4 + y^4 s.t. y = x + 1", "x y"),
        ("min t s.t. t*x = 1", "t x"),
        ("min t s.t. t = x^2; t <= 1 or t >= 2", "t x"),
        ("min t + 1/t s.t. t = x^2", "t x _div1"),
    ],
)
def test_only_what_makes_nothing_harder_is_substituted(text, variables):
    assert left(text) == variables


def test_a_prescribed_relaxation_is_of_the_stated_problem():
    assert left("min t s.t. t = x^2", order=2) == "t x"


def test_a_polynomial_in_one_variable_is_seen_through_its_name():
    result = solved(problem("maximize t", "2*t + x^40 - 40*x = 1", "0 <= x <= 2"))
    assert (result.lower, result.upper) == (20, 20)
    assert result.optimizers == ({"t": 20.0, "x": 1.0},)


@pytest.mark.parametrize(
    ("constraints", "kind"),
    [
        (["t = 1000*x + y^2", "3*x >= 1"], "rational"),
        (["t = x^2 + y", "x^2 = 2", "y^2 = 1"], "algebraic"),
        (["t = 1000*u + y^3", "u = 2*x", "x^4 + x*y + y^4 + 3*y = 3", "t >= -9000"], "box"),
    ],
)
def test_every_kind_of_point_is_brought_back(constraints, kind):
    result = solved(problem("minimize t", *constraints))
    assert result.upper - result.lower <= Fraction(1, 10**6) * max(1, abs(result.upper))
    assert json.loads(result.certificate)["point"]["kind"] == kind


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("min t s.t. t = x^2*y + x; x*y = 1", "unbounded"),
        ("min t s.t. t = y + x; y^2 = x^3 + x + 1", "unbounded"),
        ("min t s.t. t = x^2 + y^2; t <= -1", "infeasible"),
        ("min x*y s.t. x = 1; x = 2", "infeasible"),
        ("prove t > 0 s.t. t = x^2 + y^4", "refuted"),
        ("prove t > 0 s.t. t = x^2 + y^4; u = 2*x; u != 0", "proved"),
        ("prove t = 1 s.t. t = x^2 + u^2; u = -y; x^2 + u^2 = 1", "proved"),
    ],
)
def test_every_kind_of_answer_is_brought_back(text, status):
    assert left(text) != " ".join(task_of(text).scope.variables)
    assert solved(text).status == status


def test_the_stated_problem_is_searched_if_a_point_cannot_be_brought_back(monkeypatch):
    monkeypatch.setattr(postsolve, "full_point", lambda _, point: point)
    assert solved("prove t > 1 s.t. t = x^2 + y^4").status == "refuted"


def test_a_steep_definition_does_not_spoil_the_optimizers():
    result = solved(problem("maximize x", "-5 <= x <= 1", "x = 1e320*y - 1e9", "1e320*y^2 <= 1"))
    assert {round(point["x"], 6) for point in result.optimizers} == {1}


def test_the_stated_problem_is_searched_if_the_lemmas_are_too_deep(monkeypatch):
    monkeypatch.setattr("sosverify.limits.JSON_DEPTH", 9)
    result = solved(problem("minimize t", "t = x^2 + y^2 + 1"))
    assert (result.lower, result.upper) == (1, 1)


NUMBERS = st.integers(-3, 3)


@examples(15)
@given(
    NUMBERS.filter(bool), NUMBERS, NUMBERS.filter(bool), NUMBERS, st.sampled_from(["<", "<=", "!="])
)
def test_a_chain_of_definitions_keeps_the_optimum(a, b, c, d, symbol):
    definitions = [f"{a}*u = x + {b}", f"{c}*v = u^2 - x*y", f"t = {c}*v + x*y + y^2 + {d}"]
    result = solved(problem("minimize t", *definitions, f"u {symbol} 1"))
    assert result.lower == d == result.upper


def test_a_substituted_variable_may_lie_on_its_bound_beside_a_box():
    equations = "x^5 + x*y + z = 3", "y^7 + x^2*y = 5", "w = 2*z + 1"
    result = solved(problem("minimize -w", *equations, "w <= 2", "x >= 0"), time_limit=0.5)
    assert float(result.feasible_value) == pytest.approx(-2)
