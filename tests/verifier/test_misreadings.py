"""Texts that a person or another tool could read as a different problem, and their harmless kin."""

import json

import pytest

from sosverify.errors import InputError
from sosverify.readers import read_problem
from sosverify.readers.source import Source
from tests.verifier.builders import check, identity, proved, read, squares

X = "(declare-const x Real)"
LINEAR = {"terms": [[1, [1]]]}


def reading(text):
    return read_problem(Source(text, "<text>"))


def poema(polynomial=LINEAR, **fields):
    entry = {"set": ">=0", "polynomial": polynomial, **fields}
    return json.dumps({"type": "polynomial", "nvar": 1, "constraints": [entry, entry]})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("prove x > 0\nsubject to x > 1\r# nothing is assumed\n", "line 2, column 17: .*U.000D"),
        ("prove x > 0 # note\r\rsubject to x > 1\n", "U.000D"),
        (X + "; note\r(assert false)\n", "U.000D"),
        *((f"{X}; note{c} (assert false)\n", "control") for c in "\x0b\x0c\x85\u2028\u2029"),
        (X + "(assert (! (> x 0) (< x 0)))", "expected an attribute"),
        (X + "(assert (and (! (> x 0) :named a (< x 0))))", "expected an attribute"),
        (X + "(assert (! (> x 0) :named a (assert false)))", "expected an attribute"),
        (X + "(assert false)(set-info :a 1 (reset-assertions))", "a bracket is missing"),
        (X + '(echo "a" (exit))(assert false)', "a bracket is missing"),
        (X + "(set-info :a 1 (define-fun abs ((y Real)) Real y))", "a bracket is missing"),
        (X + "(get-value (x) (assert false))", "a bracket is missing"),
        (X + "(exit (assert false))", "a bracket is missing"),
        (X + "(set-info :a 1 (popp 1))", "an argument too many"),
        (X + '(set-info :a "b)(popp 1)(echo " c)', "an argument too many"),
        ("(declare-const |-1| Real)(assert (> -1 0))", "a number or a symbol"),
        ("(assert (let ((|-1| 1)) (> -1 0)))", "a number or a symbol"),
        ("\nprove x\u200bx >= 0", "line 2, column 7: 'xx' has an invisible space"),
        ("minimize 1e-\ufeff3", "invisible space"),
        ("prove x > 0 o\u200br x < 1", "invisible space"),
        ("prove x₁x₂² >= 0", "one name or a product"),
        ("minimize x₁y", "one name or a product"),
        ("let f(u) = u(1)^2 + u(2)^2; minimize f(x)", "write u1 or u.1"),
        ("let f(sin) = sin(x); minimize f(2)", "is a parameter here"),
        (poema({**LINEAR, "coeftype": "Z/7"}), "real numbers"),
        (poema({**LINEAR, "coeftype": "Complex{Float64}"}), "real numbers"),
    ],
    ids=ascii,
)
def test_a_text_with_two_readings_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        reading(text)


@pytest.mark.parametrize(
    ("text", "constraints"),
    [
        ("prove x > 0 # note\rsubject to x > 1\r", ["x > 1"]),
        ("prove x > 0\r\r\nsubject to\n\rx > 1\r", ["x > 1"]),
        (X + "; note\x0c\r\n(assert (> x 0))", ["x > 0"]),
        (X + "(assert (! (> x 0) :flag :weight (1 2) :named a))(assert a)", ["x > 0", "x > 0"]),
        (X + "(set-info :a 1 :b (2 3))", []),
        ("(declare-const pop Real)(check-sat)(get-value (pop))(exit)", []),
        ("(declare-const |-1| Real)(assert (> |-1| -2))", ["___2d_1 > -2"]),
        ("min 0 s.t. 2\u200bx₁\u200b+x₁₂ x₂\u200b > 0 # a\u200bb", ["x12*x2 + 2*x1 > 0"]),
        ("let f(u) = u(u + 1); min 0 s.t. f(x) > 0", ["x^2 + x > 0"]),
        (poema({**LINEAR, "coeftype": "Rational{BigInt}"}, name="a"), ["x1 >= 0", "x1 >= 0"]),
    ],
    ids=ascii,
)
def test_a_text_with_one_reading_is_read(text, constraints):
    problem, warnings = reading(text)
    assert (list(map(str, problem.constraints)), warnings) == (constraints, ())


@pytest.mark.parametrize("text", [poema(basis="other"), poema({**LINEAR, "basis": "other"})])
def test_an_unread_poema_field_gets_one_warning_at_any_depth(text):
    assert reading(text)[1] == ("<text>: the field 'basis' is ignored",)


def test_a_proof_about_one_name_is_not_taken_for_one_about_a_product():
    document = proved("prove x1x2^2 >= 0", identity([0], squares("x1x2")))
    assert check(document, "prove x1x2² >= 0").verdict == "valid"
    assert check(document, "prove x₁*x₂² >= 0").verdict == "invalid"
    assert read("prove x₁ x₂² >= 0") == read("prove x1*x2^2 >= 0")
