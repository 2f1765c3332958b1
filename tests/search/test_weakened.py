"""A script that was not read in full gets proofs and bounds, and no points."""

import pytest

import sosproof
from sosproof.formats.importers.statement import Statement
from sosproof.search.at_once import answer_at_once
from sosverify import InputError
from tests.support import options, parse, solved

SCRIPT = "(declare-const x Real)(assert (>= x 1))(assert (forall ((y Real)) (> (* y y) (- x))))"


def assert_has_no_point(result):
    assert (result.counterexample, result.feasible_point, result.optimizers) == (None, None, ())
    assert "line 1, column 49: a quantified formula is left out" in result.reason


def test_it_can_be_proved():
    assert solved(f"{SCRIPT}(assert (< (* x x) 1))").status == "proved"


@pytest.mark.parametrize("command", ["", "(assert (> (* x x) 2))", "(maximize x)"])
def test_a_point_or_a_curve_is_no_answer(command):
    result = solved(SCRIPT + command)
    assert result.status == "unknown"
    assert_has_no_point(result)


def test_nor_is_a_point_that_is_found_at_once():
    problem = parse(SCRIPT)
    in_dialogue = problem._replace(weakening=problem.weakening._replace(script=None))
    result = answer_at_once(in_dialogue, options())
    assert (result.status, result.certificate) == ("unknown", None)
    assert_has_no_point(result)


@pytest.mark.parametrize(
    ("command", "bounds"), [("(minimize x)", (1, None)), ("(maximize (- x))", (None, -1))]
)
def test_an_objective_has_only_the_bound_that_is_proved(command, bounds):
    result = solved(SCRIPT + command)
    assert (result.status, result.lower, result.upper) == ("bounded", *bounds)
    assert_has_no_point(result)


def test_what_would_show_points_refuses_it():
    with pytest.raises(InputError, match="needs the whole script"):
        sosproof.infimum(f"{SCRIPT}(minimize x)")
    with pytest.raises(InputError, match="needs the whole script"):
        Statement(parse(f"{SCRIPT}(minimize x)"))
