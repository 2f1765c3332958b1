"""What one query leaves to the next."""

import pytest

from tests.cli.smt.solving import dialogue

HEADER = "(declare-const x Real)(declare-const y Real)(declare-const p Bool)"
CIRCLE = "(assert (= (+ (* x x) (* y y)) 25))(assert (> x 0))(check-sat)"
ROOT = "(assert (= (* x x) 2))(assert (> x 0))(check-sat)"
SQUARE = "(assert (< (+ (* x x) (* y y)) (* 2 x y)))"


def answered(text):
    """The answers; and how many were searched for, had an old model, and had an old proof."""
    *answers, statistics = dialogue(HEADER + text + "(get-info :all-statistics)")
    return answers, tuple(map(int, statistics[1:-1].split()[1::2]))


@pytest.mark.parametrize(
    "text",
    [
        CIRCLE + "(assert (< x 6))",
        CIRCLE + "(declare-const z Real)(assert (< z x))",
        CIRCLE + "(declare-const z Real)(assert (= z (+ (* x y y) x 7)))",
        CIRCLE + "(assert (<= (abs y) (/ 25 x)))",
        "(push)(declare-const z Real)(assert (> z x))" + CIRCLE + "(pop)(assert (> x (- 1)))",
        CIRCLE + "(declare-const z Real)(assert (> z (+ (* x y y) x 7)))",
        ROOT + "(declare-const z Real)(assert (= (* x z) (+ (abs x) 7)))",
        ROOT + "(assert (> (/ 1 x) 0.7))",
        ROOT + "(declare-const n Int)(assert (= (to_int x) (+ n 1)))",
        "(declare-fun f (Real) Real)(assert (= x y (f x) 3))(check-sat)(assert (= (f y) 3))",
    ],
)
def test_a_model_is_reused(text):
    assert answered(text + "(check-sat)") == (["sat", "sat"], (1, 1, 0))


def test_a_model_that_fails_is_not_reused():
    text = "(assert (> x 0))(check-sat)(assert (> x 100))(check-sat)(assert (< x 0))(check-sat)"
    assert answered(text) == (["sat", "sat", "unsat"], (3, 0, 0))


def test_a_name_may_come_back_with_another_sort():
    text = "(push)(declare-const z Real)(assert (< 0 z 1))(check-sat)(pop)"
    answers, _ = answered(text + "(declare-const z Int)(assert (< 0 z 1))(check-sat)")
    assert answers == ["sat", "unsat"]


@pytest.mark.parametrize(
    "text",
    [
        SQUARE + "(check-sat)(assert (> y 3))(check-sat)",
        f"(push)(assert (> y 3))(assert p){SQUARE}(check-sat)(pop){SQUARE}(check-sat)",
        SQUARE + "(check-sat-assuming (p))(check-sat-assuming ((not p) (> (abs x) 1)))",
    ],
)
def test_a_proof_is_reused(text):
    assert answered(text) == (["unsat", "unsat"], (1, 0, 1))


def test_a_proof_does_not_outlive_what_it_needs():
    text = f"(push){SQUARE}(check-sat)(pop)(check-sat){SQUARE}(check-sat)"
    assert answered(text) == (["unsat", "sat", "unsat"], (2, 0, 1))


def test_a_proof_for_integers_is_none_for_reals():
    text = "(push)(declare-const z Int)(assert (< 0 z 1))(check-sat)(pop)"
    answers, _ = answered(text + "(declare-const z Real)(assert (< 0 z 1))(check-sat)")
    assert answers == ["unsat", "sat"]
