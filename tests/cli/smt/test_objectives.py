import re
from dataclasses import replace
from fractions import Fraction

import pytest

from sosproof.cli.smt.session import Session
from sosverify.readers.smtlib_syntax import expressions
from tests.cli.smt.solving import dialogue, solve
from tests.support import options

HEADER = "(declare-const x Real)(declare-const y Real)(declare-const n Int)"
TRIANGLE = "(assert (and (<= 0 x) (<= 0 y) (<= (+ x y) 2.5)))"
ANYTHING = "(interval (* (- 1) oo) oo)"


def optimized(text):
    *_, answer, objectives = dialogue(HEADER + text + "(check-sat)(get-objectives)")
    opening, *lines, closing = objectives.split("\n")
    assert (opening, closing) == ("(objectives", ")")
    return answer, *(line[2:-1] for line in lines)


@pytest.mark.parametrize(
    ("text", "optima"),
    [
        ("", []),
        ("(minimize (- (* x x) (* 4 x)))", ["(- (* x x) (* 4 x)) (- 4)"]),
        ("(assert (< (* 2 n) 9))(maximize n)", ["n 4"]),
        ("(maximize x)", ["x oo"]),
        ("(maximize (ite (< n 0) 2 n))", ["(ite (< n 0) 2 n) oo"]),
        ("(minimize x)(maximize y)", ["x (* (- 1) oo)", f"y {ANYTHING}"]),
        (TRIANGLE + "(maximize x)(maximize y)", ["x (/ 5.0 2.0)", "y 0"]),
        (TRIANGLE + "(push)(maximize x)(pop)(maximize (* 2 y))", ["(* 2 y) 5"]),
        (
            TRIANGLE + "(set-option :opt.priority box)(maximize x)(maximize y)",
            ["x (/ 5.0 2.0)", "y (/ 5.0 2.0)"],
        ),
    ],
)
def test_optima(text, optima):
    assert optimized(text) == ("sat", *optima)


def test_the_model_is_optimal():
    text = HEADER + TRIANGLE + "(maximize (+ x y))(minimize x)(check-sat)(get-value (x y))"
    assert dialogue(text) == ["sat", "((x 0.0)\n (y (/ 5.0 2.0)))"]


def test_an_irrational_optimum_is_enclosed():
    _, optimum = optimized("(assert (<= (* x x) 2))(maximize x)")
    assert optimum.startswith("x (interval ")
    ends = re.findall(r"\(/ (\d+)\.0 (\d+)\.0\)", optimum)
    lower, upper = (Fraction(int(top), int(bottom)) for top, bottom in ends)
    assert lower**2 <= 2 <= upper**2 < 2.001


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        ("(assert false)", "unsat"),
        ("(push)(assert (> x 1))(pop z)", "sat"),
        ("(minimize z)", "unknown"),
    ],
)
def test_no_bound_is_given_without_a_model_or_in_doubt(text, answer):
    assert optimized(TRIANGLE + text + "(minimize x)") == (answer, f"x {ANYTHING}")


def test_optima_do_not_outlive_their_query():
    assert dialogue(HEADER + "(check-sat)(minimize x)(get-objectives)")[1] == "unsupported"


@pytest.mark.parametrize("priority", ["pareto", "boxx", ""])
def test_under_an_unknown_priority_only_the_first_optimum_is_given(priority):
    text = f"(set-option :opt.priority {priority})(maximize x)(maximize y)"
    assert optimized(TRIANGLE + text) == ("sat", "x (/ 5.0 2.0)", f"y {ANYTHING}")


def test_independent_objectives_share_the_time():
    limits = []

    def noting(problem, limited, _):
        limits.append(limited.time_limit)
        return solve(problem), False

    session = Session(noting, options(time_limit=6000))
    text = "(set-option :opt.priority box)(maximize x)(maximize y)(minimize y)(check-sat)"
    for command in expressions([HEADER + TRIANGLE + text]):
        session.respond(command)
    assert limits == pytest.approx([6000, 2000, 3000, 6000], rel=0.1)


def test_an_objective_leaves_an_exact_model_exact():
    text = "(declare-const x Real)(assert (= (* x x) 2))(minimize x)(check-sat)"
    assert dialogue(text + "(get-value ((* x x)))") == ["sat", "(((* x x) 2.0))"]


def test_the_best_point_is_the_model_even_without_a_bound():
    def without_proof(problem):
        if (result := solve(problem)).status != "bounded":
            return result
        return replace(result, lower=None)

    text = HEADER + "(assert (<= (- 7) x 9))(minimize x)(check-sat)(get-value (x))"
    assert dialogue(text, without_proof) == ["sat", "((x (- 7.0)))"]
