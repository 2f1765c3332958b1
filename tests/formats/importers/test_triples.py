"""What triples 0.3.0 printed, kept as text so that it need not be installed."""

import pytest

from sosproof.formats.importers import import_certificate

CYCLIC_SREPR = (
    "CyclicProduct(Pow(Add(Symbol('a'), Mul(Integer(-1), Symbol('b'))), Integer(2)), "
    "Tuple(Symbol('a'), Symbol('b'), Symbol('c')), PermutationGroup(Permutation(0, 1, 2)))"
)
WHOLE_RESULT = (
    "Solution(problem = <InequalityProblem of 3 variables, with 0 inequality and 0 equality "
    "constraints (Solved)>, solution = \u220f((a - b)**2))\n"
)


@pytest.mark.parametrize(
    "printed", ["(-a + c)**2*(a - b)**2*(b - c)**2", CYCLIC_SREPR, WHOLE_RESULT]
)
def test_each_way_to_print_a_solution(printed: str) -> None:
    assert import_certificate(printed, "prove ((a - b)*(b - c)*(c - a))^2 >= 0").verdict == "valid"


@pytest.mark.parametrize(
    ("problem", "printed"),
    [
        (
            "prove x >= 1\nsubject to\ny^2 = x^2*(x - 1)",
            "(x**3 - x**2 + x*y**2 - y**2)/(x**2 + y**2)",
        ),
        (
            "prove z >= 0\nsubject to\nx^2 = y^2*z",
            "y**2*z**2*(x**2*(x**2/(y**2*z) - 1) + x**2)/x**4",
        ),
    ],
)
def test_proofs_of_false_claims_fail_where_the_denominator_vanishes(
    problem: str, printed: str
) -> None:
    result = import_certificate(printed, problem)
    assert result.verdict == "invalid"
    assert "denominator" in str(result.reason)
    assert result.point is not None
    assert (result.point["x"], result.point["y"]) == (0, 0)


CUBIC = "prove u^3 + v^3 + w^3 >= 3*u*v*w\nsubject to u >= 0, v >= 0, w >= 0"
QUOTIENTS = "prove u*v/w + v*w/u + w*u/v >= u + v + w\nsubject to u > 0, v > 0, w > 0"
MIXED = "prove 3*(t1^2 + t2^2 + t3^2) - 2*(t1*t2 + t2*t3 + t3*t1) >= 0"


@pytest.mark.parametrize(
    ("problem", "printed"),
    [
        (CUBIC, "u^3 - 3uvw + v^3 + w^3 = (\u03a3u)(\u03a3(u - v)\u00b2)/2"),
        (CUBIC, "s(u)*s((u - v)^2)/2"),
        (CUBIC, r"$\displaystyle \frac{\sum_{\mathrm{cyc}} u \sum_{\mathrm{sym}} (u - v)^{2}}{4}$"),
        (QUOTIENTS, "(\u03a3(u**2*(v - w)**2))/(2*u*v*w)"),
        (QUOTIENTS, "uv/w + vw/u + uw/v - u - v - w = (\u03a3u\u00b2(v - w)\u00b2)/(2(\u220fu))"),
        (QUOTIENTS, "Eq(u*v/w + v*w/u + u*w/v - u - v - w, s(u^2*(v - w)^2)/(2*p(u)))"),
        (QUOTIENTS, "\\frac{\\sum u^{2} \\left(v - w\\right)^{2}}\n{2 \\prod_{cyc} u}"),
        ("prove (u^4 - v^4)/(u^2 - v^2) >= 0", "u**2 + v**2"),  # the divisor has cancelled
        (MIXED, r"\sum_{\mathrm{cyc}} t_{1}^{2} + \sum_{\mathrm{cyc}} (t_{1} - t_{2})^{2}"),
        (MIXED, "\u03a3t1\u00b2 + (\u03a3(t1 - t2)\u00b2)/2"),  # two groups under one sign
        ("prove \u03b1^2*beta^2/3 >= 0", r"'\\frac{\\alpha^{2} \\beta^{2}}{3}'"),
        ("prove s*p^2 >= 0\nsubject to s >= 0", "s(p^2)"),
    ],
)
def test_each_mode_of_to_string(problem: str, printed: str) -> None:
    assert import_certificate(printed, problem)
