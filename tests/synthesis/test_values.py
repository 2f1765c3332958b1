"""Requirements that are linear in the unknowns, with no objective."""

import re
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import examples
from tests.synthesis.searching import GENERAL_PROOF, found, lyapunov, messages, text_of

ENGINE = ("-y - 1.5*x^2 - 0.5*x^3", "3*x - y")  # Moore and Greitzer's


def test_a_ratio_that_an_equilibrium_forces_is_exact():
    text = lyapunov("xy", ("-x - 7*x^2*y^3", "-y^3 + 3*x^3*y^2"), "; degree 2")
    a, b = re.fullmatch(r"(.+)\*x\^2 \+ (.+)\*y\^2", found(text).values["V"]).groups()
    assert 7 * Fraction(a) == 3 * Fraction(b)


def test_equilibria_at_irrational_points():
    text = text_of(
        "find V = polynomial(x, y; degree 4)",
        "let f = 2*x - x^3 + (y - x)",
        "require V >= 0",
        "require diff(V, x)*f + diff(V, y)*(x - y) <= -f^2 - (x - y)^2",
    )
    assert found(text).values


def test_a_degree_that_is_left_out_is_the_least_that_works():
    text = lyapunov("xy", ("y", "-x^3 - y"), "")
    assert max(map(int, re.findall(r"\^(\d+)", found(text).values["V"]))) == 4


def test_a_lower_degree_than_the_templates_is_preferred():
    text = lyapunov("xy", ("-x", "-y - y^3"), "; degree 8", margin="(x^2 + y^2)/10000")
    assert found(text).values == {"V": "x^2 + y^2"}


def test_a_least_degree_and_listed_monomials_are_kept_to():
    quartic = lyapunov("xy", ("-x", "-y"), "; degree 4..", margin="x^4 + y^4")
    assert "^4" in found(quartic).values["V"]
    listed = lyapunov("xy", ("y^3 - x", "-x - y"), "; monomials x^2, y^4", margin="x^2 + y^4")
    assert re.fullmatch(r"[\d.*]*y\^4 \+ [\d.*]*x\^2", found(listed).values["V"])


def test_values_have_few_digits():
    value = found(lyapunov("xy", ENGINE, "; degree 6")).values["V"]
    numbers = re.findall(r"(?<!\^)\d[\d./]*", value)
    assert all(len(number.replace(".", "").strip("0")) <= 2 for number in numbers), value


def test_terms_in_several_variables_are_dropped_if_none_is_needed():
    field = ("-a + b^3 - 3*c*d", "-a - b^3", "a*d - c", "a*c - d^3")
    value = found(lyapunov("abcd", field, "; degree 4", margin="a^2 + b^4 + c^2 + d^2")).values["V"]
    assert len(re.split(" [+-] ", value)) <= 7


def test_the_programs_own_matrices_prove_plain_requirements():
    text = lyapunov("xy", ENGINE, "; degree 4").replace("require at(V, x = 0, y = 0) = 0\n", "")
    assert GENERAL_PROOF not in messages(text + "require at(V, x = 1, y = 0) >= 2")[-1].statistics


@pytest.mark.parametrize(
    "lines",
    [
        # y <= 0 follows, and an odd B needs it.
        (
            "find B = polynomial(x, y; monomials x^3, y^3, 1)",
            "require B >= 1 where x*y >= 4 and x <= 0",
            "require at(B, x = 0, y = 1) <= at(B, x = 0, y = 0) - 1",
        ),
        (
            "find V = polynomial(x, y; degree 2)",
            "require at(V, x = 0, y = 0) = 0",
            "require V > 0 and -diff(V, x)*x + diff(V, y)*(x - y) < 0 where x != 0 or y != 0",
        ),
        (
            "find V = polynomial(s, c; degree 1)",
            "require V >= s + c where s^2 + c^2 = 1",
            "require V <= 2 + s where s^2 + c^2 = 1",
        ),
        ("find a, b", "require -a*x^2/(1 + y^2) + b*x*y/(1 + y^2) <= -x^2/(2 + 2*y^2)"),
        (
            "find V = polynomial(x, y; degree 2)",
            "require x^2 <= 4 where V <= 1",
            "require at(V, x = 1, y = 0) <= 0",
        ),
        ("find a, b, c", "require [[a - t, b], [b, c]] is psd where 0 <= t <= 1", "require b >= 2"),
        (
            "find S = polynomial(n)",
            "require at(S, n = n + 1) = S + n^2",
            "require at(S, n = 0) = 0",
        ),
        ("find c", "require c != 0", "require c <= 0"),
        ("find c", "require c = 1 or c = 2", "require c >= 1.5"),
    ],
    ids=[
        "implied sign",
        "strict",
        "equation",
        "quotient",
        "swap",
        "psd",
        "identity",
        "nonzero",
        "alternatives",
    ],
)
def test_kinds_of_requirement(lines):
    assert found(text_of(*lines)).values


@pytest.mark.parametrize("solver", ["builtin", "clarabel", "scs"])
def test_each_solver(solver):
    assert found(lyapunov("xy", ("-x + y", "-2*y"), "; degree 2"), solver=solver).values


@examples(12)
@given(st.lists(st.integers(-4, 4), min_size=4, max_size=4), st.integers(1, 5))
def test_a_planted_lyapunov_function_is_found_around_any_equilibrium(numbers, weight):
    p, q, turn, shear = numbers
    u, v = f"(x - ({p})/3 + ({shear})*(y - ({q})))", f"(y - ({q}))"
    du, dv = f"(-{u} - {u}^3 + ({turn})*{weight}*{v})", f"(-({turn})*{u} - {v})"
    text = text_of(
        "find V = polynomial(x, y; degree 2)",
        f"require V >= {u}^2 + {v}^2",
        f"require diff(V, x)*({du} - ({shear})*{dv}) + diff(V, y)*{dv} <= -{u}^2 - {v}^2",
    )
    assert found(text).values
