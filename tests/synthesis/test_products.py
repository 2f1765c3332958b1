"""Unknowns in `where`, and unknowns that multiply each other."""

from fractions import Fraction

import pytest
from flint import fmpq

from sosproof.runtime.messages import Improvement
from sosproof.synthesis.bilinear import held_fixed, linearized
from sosverify.polynomial import Polynomial
from tests.synthesis.searching import found, messages, text_of

A, B, C, X = map(Polynomial.variable, ("?0", "?1", "?2", "x"))
DISC = text_of(
    "find V = polynomial(x, y; degree 2..2), r",
    "require V >= (x^2 + y^2)/1000",
    "require diff(V, x)*(x^3 - x) - diff(V, y)*y <= -(x^2 + y^2)/1000 where V <= 1",
    "require V <= 1 where x^2 + y^2 <= r",
    "maximize r",
)


def level(field, sense="maximize r"):
    return text_of("find r", f"require x*({field}) <= 0 where x^2 <= r", sense)


@pytest.mark.parametrize("best", ["1", "2/7", "300", "1/100000000"])
def test_a_rational_level_is_exact(best):
    assert found(level(f"x^3 - {best}*x")).value == Fraction(best)


def test_an_irrational_level_is_within_the_tolerance():
    value = found(level("x^5 - 3*x")).value
    assert value**2 < 3 < (value * (1 + Fraction(1, 10**6))) ** 2


def test_a_level_is_bisected_in_the_direction_of_the_objective():
    assert found(level("x^3 - x", "minimize 5 - 2*r")).value == 3


def test_a_rate_is_bisected_while_the_function_is_solved_for():
    text = text_of(
        "find V = polynomial(x, y; degree 2..2), c",
        "require V >= x^2 + y^2",
        "require diff(V, x)*y + diff(V, y)*(-2*x - 3*y) <= -c*V",
        "maximize c",
    )
    assert found(text).value == 2


def test_a_number_without_an_objective_keeps_to_its_bounds():
    value = found(level("x^3 - 50*x", "require 41 <= r <= 42")).values["r"]
    assert 41 <= Fraction(value) <= 42


def test_a_barrier_that_falls_on_its_own_zeros():
    text = text_of(
        "find B = polynomial(x, y; degree 2)",
        "require B <= 0 where (x - 1.5)^2 + y^2 <= 0.25",
        "require B >= 1 where (x + 1)^2 + (y + 1)^2 <= 0.16",
        "require diff(B, x)*y + diff(B, y)*(x^3/3 - x - y) <= -1/10 where B = 0",
    )
    assert found(text).values


@pytest.mark.parametrize(
    "lines",
    [
        (
            "require B <= 0 where x^2 <= 1/4",
            "require B > 0 where x^2 >= 0.8",
            "require diff(B, x)*(x^3 - x) < 0 where B = 0",
        ),
        (
            "require at(B, x = 0) <= 0",
            "require at(B, x = x/2 + u/10) <= 0 where B <= 0 and u^2 <= 1",
            "require x <= 1 where B <= 0",
        ),
    ],
    ids=["barrier", "loop"],
)
def test_nothing_fixes_the_scale(lines):
    assert found(text_of("find B = polynomial(x; degree 2)", *lines)).values


def test_a_barrier_far_from_the_origin():
    text = text_of(
        "find B = polynomial(x; degree 2)",
        "require B <= 0 where (x - 30)^2 <= 1/4",
        "require B > 0 where (x - 30)^2 >= 0.8",
        "require diff(B, x)*((x - 30)^3 - (x - 30)) < 0 where B = 0",
    )
    assert found(text).values


def test_a_level_set_far_from_the_origin():
    lines = "let V = (x - y)^2 + (y - 30)^2", "require V*(V/1000 - 1) <= -V/1000 where V <= r"
    assert found(text_of("find r", *lines, "maximize r")).value == 999


def test_a_controller_and_its_lyapunov_function():
    text = text_of(
        "find u = polynomial(x, y; degree 1..1), V = polynomial(x, y; degree 2..2)",
        "require V >= x^2 + y^2",
        "require diff(V, x)*y + diff(V, y)*(x + u) <= -x^2 - y^2",
    )
    assert found(text).values.keys() == {"u", "V"}


def test_a_local_search_answers_early_improves_and_says_that_it_is_local():
    results = [m.result for m in messages(DISC, order=1) if isinstance(m, Improvement)]
    assert results[0].value < results[-1].value == pytest.approx(1, abs=0.01)
    assert "local search" in results[-1].reason


def test_what_is_held_fixed_leaves_no_product():
    assert held_fixed([A * B * X + C], ["?0", "?1", "?2"]) == ["?1"]
    assert held_fixed([A * A + B * C], ["?0", "?2", "?1"]) == ["?0", "?1"]


def test_a_product_is_linearized_at_a_point():
    tangent = (A.scaled(3) + B.scaled(2) - Polynomial.constant(6)) * X
    assert linearized(A * B * X + C, {"?0": fmpq(2), "?1": fmpq(3)}) == tangent + C
