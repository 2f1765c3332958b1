from fractions import Fraction

import pytest

from tests.support import problem, solved

POSITIVE = ("a > 0", "b > 0", "c > 0")
TRUE = {
    "Shapiro, for four numbers": problem(
        "prove a/(b + c) + b/(c + d) + c/(d + a) + d/(a + b) >= 2", *POSITIVE, "d > 0"
    ),
    "denominators that are only not negative": problem(
        "prove a^2/(b + c) + b^2/(c + a) + c^2/(a + b) >= (a + b + c)/2",
        *("a >= 0", "b >= 0", "c >= 0"),
    ),
    "denominators that are sums of squares": problem(
        "prove a^2/(a^2 + a*b + b^2) + b^2/(a^2 - a*b + b^2) >= 1/2"
    ),
    "denominators of either sign": problem(
        "prove a^2/(b - c)^2 + b^2/(c - a)^2 + c^2/(a - b)^2 >= 2"
    ),
    "a negative denominator": problem("prove x/y + y/x <= -2", "x < 0", "y > 0"),
    "nested": problem("prove 3/(1/a + 1/b + 1/c) <= (a + b + c)/3", *POSITIVE),
    "strict": problem("prove a/(a + b) + b/(b + c) + c/(c + a) > 1", *POSITIVE),
    "in a constraint": problem("prove a + b >= 4", "1/a + 1/b <= 1", *POSITIVE),
}


@pytest.mark.parametrize("name", TRUE)
def test_a_claim_with_quotients_is_proved(name):
    assert solved(TRUE[name]).status == "proved"


def test_the_sign_of_a_denominator_is_not_assumed():
    assert solved("prove a/(b + c) + b/(c + a) + c/(a + b) >= 3/2").status == "refuted"


def test_an_objective_with_quotients_gets_its_exact_minimum():
    objective = "(a*b + b*c + c*a)*(1/(a + b)^2 + 1/(b + c)^2 + 1/(c + a)^2)"
    assert solved(problem(f"minimize {objective}", *POSITIVE)).lower == Fraction(9, 4)


def test_a_denial_that_is_met_by_far_does_not_upset_the_search():
    claim = "prove a/sqrt(a^2 + 8*b*c) + b/sqrt(b^2 + 8*c*a) + c/sqrt(c^2 + 8*a*b) >= 1"
    assert solved(problem(claim, *POSITIVE)).status == "proved"
