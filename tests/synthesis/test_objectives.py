"""Best values: exact where they are fractions, and within the tolerance elsewhere."""

from fractions import Fraction

import pytest

from sosproof import InputError
from tests.synthesis.searching import found, text_of

ORTHANT = "where a >= 0 and b >= 0 and c >= 0"
ROOT_OF_2 = text_of("find k", "require x^2 + 1/2 >= k*x", "maximize k")


@pytest.mark.parametrize(
    ("lines", "best"),
    [
        (
            (
                "find Q = polynomial(x; degree 4), g",
                "require -1 <= Q + g*x^5 <= 1 where -1 <= x <= 1",
                "maximize g",
            ),
            16,
        ),
        (
            (
                "find a, b, c",
                "require a + b*x + c*x^2 >= 0",
                "require a + b*x + c*x^2 >= 1 where x >= 3",
                "minimize a + 2*c",
            ),
            Fraction(2, 11),
        ),
        (
            (
                "find V = polynomial(x, y, z; degree 2), U",
                "let dV = diff(V, x)*10*(y - x) + diff(V, y)*(28*x - x*z - y)",
                "require z^2 + dV + diff(V, z)*(x*y - 8/3*z) <= U",
                "minimize U",
            ),
            729,
        ),
        (("find k", "require x^4*y^2 + x^2*y^4 + 1 >= k*x^2*y^2", "maximize k"), 3),
        (
            ("find k", "require a/(b + c) + b/(c + a) + c/(a + b) >= k " + ORTHANT, "maximize k"),
            Fraction(3, 2),
        ),
        (
            (
                "find p = polynomial(x; degree 2), e",
                "require abs(p - max(x, 0)) <= e where -1 <= x <= 1",
                "minimize e",
            ),
            Fraction(1, 16),
        ),
        (
            ("find k", "require [[k, x], [x, 1]] is psd where x^2 <= 7/3", "minimize k"),
            Fraction(7, 3),
        ),
        (("find c", "require 1e30*x^2 - 3e20*x + c >= 0", "minimize c"), 22_500_000_000),
        (("find c, d", "require c + d = 1 and c >= 0", "minimize c + d"), 1),
    ],
    ids=[
        "Chebyshev",
        "Cantelli",
        "Lorenz",
        "Motzkin",
        "Nesbitt",
        "abs",
        "psd",
        "scale",
        "constant",
    ],
)
def test_a_rational_optimum_is_exact(lines, best):
    result = found(text_of(*lines))
    assert (result.value, result.reason) == (best, None)


@pytest.mark.parametrize("tolerance", ["1e-2", "1e-6", "1e-14"])
def test_an_irrational_optimum_is_within_the_tolerance(tolerance):
    value = found(ROOT_OF_2, tolerance=tolerance).value
    assert value**2 < 2 < (value * (1 + Fraction(tolerance))) ** 2


def test_a_denominator_is_used_where_the_first_relaxation_is_not_tight():
    claim = "a^3 + b^3 + c^3 - 3*a*b*c >= k*(a*b^2 + b*c^2 + c*a^2 - 3*a*b*c)"
    text = text_of("find k", f"require {claim} {ORTHANT}", "maximize k")
    assert found(text).value ** 3 == pytest.approx(27 / 4, rel=1e-5)


def test_an_optimum_that_is_not_attained_is_approached():
    value = found(text_of("find k", "require x^2 + 1 > k*x", "maximize k")).value
    assert 2 - Fraction(2, 10**6) <= value < 2


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (("find c", "require c*x^2 >= 0", "maximize c"), "unbounded above"),
        (("find c, d", "require c + d >= x - x^2", "minimize c"), "unbounded below"),
        (("find r", "require x^2 >= 0 where x^2 <= r", "maximize r"), "unbounded above"),
    ],
)
def test_an_unbounded_objective_is_an_error(lines, message):
    with pytest.raises(InputError, match=message):
        found(text_of(*lines))


def test_an_objective_that_grows_along_a_curve_is_only_suspected():
    result = found(text_of("find c, d", "require d*x^2 + c*x + 1 >= 0", "maximize c"))
    assert "may be unbounded" in result.reason


@pytest.mark.parametrize(
    ("lines", "best"),
    [
        (
            (
                "find p = polynomial(x; degree 6)",
                "require -1 <= p <= 1 where 0 <= x <= 1",
                "maximize at(p, x = 30)",
            ),
            1_349_195_505_841,
        ),
        (("find c", "require c >= 1e400*x - 1e400*x^2", "minimize c"), 25 * 10**398),
    ],
    ids=["Chebyshev", "beyond floats"],
)
def test_a_huge_optimum_is_not_taken_for_none(lines, best):
    assert abs(found(text_of(*lines)).value / best - 1) < 1e-6


@pytest.mark.parametrize(
    ("lines", "best"),
    [
        (("find k", f"require a + b + c >= k {ORTHANT} and a*b*c = 1", "maximize k"), 3),
        (("integer n", "find c", "require n^2 + c >= n", "minimize c"), 0),
        (("find c", "require max(x + c, c - x) >= 1", "minimize c"), 1),
    ],
    ids=["AM-GM", "integers", "a maximum that has to be large"],
)
def test_a_lone_number_goes_as_far_as_counterexamples_allow(lines, best):
    assert found(text_of(*lines)).value == best
