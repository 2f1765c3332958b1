import pytest

from tests.problems import MOTZKIN_FORM
from tests.support import problem, solved

TRUE = {
    "constant": problem("prove 2 > 1"),
    "identity": problem("prove (x + y)^2 = x^2 + 2*x*y + y^2"),
    "strict": problem("prove x^2 + x*y + y^2 + 1 > x"),
    "strict, with infimum zero": problem("prove (x*y - 1)^2 + x^2 > 0"),
    "strict from strict": problem("prove x*y + x > 0", "x > 0", "y >= 0"),
    "disequation": problem("prove x + y != 2", "x^2 + y^2 = 1"),
    "from a disequation": problem("prove x^2 + y^2 > 0", "x != y"),
    "equation over the reals only": problem("prove x = y", "x^2 + y^2 = 2*x*y"),
    "equation from inequalities": problem("prove x*y = 0", "x^2 + y^2 <= 0"),
    "alternatives": problem("prove x >= 1 or y >= 1", "x + y >= 2"),
    "alternative equations": problem("prove x = 0 or y = 0", "x*y = 0"),
    "chain": problem("prove -1 <= 2*x*y <= 1", "x^2 + y^2 = 1"),
    "product of constraints": problem("prove x*y*z >= 0", "x >= 0", "y >= 0", "z >= 0"),
    "means": problem("prove a^3 + b^3 + c^3 >= 3*a*b*c", "a >= 0", "b >= 0", "c >= 0"),
    "Schur": problem(
        "prove a*(a - b)*(a - c) + b*(b - a)*(b - c) + c*(c - a)*(c - b) >= 0",
        *(f"{name} >= 0" for name in "abc"),
    ),
    "Cauchy-Schwarz": problem("prove (a^2 + b^2)*(x^2 + y^2) >= (a*x + b*y)^2"),
    "denominator": problem(f"prove {MOTZKIN_FORM} >= 0"),
    "denominator that vanishes": problem("prove x^4*y^2 + x^2*y^4 + z^6 >= 3*x^2*y^2*z^2"),
    "Choi-Lam": problem("prove x^4*y^2 + y^4*z^2 + z^4*x^2 >= 3*x^2*y^2*z^2"),
    "irrational equality case": problem("prove (x^2 - 2)^2 + (x*y - 1)^2 >= 0"),
    "univariate, of high degree": problem("prove x^40 - 40*x + 39 >= 0"),
    "univariate, on an interval": problem("prove x^3 - 2*x <= 0", "x >= 0", "x^2 <= 2"),
}


@pytest.mark.parametrize("name", TRUE)
def test_true_claim_is_proved(name):
    result = solved(TRUE[name])
    assert (result.status, result.reason, result.assumptions) == ("proved", None, ())


def test_order_is_kept_to():
    result = solved(problem("prove x + y <= 3/2", "x^2 + y^2 <= 1"), order=3)
    assert (result.status, result.relaxation.order) == ("proved", 3)


def test_unknown_says_what_was_tried_and_what_to_try():
    result = solved(TRUE["denominator"], method="direct", order=3, time_limit=0.03)
    assert result.status == "unknown"
    assert "degree 6" in result.reason
    assert "leaving out --order" in result.reason
