import pytest

from tests.problems import CUBIC
from tests.support import problem, solved

UNBOUNDED = {
    "line": problem("minimize x"),
    "upwards": problem("maximize x^2 - y^2"),
    "cubic": CUBIC,
    "slowly": problem("minimize x^2 + y^2 - 1e-30*x^3"),
    "only along a parabola": problem("minimize (y - x^2)^2 - x"),
    "only along a hyperbola": problem("minimize (x*y - 1)^2 + x^2 - y"),
    "on a hyperbola": problem("minimize x + y", "x*y = 1"),
    "on a cusp": problem("minimize y", "y^2 = x^3"),
    "in an irrational direction": problem("maximize x", "x^2 = 2*y^2"),
    "on a conic with irrational asymptotes": problem("maximize x", "x^2 - 2*y^2 = 1"),
    "in a strip with no simple point": problem("maximize (x - 2)^2", "(3 + 10*y)^2 <= 3"),
    "between two hyperbolas": problem("maximize x^2", "(3*x*y - 0.3*x + 2)^2 <= 3"),
    "in a strip": problem("minimize x*y", "1 < x < 2"),
}


@pytest.mark.parametrize("name", UNBOUNDED)
def test_unbounded_objective(name):
    result = solved(UNBOUNDED[name], time_limit=0.25)
    assert (result.status, result.lower, result.upper) == ("unbounded", None, None)


def test_a_limit_is_approached_when_multiples_of_an_equation_hide_it():
    text = problem("minimize (x*y - 1)^2 + y^2 + z^2*(x*z - y - x^2) + 5", "x*z = y + x^2")
    result = solved(text, time_limit=0.25)
    assert result.lower == 5 < result.upper < 5 + 1e-6


@pytest.mark.parametrize(
    "text",
    [
        problem("minimize x*y + sqrt(x)", "x <= 1/3"),
        problem("minimize -y - z^2 - 2*y*z", "-1 < z <= 1", "z*x >= 0", "y + z <= -7"),
    ],
)
def test_a_ray_starts_from_the_best_point_where_the_first_was_flat(text):
    assert solved(text, time_limit=0.25).status == "unbounded"
