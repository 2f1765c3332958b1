"""Sums of squares as text and as SymPy objects."""

from fractions import Fraction

import pytest
import sympy

from sosproof import Result
from sosproof.formats.importers import import_certificate
from sosverify import InputError, verify

MOTZKIN = "prove x^4*y^2 + x^2*y^4 - 3*x^2*y^2 + 1 >= 0"
DISC = "minimize y\nsubject to\nx^2 + y^2 <= 1"
AM_GM = "prove x^2 + y^2 >= 2*x*y"
# What alkahest 3.12 prints for Motzkin's polynomial: the identity, and the bare expression.
ALKAHEST_IDENTITY = (
    "(x^4*y^2 + x^2*y^4 + -3*x^2*y^2 + 1) * (x^2 + y^2) = "
    "4*(-1/2*x^3*y + -1/2*x*y^3 + x*y)^2 + (-1*x^2*y + y)^2 + (-1*x*y^2 + x)^2"
)
ALKAHEST_EXPRESSION = (
    "((4 * ((x * y) + (y * -1/2 * x^3) + (x * -1/2 * y^3))^2) + (y + (y * x^2 * -1))^2 "
    "+ (x + (x * -1 * y^2))^2)"
)


@pytest.mark.parametrize(
    ("problem", "certificate"),
    [
        (AM_GM, "(x - y)**2"),
        (AM_GM, "# a comment\r\nf = 0.5(x \u2212 y)\u00b2\r\n + (y - x)*(y - x)/2;"),
        (AM_GM, "f = x^2 + y^2 - 2*x*y\n(1 + x^2)*f = (x - y)^2 + (x^2 - x*y)^2"),
        (AM_GM, "s = x - y; s^2"),
        (AM_GM, "Pow(Add(Symbol('x', real=True), Mul(Integer(-1), Symbol('y'))), Integer(2))"),
        (AM_GM, "(x - y)^2 == x^2 + y^2 - 2xy"),
        (AM_GM, "(x^2 + 1)*(x - y)^2/(x^2 + 1)"),
        ("prove x^2 + 1 > 0", "x^2 + 1"),
        ("prove x*y > 0\nsubject to\nx > 0\ny > 0", "x*y"),
        ("prove x^2 <= x\nsubject to\n0 <= x <= 1", "-x*(x - 1)"),
        ("prove x^2 - 2*x + 3 >= 0\nsubject to\nx <= 1", "x**2 - 2*x + 3"),
        ("prove x*y >= 0\nsubject to\nx >= y\ny >= 1", "x*y"),
        ("prove x >= 0\nsubject to\nx = y^2", "y^2 - (y^2 - x)"),
        ("prove x >= 0\nsubject to\nx = y^2", "y^2"),
        ("prove y >= 0\nsubject to\nx > 0\nx*y = 1", "1/x + (x*y - 1)/x"),
        ("prove 1 >= 0", "1"),
        (MOTZKIN, ALKAHEST_IDENTITY),
        (MOTZKIN, ALKAHEST_EXPRESSION),
        ("prove a^2 + b^2 + c^2 >= a*b + b*c + c*a", "(\u03a3((a - b)**2))/2"),
        ("prove a^2 + b^2 + c^2 >= a*b + b*c + c*a", "(\u03a3((a - b)**2))/4"),
    ],
)
def test_a_correct_certificate_becomes_one_that_verifies(problem: str, certificate: str) -> None:
    result = import_certificate(certificate, problem)
    assert (result.verdict, result.status, result.repair) == ("valid", "proved", None)
    assert result.certificate is not None
    assert verify(result.certificate, problem).verdict == "valid"


@pytest.mark.parametrize(
    ("problem", "certificate", "lower", "upper"),
    [
        ("minimize x^2 - 2*x", "(x - 1)^2", -1, None),
        ("minimize x^2 - 2*x", "(x - 1)^2 - 1", -1, None),
        ("minimize x^2 - 2*x + 4", "(x - 1)^2 + 3", 3, None),
        ("minimize x^2 - 2*x", "x^2 - 2*x + 2 = (x - 1)^2 + 1", -2, None),
        ("maximize 2*x - x^2", "(x - 1)^2", None, 1),
        ("maximize 2*x - x^2", "1 - (x - 1)^2", None, 1),
        ("maximize 2*x - x^2", "2*x - x^2 = 1 - (x - 1)^2", None, 1),
        (DISC, "(x^2 + (y + 1)^2 + (1 - x^2 - y^2))/2", -1, None),
        (DISC, "-y**2/2 + (y + 1)**2/2 + 1/2", -1, None),
        (DISC, "-y**2/2 + (y + 1)**2/2 - 1/2", -1, None),
    ],
)
def test_the_bound_of_an_objective(
    problem: str, certificate: str, lower: int | None, upper: int | None
) -> None:
    result = import_certificate(certificate, problem)
    assert (result.status, result.lower, result.upper) == ("bounded", lower, upper)


