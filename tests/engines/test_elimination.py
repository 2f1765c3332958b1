import pytest
from hypothesis import strategies as st

from sosproof.engines.cases.elimination import Elimination
from sosproof.proof.linear import LinearArithmetic
from tests.proof.checking import (
    assert_refutes,
    holds_at,
    is_satisfiable,
    outcomes,
    relations,
    stated,
)

STEPS = 200
EMPTY = {
    "a constant": ["0 != 0"],
    "one variable": ["x^2 = 2", "x^3 > 3"],
    "an equation": ["y = x^2", "y < 2*x - 1"],
    "a coefficient that may vanish": ["x*y = 1", "x*z = 1", "y != z"],
    "coefficients of unknown sign": ["x*y > 0", "y*z > 0", "x*z < 0"],
    "a product that is zero": ["(x - y)*(x - z) = 0", "x > y", "x > z"],
    "a hole between weak bounds": ["x >= y^2", "x <= y^2", "x != y^2"],
    "a sign that linear facts imply": ["x > y", "y > z", "z > 0", "x*(x - z) <= 0"],
    "the means": ["x > 0", "x*y = 1", "x + y < 2"],
}
INHABITED = {
    "nothing": [],
    "a chain of equations": ["y = x^2 + 5", "z*y = 1", "x > 7"],
    "a coefficient that must vanish": ["x*y = 0", "x*z = x", "z > 1", "y > 0"],
    "a hole between bounds": ["x >= y", "x <= z", "x != y"],
    "one value between weak bounds": ["x >= y^2 + 9", "x <= y^2 + 9", "x != 9"],
    "nothing linear": ["x^2 + y^2 > 1", "x^2*y^2 < 5"],
}


def decided(formulas, products=0):
    """True for a point and False for a refutation, each of them checked; or None."""
    literals, known = stated(*formulas)
    elimination = Elimination(literals)
    if found := elimination.refute(known, STEPS, products):
        assert_refutes(literals, known, found)
        return False
    if elimination.point is None:
        return None
    assert holds_at(literals, known, elimination.point)
    return True


@pytest.mark.parametrize("name", EMPTY)
def test_an_empty_set_is_refuted(name):
    assert decided(EMPTY[name]) is False


@pytest.mark.parametrize("name", INHABITED)
def test_a_point_is_found(name):
    assert decided(INHABITED[name]) is True


def test_a_set_of_irrational_points_is_left_undecided():
    assert decided(["x^2 = 2", "y = x"], 50) is None


def test_products_take_over_where_no_variable_is_linear():
    texts = ["x^2 + y^2 <= 1", "x^4*y^2 > 1"]
    assert (decided(texts), decided(texts, 100)) == (None, False)


def test_the_steps_are_limited_for_each_question_anew():
    literals, known = stated(*EMPTY["the means"])
    elimination = Elimination(literals)
    assert elimination.refute(known, 1, 0) is None
    assert elimination.refute(known[:2], STEPS, 0) is None
    assert holds_at(literals, known[:2], elimination.point)
    assert_refutes(literals, known, elimination.refute(known, STEPS, 0))
    assert elimination.point is None


def test_the_fallback_gets_what_remains():
    literals, known = stated("z = x^2 + y^2", "z < 2*x^2*y^2 - x^4 - y^4 + x^2 + y^2")
    asked = []
    assert Elimination(literals).refute(known, STEPS, 0, asked.append) is None
    (remaining,) = asked
    assert {x for literal in remaining for x in literals.relation(literal).names()} == {"x", "y"}
    assert not is_satisfiable(literals, remaining)


def test_what_the_fallback_refutes_is_carried_back(monkeypatch):
    monkeypatch.setattr("sosproof.engines.cases.elimination.by_products", lambda *_: None)
    literals, known = stated("z = x^2*y^2", "z > x^2 + y^2", "x^2*y^2 < x^2 + y^2")
    found = Elimination(literals).refute(known, STEPS, 0, LinearArithmetic(literals).refute)
    assert_refutes(literals, known, found)


def test_linear_facts_are_always_decided():
    answers = outcomes(80, decided, st.lists(relations(1), min_size=2, max_size=7))
    assert None not in answers
    assert min(answers.count(True), answers.count(False)) >= 10


def test_z3_agrees_on_quadratic_facts():
    def judge(formulas):
        answer = decided(formulas, 20)
        assert answer in (None, is_satisfiable(*stated(*formulas)))
        return answer

    answers = outcomes(100, judge, st.lists(relations(2), min_size=2, max_size=5))
    assert min(answers.count(True), answers.count(False)) >= 10
    assert answers.count(None) <= len(answers) // 4
