"""Cores, proofs and the other things that may be asked after a query."""

import pytest

from sosproof.cli.smt import proofs
from sosverify import verify
from tests.cli.smt.solving import dialogue

HEADER = "(declare-const x Real)(declare-const y Real)(declare-const p Bool)(declare-const q Bool)"


def named(**terms):
    return "".join(f"(assert (! {term} :named {label}))" for label, term in terms.items())


@pytest.mark.parametrize(
    ("text", "core"),
    [
        (named(a="(> x 1)", b="(> y 0)", c="(< (* x x) 1)", d="p"), "(a c)"),
        (named(a="(> x 1)", b="(> y 0)") + "(assert (< x 0))", "(a)"),
        (named(a="(> x 1)") + "(assert false)", "()"),
        (named(a="(> x 1)", b="(> x 1)", c="(< x 1)"), "(b c)"),
        (named(a="(> (abs y) 1)", b="(and p (< (abs x) 0))"), "(b)"),
        (f"(push){named(a='p', b='q')}(pop){named(c='q', b='(> x 0)', a='(not q)')}", "(c a)"),
        ("(assert (and (! p :named a) q))(assert (! (not p) :named |b c|))", "(|b c|)"),
        (
            "(declare-fun f (Real) Real)"
            + named(a="(= x y)", b="(> (f 1) 0)", c="(distinct (f x) (f y))"),
            "(a c)",
        ),
        ("(declare-const n Int)" + named(a="(< 0 n)", b="(< x 5)", c="(< (* 2 n) 2)"), "(a c)"),
        (
            "(declare-fun f (Real) Real)"
            + named(a="(forall ((z Real)) (> (f z) z))", b="(> y 0)", c="(< (f x) x)"),
            "(a c)",
        ),
    ],
)
def test_a_core_has_what_the_proof_needs(text, core):
    assert dialogue(HEADER + text + "(check-sat)(get-unsat-core)") == ["unsat", core]


def test_assumptions_are_part_of_the_core():
    text = HEADER + named(a="(=> p (> x 0))", b="(> y 0)") + "(assert (< x 0))"
    text += "(check-sat-assuming ((not q) p))(get-unsat-assumptions)(get-unsat-core)"
    assert dialogue(text) == ["unsat", "(p)", "(a p)"]


def test_a_core_that_is_cut_short_is_larger(monkeypatch):
    monkeypatch.setattr(proofs.Tuning, "core_characters", 0)
    text = HEADER + named(a="p", b="q", c="(not p)") + "(check-sat)(get-unsat-core)"
    assert dialogue(text) == ["unsat", "(a b c)"]


def test_the_proof_is_the_certificate_on_one_line():
    text = HEADER + "(assert (< (+ (* x x) (* y y)) (* 2 x y)))(check-sat)"
    _, proof = dialogue(text + "(get-proof)")
    assert "\n" not in proof
    assert verify(proof[1:-1].replace('""', '"'), text).status == "proved"


@pytest.mark.parametrize("command", ["get-proof", "get-unsat-core", "get-unsat-assumptions"])
@pytest.mark.parametrize(
    "text",
    ["", "(check-sat)", "(push)(assert false)(check-sat)(pop)", "(assert false)(pop)(check-sat)"],
)
def test_only_a_standing_unsat_has_a_proof(text, command, capsys):
    assert dialogue(f"{text}({command})")[-1] == "unsupported"
    assert "the last query was not unsat" in capsys.readouterr().err


def test_the_assertions_in_force_are_given_as_written():
    text = HEADER + "(assert (! |p| :named a))(push)(assert q)(pop)(assert z)(assert (<  x\n1.50))"
    responses = dialogue(text + "(get-assertions)(reset-assertions)(get-assertions)")
    assert responses[1:] == ["((! |p| :named a)\n (< x 1.50))", "()"]


def test_a_deep_assertion_is_given_back():
    term = "(not " * 5000 + "true" + ")" * 5000
    assert dialogue(f"(assert {term})(get-assertions)") == [f"({term})"]


def test_an_assignment_has_the_labelled_formulas_in_force():
    text = HEADER + "(push)(assert (! q :named old))(pop)(declare-const old Bool)"
    text += "(assert (! (and (not (! p :named a)) (> (! x :named n) 1)) :named b))"
    assert dialogue(text + "(check-sat)(get-assignment)") == ["sat", "((a false)\n (b true))"]
