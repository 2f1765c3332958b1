"""The answer does not depend on the units, or on where the origin is."""

from fractions import Fraction

import pytest

from tests.support import problem, solved

SCALES = ["1e-30", "1e-9", "1e9", "1e30"]


@pytest.mark.parametrize("scale", SCALES)
def test_scaled_objective(scale):
    result = solved(f"minimize {scale}*(x^4 + y^4 - 4*x*y)")
    assert result.lower == result.upper == -2 * Fraction(scale)


@pytest.mark.parametrize("scale", SCALES)
def test_scaled_variable(scale):
    assert solved(f"prove ({scale}*x)^4 + y^4 + 3 >= 4*{scale}*x*y + y/2").status == "proved"


def test_both_extremes_in_one_claim():
    assert solved("prove 1e30*x^2 + 1e-30*y^2 >= 2*x*y").status == "proved"


def test_small_box_far_from_the_origin():
    result = solved(problem("maximize x*y", "1e6 <= x <= 1e6 + 1e-3", "-2 <= y <= 3"))
    assert result.lower == result.upper == 3 * Fraction("1000000.001")
