"""Kinds of problem that need cases, products or elimination. Every answer has been verified."""

import pytest
import sympy

from sosproof.formats.symbolic import read_sympy
from sosverify import InputError
from sosverify.readers import read_problem
from sosverify.readers.source import Source
from tests.cli.smt.solving import solve

NAMES = [f"x{i}" for i in range(16)]
PROBLEMS = {
    "irrelevant disjunctions": (
        "proved",
        [*(f"x{i} > 1 or x{i} < -1" for i in range(40)), "y > z or y > z + 1", "y < z"],
    ),
    "many choices": ("refuted", [f"x{i} > 1 or x{i} < -1" for i in range(400)]),
    "a long chain": (
        "proved",
        [*(f"x{i} < x{i + 1}" for i in range(50)), "x0 > 0", "x50^2 < x0^2"],
    ),
    "a long monomial": (
        "proved",
        [" + ".join(f"{x}^2" for x in NAMES) + " < 1", "*".join(NAMES) + " > 1"],
    ),
    "a hole between weak bounds": ("proved", ["x >= y^3", "x <= y^3", "x*z != y^3*z"]),
    "equations to solve": ("proved", ["a*b = c", "c > 0", "a*d = c*e", "d != b*e"]),
    "a coefficient of either sign": ("proved", ["a*x > 1", "a*y < 1", "x = y"]),
    "a point by back-substitution": ("refuted", ["a*b = c + 7", "c*d = 3*a", "d > 100", "b < -9"]),
    "pigeons": (
        "proved",
        [" or ".join(f"p{i}_{j} > 0" for j in range(3)) for i in range(4)]
        + [f"p{i}_{j} <= 0 or p{k}_{j} <= 0" for j in range(3) for i in range(4) for k in range(i)],
    ),
}


def settled(text):
    return solve(read_problem(Source(text, "a.pop"))[0])


@pytest.mark.parametrize("kind", PROBLEMS)
def test_kinds(kind):
    status, constraints = PROBLEMS[kind]
    assert settled("prove 0 != 0 s.t.\n" + "\n".join(constraints)).status == status


def test_auxiliary_variables_are_not_shown():
    assert list(settled("prove abs(x) > x").counterexample) == ["x"]
    result = settled("minimize abs(x - 1) + 2")
    assert (result.lower, result.optimizers) == (2, ({"x": 1.0},))


def test_sympy_terms_mean_what_they_do_in_text():
    x, y = sympy.symbols("x y")
    for expression, text in [
        (x / (y + 1), "x/(y + 1)"),
        (x ** sympy.Rational(-3, 2), "1/sqrt(x)^3"),
        (sympy.Max(abs(x), 1), "max(1, abs(x))"),
    ]:
        expected = read_problem(Source(f"minimize {text}", "a.pop"))[0]
        assert read_sympy("minimize", expression, []).difference(expected) is None
    for expression in (x**0.5, sympy.sin(x), sympy.cbrt(x)):
        with pytest.raises(InputError, match="not a SymPy polynomial"):
            read_sympy("minimize", expression, [])
