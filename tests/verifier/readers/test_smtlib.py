import re

import pytest

from sosverify import InputError
from sosverify.readers.smtlib import parse
from sosverify.readers.source import Source

HEADER = "(declare-const x Real)(declare-fun y () Real)(declare-const p Bool)\n"


def script(text):
    return parse(Source(HEADER + text, "a.smt2"))[0]


def doubling(operator, first, count):
    steps = "".join(f"(let ((a ({operator} a a))) " for _ in range(count))
    return f"(let ((a {first})) {steps}a{')' * count})"


@pytest.mark.parametrize(
    ("text", "constraints"),
    [
        ("(assert (< 0.1 |x| (/ y 2 2)))", ["1/10 < x", "x < 1/4*y"]),
        ("(assert (distinct x y -1))", ["x != y", "x != -1", "y != -1"]),
        ("(assert (let ((x y) (y x)) (> x y)))", ["y > x"]),
        ("(assert (> (let ((x 0)) x) x))", ["0 > x"]),
        (
            "(define-fun f ((a Real)) Real (- a x))(assert (let ((x 1)) (> (f x) 0)))",
            ["-x + 1 > 0"],
        ),
        ("(assert (=> p (> x 0) (> y 0)))", ["(p <= 0 or x <= 0 or y > 0)"]),
        ("(assert (! p :named n))(assert (not n))", ["p > 0", "p <= 0"]),
        ("(push 2)(assert p)(pop 1)(assert false)", ["0 != 0"]),
        ("(check-sat-assuming (p))(assert false)", ["p > 0"]),
        ('(set-info :status unsat)(echo "a""(assert p)") ; (assert p)', []),
        ("(exit)(assert p)", []),
        (f"(assert {doubling('and', 'p', 200)})", ["p > 0"]),
        (f"(assert {'(not ' * 5000}p{')' * 5000})", ["p > 0"]),
    ],
    ids=lambda value: str(value)[:40],
)
def test_meaning(text, constraints):
    assert list(map(str, script(text).constraints)) == constraints


def test_only_the_terms_in_force_are_defined():
    problem = script("(push)(assert (> (/ y x) 0))(pop)(assert (> (ite p (/ x 0) 1) 0))")
    assert list(map(str, problem.definitions)) == [
        "_div2 = (x)/(0)",
        "_ite3 = ite(p > 0, _div2, 1)",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(assert (> z 0))", "a.smt2: line 2, column 12: 'z' is not declared"),
        ("(assert (> (sin x) 0))", "'sin' is not a function"),
        ("(assert (forall ((z Real)) p))", "'forall' is not a function"),
        ("(declare-const n Int)", "found 'Int'"),
        ("(declare-fun f (Real) Real)", "uninterpreted"),
        ("(declare-const x Real)", "already declared"),
        ("(assert (> (abs x) 0))(define-fun abs ((a Real)) Real a)", "already declared"),
        ("(define-fun f ((a Real)) Real (f a))", "'f' is not a function"),
        ("(assert x)", "sort Bool"),
        ("(assert (= x p))", "one is Real"),
        ("(assert (> (ite p x p) 0))", "of one sort"),
        ("(assert (not p p))", "takes 1 argument"),
        ("(assert (> (^ x 0) 0))", "positive whole number"),
        ("(assert (> 1e3 x))", "found '1e3'"),
        ("(assert p p)", "wrong arguments"),
        ("(assert p", "never closed"),
        ("(assert |p)", "never closed"),
        ("(assert p))", "closes nothing"),
        ("(set-info :a b (assert p))", "a bracket is missing"),
        ("(pop 1)", "can be popped"),
        ("(push)(declare-const z Bool)(pop)(assert z)", "not declared"),
        ("(check-sat)(check-sat)", "one query"),
        (f"(assert {doubling('xor', '(> (^ (+ x y 1) 20) 0)', 60)})", "past the limit"),
        (f"(assert (> {doubling('*', 'x', 60)} 0))", "past the limit"),
        (f"(assert (> {doubling('*', '3', 60)} 0))", "past the limit"),
    ],
    ids=lambda value: value[:40],
)
def test_errors(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        script(text)
