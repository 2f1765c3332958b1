import json
from fractions import Fraction

import pytest

from sosproof.options import METHODS
from sosproof.search.engine import Role
from tests import problems
from tests.support import problem, solved, task_of, visited

REDUCTIONS = [method for method in METHODS if method not in ("auto", "direct")]


@pytest.mark.parametrize(
    ("method", "name", "optimum"),
    [
        ("direct", "QUADRATIC", -1),
        ("gradient", "QUADRATIC", -1),
        ("gradient", "ROBINSON", 0),
        ("kkt", "HYPERBOLAS", 4 + 8**0.5),
        ("fritz-john", "CUSP", 1),
        ("fritz-john", "CUBE_CONSTRAINT", 0),
        ("polar", "VALLEY", 0),
        ("polar", "CUSP", 1),
        ("polar", "MOTZKIN", 0),
        ("tangency", "VALLEY", 0),
        ("tentacle", "VALLEY", 0),
    ],
)
def test_named_method_bounds_without_assumptions(method, name, optimum):
    result = solved(getattr(problems, name), method=method)
    assert (result.status, result.method) == ("bounded", method)
    assert 0 <= Fraction(optimum) - result.lower <= 1e-6 * max(1, abs(optimum))
    assert method == "direct" or f'"rule": "{method}"' in result.certificate


@pytest.mark.parametrize("method", REDUCTIONS)
@pytest.mark.parametrize("relation", [">= 0", "> -1"])
def test_named_method_proves_a_claim(method, relation):
    result = solved(f"prove x^2 + x*y + y^2 {relation}", method=method)
    assert (result.status, result.method) == ("proved", method)


@pytest.mark.parametrize(
    ("method", "text", "why"),
    [
        ("gradient", problems.DISC, "without constraints"),
        ("tentacle", problems.DISC, "without constraints"),
        ("polar", "prove 1 >= 0", "no variable"),
        ("kkt", problem("minimize x", *(f"x + {k}*y^2 >= 0" for k in range(14))), "inequalities"),
        *((method, "prove x*y != x*y + 1", "needs an inequality") for method in REDUCTIONS),
    ],
)
def test_named_method_says_why_it_does_not_apply(method, text, why):
    result = solved(text, method=method)
    assert result.status == "unknown"
    assert f"the {method} method does not apply" in result.reason
    assert why in result.reason


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("claim", ["x*y >= 0", "(x*y - 1)^2 + x^2 >= 1"])
def test_claim_that_holds_only_at_critical_points_is_never_proved(method, claim):
    assert solved(f"prove {claim}", method=method).status == "refuted"
    # Nor if the search for a counterexample had missed it.
    proof = visited(task_of(f"prove {claim}", method=method), Role.PROOF, 0.1).proof
    assert proof is None or proof.is_conditional


def test_kkt_does_not_miss_a_singular_minimizer():
    """The only KKT point is x = 2; the minimum is at the origin, where no gradient is left."""
    result = solved(problem("minimize x", "x^2*(x - 2) >= 0"), method="kkt", time_limit=0.25)
    assert result.status == "bounded"
    assert -1e-6 <= result.lower <= 0


@pytest.mark.parametrize(
    ("assume", "text", "method"),
    [
        ("attained", problems.MOTZKIN, "gradient"),
        ("attained", problems.CUSP, "fritz-john"),
        ("generic", problems.VALLEY, "polar"),
    ],
)
def test_assumption_makes_the_result_conditional(assume, text, method):
    result = solved(text, assume=assume)
    assert (result.status, result.method) == ("conditional", method)
    assert result.assumptions
    assert json.loads(result.certificate)["claim"]["status"] == "bounded"


def test_polar_with_as_many_equations_as_variables():
    result = solved(problem("minimize x", "x = 1", "y = 2"), method="polar", time_limit=0.25)
    assert result.status == "unknown"
    assert "finitely many points" in result.reason


def test_a_named_method_that_goes_unused_says_so():
    (warning,) = solved("prove x*y >= 0", method="polar").warnings
    assert warning.startswith("the polar method was not used")
    assert solved("prove x^2 + y^2 + 1 >= x*y", method="polar").warnings == ()
