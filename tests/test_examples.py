"""The worked examples of docs/examples.md."""

from fractions import Fraction
from pathlib import Path

import pytest
import sympy

from sosproof import certify
from sosverify import verify

ROOT = Path(__file__).parents[1]


def settled(name, old="", new=""):
    text = (ROOT / "examples" / name).read_text("utf-8").replace(old, new)
    result = certify(text)
    assert verify(result.certificate, text).verdict == "valid"
    return result


@pytest.mark.parametrize("name", ["loop_invariant.pop", "loop_bound.pop", "lyapunov.pop"])
def test_the_page_shows_the_file(name):
    text = (ROOT / "examples" / name).read_text("utf-8")
    assert text in (ROOT / "docs" / "examples.md").read_text("utf-8")


def test_the_loop_keeps_its_invariant():
    assert settled("loop_invariant.pop").status == "proved"


def test_a_smaller_ellipse_is_not_invariant():
    result = settled("loop_invariant.pop", "<= 100", "<= 20")
    x, y, u = (result.counterexample[name] for name in "xyu")
    after = 1.5 * x - 0.7 * y + u
    assert result.status == "refuted"
    assert 1.5 * after**2 - 2.2 * after * x + x**2 > 20


def test_the_invariant_bounds_the_output():
    result = settled("loop_bound.pop")
    assert result.lower**2 <= Fraction(10000, 29) <= result.upper**2 < Fraction("18.57") ** 2


def test_a_higher_level_fails():
    assert settled("lyapunov.pop", "V <= 2.3", "V <= 2.31").status == "refuted"


def test_the_lyapunov_function_falls_along_the_system():
    x, y = sympy.symbols("x y")
    v = sympy.Rational(3, 2) * x**2 - x * y + y**2
    dv = v.diff(x) * -y + v.diff(y) * (x + (x**2 - 1) * y)
    result = certify(dv <= -(x**2 + y**2) / 1000, [v <= sympy.Rational(23, 10)])
    assert result.status == "proved"
    assert verify(result.certificate, ROOT / "examples" / "lyapunov.pop").verdict == "valid"
    assert certify(v >= (x**2 + y**2) / 2).status == "proved"
