import re

import pytest

from sosverify import InputError, work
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
        ("(set-info :source (a b))", []),
        ("(assert (> (^ x 1) (pow y 2.0)))", ["x > y^2"]),
        ("(define-fun abs ((a Real)) Real a)(assert (> (abs x) 0))", ["x > 0"]),
        ("(define-const q Bool (! p :named n))(assert n)", ["p > 0"]),
        ("(exit)(assert p)", []),
        ("(assert (and p (not false)))(assert (= p false))", ["p > 0", "p <= 0"]),
        ("(assert (or p (not true)))(assert (xor true p false))", ["p > 0", "p <= 0"]),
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
        ("(assert (> (sine x) 0))", "'sine' is not a function"),
        ("(declare-const x Real)", "already declared"),
        ("(assert (> (abs x) 0))(define-fun abs ((a Real)) Real a)", "already declared"),
        ("(define-fun f ((a Real)) Real (f a))", "'f' is not a function"),
        ("(declare-const and Real)", "already declared"),
        ("(assert (and (! p :named n) (! p :named n)))", "already declared"),
        ('(declare-const z "Real")', "expected a symbol"),
        ("(declare-const abs Real)(assert (> (abs x) 0))", "'abs' is not a function"),
        ("(assert (let ((abs 1)) (> (abs x) 0)))", "'abs' is not a function"),
        ("(define-fun f ((a Real Real)) Real a)", "expected (NAME SORT)"),
        ("(define-fun f a Real 1)", "expected a list of parameters"),
        ("(define-fun f ((a Real) (a Real)) Real a)", "a parameter is repeated"),
        ("(define-const q Real p)", "expected a term of sort Real"),
        ("(define-const q Bool x)", "expected a term of sort Bool"),
        ("(define-fun f ((a Real)) Real (! a :named n))", "cannot be named"),
        ("(define-fun f ((a Real)) Real a)(assert (> (f p) 0))", "'f' takes (Real)"),
        ("(define-fun f ((a Real)) Real a)(assert (> (f x y) 0))", "'f' takes (Real)"),
        ("(define-fun f ((a Real)) Real a)(assert (> f 0))", "'f' needs arguments"),
        ("(assert (let ((a p) (a p)) a))", "bound twice"),
        ("(assert (let ((a p)) a a))", "expected (let ((NAME TERM)...) TERM)"),
        ("(assert (let ((a)) a))", "expected (NAME TERM)"),
        ("(assert (! p))", "expected (! TERM ATTRIBUTE...)"),
        ("(assert ())", "expected a function and its arguments"),
        ("()", "expected a command"),
        ("(assert (> x))", "takes at least 2"),
        ("(assert (> p p))", "sort Real, found one of sort Bool"),
        ("(assert (> (^ x (+ y 1)) 0))", "positive whole number"),
        ("(assert (> (^ x 1.5) 0))", "positive whole number"),
        ("(push 10000)", "a whole number of levels"),
        ("(push 1.5)", "a whole number of levels"),
        ("(set-option :global-declarations true)", "not supported"),
        ("(assert x)", "sort Bool"),
        ("(assert (= x p))", "sort Real, found one of sort Bool"),
        ("(assert (> (ite p x p) 0))", "sort Real, found one of sort Bool"),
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
        (f"(assert (> {doubling('*', 'x', 60)} 0))", "past the limit"),
        (f"(assert (> {doubling('*', '3', 60)} 0))", "past the limit"),
    ],
    ids=lambda value: value[:40],
)
def test_errors(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        script(text)


def parities(count):
    """Each step uses the one before it twice."""
    steps = "".join(f"(let ((a (xor a (> x {k})))) " for k in range(count))
    return f"(assert (let ((a p)) {steps}a{')' * count}))"


def alternations(count, step):
    return "(assert " + "".join(step.format(k) for k in range(count)) + "p" + "))" * count + ")"


def test_what_fits_is_written_out():
    assert script(parities(8)).definitions == ()


@pytest.mark.parametrize("beyond", ["(declare-const n Int)", "(assert (> (sqrt x) 0))"])
def test_beyond_real_arithmetic_less_fits(beyond):
    assert script(beyond + parities(4)).definitions == ()
    assert script(beyond + parities(8)).definitions


@pytest.mark.parametrize(
    "text",
    [
        parities(300),
        "(assert p)(reset)" + HEADER + parities(300),
        f"(assert (xor {' '.join(f'(> x {k})' for k in range(900))}))",
        "(define-const a0 Bool p)"
        + "".join(f"(define-const a{k + 1} Bool (= a{k} (> x {k})))" for k in range(300))
        + "(assert a300)",
        alternations(300, "(or (> x {0}) (and (> y {0}) "),
        alternations(300, "(exists ((z Real)) (ite (> z {0}) (> y z) "),
    ],
    ids=["let", "after a reset", "xor", "definitions", "depth", "quantified depth"],
)
def test_what_does_not_fit_is_named(text):
    problem = script(text)
    assert problem.definitions
    assert problem.weakening is None
    assert len(str(problem.constraints)) < 200 * len(text)


def test_a_script_is_read_again_only_once(monkeypatch):
    again = []
    monkeypatch.setattr(work, "start_again", lambda: again.append(True))
    with pytest.raises(InputError, match="an exponent"):
        script(f"{parities(40)}(reset){HEADER}{parities(40)}(assert (> (^ x 99999) 0))")
    assert again == [True]


def test_a_script_needs_a_command():
    with pytest.raises(InputError, match="there is no command"):
        parse(Source("; nothing", "a.smt2"))
