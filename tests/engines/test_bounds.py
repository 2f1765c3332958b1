from fractions import Fraction
from itertools import product

import pytest
import sympy

from tests import problems
from tests.support import assert_optimizers, problem, solved

CORNERS = list(product((-1, 1), repeat=2))


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        (problems.CUBIC_ON_CONE, "-1024/55"),
        (problems.QUADRATIC, "-1"),
        (problems.CUSP, "1"),
        (problems.CUBE_CONSTRAINT, "0"),
        (problem("maximize x*y*z", "x + y + z = 1", "x >= 0", "y >= 0", "z >= 0"), "1/27"),
        (problem("minimize x^4 - x^2"), "-1/4"),
        (problem("maximize 7/3"), "7/3"),
    ],
)
def test_rational_optimum_is_proved_exactly(text, optimum):
    result = solved(text)
    assert (result.status, result.reason) == ("bounded", None)
    assert result.lower == result.upper == Fraction(optimum)


@pytest.mark.parametrize("tolerance", ["1e-2", "1e-6", "1e-30"])
@pytest.mark.parametrize("relation", ["<=", "="])
def test_irrational_optimum_is_enclosed_to_the_tolerance(relation, tolerance):
    result = solved(problem("maximize x + y", f"x^2 + y^2 {relation} 1"), tolerance=tolerance)
    assert result.lower**2 < 2 < result.upper**2
    assert result.upper - result.lower <= Fraction(tolerance) * result.upper


@pytest.mark.parametrize("text", [problems.VALLEY, problem("minimize x + y", "x > 0", "y > 0")])
def test_infimum_that_is_not_attained(text):
    result = solved(text)
    assert -1e-6 <= result.lower <= 0 < result.upper <= 1e-6


@pytest.mark.parametrize(
    "constraints",
    [("x^2 + y^2 <= 1", "x + y >= 2"), ("x^2 + y^2 = -1",), ("x > y", "y > x"), ("0 = 1",)],
)
def test_empty_set_is_infeasible(constraints):
    assert solved(problem("minimize x", *constraints)).status == "infeasible"


@pytest.mark.parametrize(
    ("text", "minimizers"),
    [
        (problems.MOTZKIN, CORNERS),
        (problems.ROBINSON, [*CORNERS, (0, 1), (0, -1), (1, 0), (-1, 0)]),
    ],
    ids=["Motzkin", "Robinson"],
)
def test_every_minimizer_comes_from_a_small_flat_extension(text, minimizers):
    result = solved(text)
    assert result.lower == result.upper == 0
    assert_optimizers(result, minimizers)
    assert result.flat_extension.order <= 4
    assert result.flat_extension.side <= 15


def test_circle_of_minimizers_is_described_by_its_ideal():
    result = solved(problems.TORUS)
    assert result.lower == result.upper == -1
    assert result.flat_extension is None
    x, y, z = sympy.symbols("x y z")
    generators = [sympy.sympify(text, rational=True) for text in result.optimizer_ideal]
    assert sympy.groebner(generators, x, y, z).exprs == [x**2 + y**2 - 4, z + 1]


def test_constant_objective_gives_the_real_solutions():
    result = solved(problem("minimize 0", "x^2 + y^2 = 5", "x*y = 2"))
    assert_optimizers(result, [(1, 2), (2, 1), (-1, -2), (-2, -1)])


def test_complex_solutions_are_left_out():
    result = solved(problem("minimize 0", "x^4 = 4", "y = x^3"))
    assert_optimizers(result, [(2**0.5, 8**0.5), (-(2**0.5), -(8**0.5))])


def test_low_order_gives_a_weaker_bound_and_says_so():
    """The largest cut of a triangle: the first relaxation gives -3, and the optimum is -2."""
    text = problem("minimize x*y + y*z + z*x", "x^2 = 2", "y^2 = 2", "z^2 = 2")
    first, second = solved(text, order=1, time_limit=0.03), solved(text, order=2)
    assert -3.001 < first.lower <= -3
    assert "tolerance" in first.reason
    assert (second.lower, second.reason) == (-2, None)


def test_constant_objective_is_sharp_at_irrational_solutions():
    result = solved(problem("minimize 0", "x^2 = 2", "y^2 = 3", "z^2 = 5"))
    assert len(result.optimizers) == 8
    assert result.lower == result.upper == 0


def test_problem_without_variables_has_at_most_one_optimizer():
    assert len(solved("minimize 3").optimizers) <= 1


def test_optimum_far_from_the_origin():
    result = solved("minimize (x - 1e60)^2 + (y - x)^2", order=1, time_limit=0.03)
    assert result.lower == result.upper == 0


def test_four_distinct_numbers_do_not_fit_in_three_values():
    distinct = [f"{u} != {v}" for i, u in enumerate("abcd") for v in "abcd"[:i]]
    text = problem("minimize a", *(f"{x}^3 = {x}" for x in "abcd"), *distinct)
    assert solved(text).status == "infeasible"
