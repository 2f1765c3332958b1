import pytest

from sosproof.search.engine import Role
from tests.problems import MOTZKIN_FORM
from tests.support import only, problem, solved, task_of, visited

FALSE = {
    "plain": problem("prove x*y >= 0"),
    "constant": problem("prove 1 > 2"),
    "tiny": problem("prove (x - 1/3)^2 + (y - 2/7)^2 >= 1e-40"),
    "tiny, at an irrational point": problem("prove (x^2 - 2)^2 + (y - x)^2 >= 1e-30"),
    "tiny, below Motzkin's": problem(f"prove {MOTZKIN_FORM} >= 1e-20"),
    "far": problem("prove x^2 + y^2 + 1 >= 1e-20*x^3"),
    "far and narrow": problem("prove (x - 1234567)^2 + (y + 7654321)^2 >= 1e-3"),
    "far down a valley": problem("prove (x*y - 1)^2 + x^2 >= 1e-12"),
    "isolated": problem("prove x >= 1", "y^2 = x^2*(x - 1)"),
    "isolated by inequalities": problem("prove x >= 1", "(3*x - 1)^2 + (7*y - 2)^2 <= 0"),
    "only at an irrational zero": problem("prove (x^2 - 2)^2 + (y^2 - 3)^2 > 0"),
    "no rational point": problem("prove x + y <= 2", "x^2 + y^2 = 3"),
    "equation": problem("prove (x + y)^2 = x^2 + y^2"),
    "disequation": problem("prove x^3 + y != 2", "y = x"),
    "alternatives": problem("prove x > 0 or y > 0 or x*y > 0"),
    "near a pole, on a sphere": problem(
        "prove 1/(1 + 1/y) + x^2 + (3*x + z - 1/2)^2 > 0 or z >= 2", "x^2 + y^2 + z^2 = 2"
    ),
}


@pytest.mark.parametrize("name", FALSE)
def test_false_claim_is_refuted(name):
    assert solved(FALSE[name]).status == "refuted"


def test_counterexample_is_shown_in_the_users_variables():
    result = solved(problem("prove (a - 3)^2 + (2*b + 1)^2 > 0"))
    assert result.counterexample == pytest.approx({"a": 3, "b": -0.5})


def test_a_wide_conjunction_of_strict_inequalities_is_satisfied_in_the_first_round(monkeypatch):
    only(monkeypatch, "counterexample.Wide")
    chain = (f"1 < (x{i} - x{i + 1})^2 + x{i + 2}^2 < 1.5" for i in range(12))
    assert visited(task_of(problem("prove 0 != 0", *chain)), Role.CLAIM, number=0).point