@pytest.mark.parametrize(
    ("problem", "certificate", "reason"),
    [
        (AM_GM, "(x - y)^2 + x^2/3", "is -1/3*x^2"),
        (AM_GM, "2*x^2 + 2*y^2 - (x + y)^2", "column 15 has a negative weight"),
        (AM_GM, "x^2 - 2*x*y + y^2", "may be negative"),
        (AM_GM, "x^2 = x^2", "the identity is about x^2"),
        ("prove x >= 0", "x^2/x", "may be negative"),
        ("prove x^3 >= 0", "x*x^2", "may be negative"),
        ("prove x >= 0\nsubject to\ny = 0", "y^2*x/y^2", "vanishes"),
        ("prove x^2 > 0", "x^2", "equal at x = 0"),
        ("minimize x^2 - 2*x", "x^2 - 2*x + 1/2 = (x - 1)^2", "is -1/2"),
        ("prove x >= 1\nsubject to\ny^2 = x^2*(x - 1)", "y^2/x^2", "vanishes at x = 0, y = 0"),
    ],
)
def test_a_wrong_certificate_is_invalid(problem: str, certificate: str, reason: str) -> None:
    result = import_certificate(certificate, problem)
    assert (result.verdict, result.status, result.certificate) == ("invalid", None, None)
    assert reason in str(result.reason)


def test_a_vanishing_denominator_is_never_assumed_away(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(
        "sosproof.formats.importers.judgement.refute", lambda *_: Result("unknown", "auto")
    )
    result = import_certificate(ALKAHEST_IDENTITY, MOTZKIN)
    assert result.point == {"x": 0, "y": 0}
    assert result.verdict == "invalid"
    assert "the denominator x^2 + y^2 vanishes" in str(result.reason)


@pytest.mark.parametrize(
    ("certificate", "message"),
    [
        ("", "no certificate"),
        ("(x - y", "line 1, column 7: expected '\\)'"),
        ("(x - z)^2", "column 6: 'z' is not a variable"),
        ("sqrt(2)*x^2", "rational coefficients"),
        ("x^0.5", "whole number"),
        ("1/2x", "two ways"),
        ("0,5*x^2", "not 0,5"),
        ("x^2\ny^2", "line 2, column 1"),
        ("x/(y - y)", "division by zero"),
        ("(x + y + 1)^9999", "limit"),
        ("1e999999999", "limit"),
        ("(" * 500 + "x" + ")" * 500, "nested too deeply"),
        ("__import__('os').getcwd()", "unexpected|cannot be read"),
    ],
)
def test_unreadable_text(certificate: str, message: str) -> None:
    with pytest.raises(InputError, match=message):
        import_certificate(certificate, AM_GM)


def test_only_the_verifier_makes_a_certificate_valid(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr("sosproof.formats.importers.judgement.objection", lambda *_: None)
    result = import_certificate("(x + y)^2", AM_GM)
    assert (result.verdict, result.certificate) == ("invalid", None)


def test_a_claim_of_several_parts_is_refused() -> None:
    with pytest.raises(InputError, match="one inequality"):
        import_certificate("x^2", "prove 0 <= x^2 <= x^2 + 1")


def test_sympy_objects() -> None:
    x, y = sympy.symbols("x y")
    result = import_certificate(0.1 * (x - y) ** 2, minimize=(x - y) ** 2 / 10 + sympy.S(1) / 3)
    assert result.lower == Fraction(1, 3)
    assert import_certificate(x * (1 - x), x >= x**2, [x >= 0, x <= 1]).verdict == "valid"
    with pytest.raises(InputError, match="SymPy expression"):
        import_certificate(object(), AM_GM)


@pytest.mark.parametrize(
    "certificate",
    [
        "[1/2, x, 1/2, y + 1, 1/8, 1], [2, 1]",
        "sos := [1/2, x, 1/2, y + 1, 1/2, 1]:\nr := [2, 1];",  # scaled as by multivsos
        "sos, r := [[.5, x], [1/2, y + 1], [12\\\n5/1000, 1]], [2, 1]",
        "[[1/2, x, 1/2, y + 1, 1/8, 1], [2, 1]]",
    ],
)
def test_realcertify_lists(certificate: str) -> None:
    assert import_certificate(certificate, "minimize y\nsubject to\n4*x^2 + 4*y^2 <= 4").lower == -1


def test_wrong_realcertify_lists() -> None:
    assert import_certificate("[2, x, 2, y, -1, x + y]", AM_GM).verdict == "invalid"
    with pytest.raises(InputError, match="add up"):
        import_certificate("[1, x - y], [2]", AM_GM)
    with pytest.raises(InputError, match="the problem has 0"):
        import_certificate("[1, x - y, 1, x], [1, 1]", AM_GM)
