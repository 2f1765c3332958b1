"""What triples 0.3.0 printed, kept as text so that it need not be installed."""

import pytest

from sosproof.foreign import import_certificate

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
