"""Integers, partial and uninterpreted functions, sorts and objectives."""

import re

import pytest

from sosverify import InputError, limits
from sosverify.readers.smtlib import parse
from sosverify.readers.source import Source

HEADER = """(declare-sort U 0)(declare-const m Int)(declare-const n Int)(declare-const x Real)
(declare-const p Bool)(declare-const u U)(declare-fun f (Int) Int)(declare-fun r (U Bool) Bool)
"""
EUCLID = "(n = 0 or (m = _div_1*n + _mod_2 and _mod_2 >= 0 and (_mod_2 < n or _mod_2 < -n)))"


def script(text):
    return parse(Source(HEADER + text, "a.smt2"))[0]


@pytest.mark.parametrize(
    ("text", "stated"),
    [
        ("(assert (< n x 1 (/ n 2)))", ["n < x", "x < 1", "1 < 1/2*n"]),
        ("(assert (= (div (- 7) 2) (- 4) (div 8 (- 2)) (div 17 (- 2) 2)))", ["0 = 0"]),
        ("(assert (= (mod (- 7) 2) 1 (mod 7 (- 2)) (to_int 1.5) (- (to_int -0.5))))", ["0 = 0"]),
        ("(assert (= (div m (- 3)) (to_int n)))", ["-_floor1 = n"]),
        ("(assert (and (is_int n) (is_int x)))", ["_floor1 = x"]),
        ("(assert ((_ divisible 3) n))", ["-3*_floor1 + n = 0"]),
        ("(assert (> (div m n) (mod m n)))", ["_div_1 > _mod_2", EUCLID]),
        ("(assert (> (div m 0) (mod m 0)))", ["_div_1 > _mod_2"]),
        ("(assert (> (mod m 0) (mod n 0)))", ["_mod_2 > _mod_4", "(m != n or _mod_2 = _mod_4)"]),
        ("(assert (> (sqrt x) 1))", ["_sqrt_1 > 1", "(x < 0 or (_sqrt_1 >= 0 and _sqrt_1^2 = x))"]),
        ("(assert (> (sqrt -1) (sqrt -2)))", ["_sqrt_1 > _sqrt_2"]),
        ("(assert (> (f m) (f n)))", ["_f_1 > _f_2", "(m != n or _f_1 = _f_2)"]),
        ("(assert (> (f n) (f (+ n 1)) (f (+ 0 n))))", ["_f_1 > _f_2", "_f_2 > _f_1"]),
        ("(push)(assert (> (f m) (div m n)))(pop)(assert (> (f n) 0))", ["_f_4 > 0"]),
        ("(assert (and (r u true) (not (r u false))))", ["_r_1 > 0", "_r_2 <= 0"]),
        ("(declare-fun |?| (Real) U)(assert (= u (? n)))", ["u = _v_1"]),
        ("(define-sort S (A B) B)(declare-const k (S U Int))(assert (> (f k) k))", ["_f_1 > k"]),
        ("(declare-sort L 1)(declare-fun g ((L U)) U)(declare-const l (L U))(assert (= u (g l)))",
         ["u = _g_1"]),
        ("(push)(declare-sort V)(pop)(define-sort V () Bool)(declare-const q V)(assert q)",
         ["q > 0"]),
        *(
            (f"(define-fun {name} ((a Real)) Real a)(assert (> ({name} x) 0))", ["x > 0"])
            for name in ("div", "mod", "sqrt", "to_int", "is_int", "forall", "select", "sin")
        ),
    ],
    ids=lambda value: str(value)[:40],
)  # fmt: skip
def test_meaning(text, stated):
    problem = script(text)
    assert list(map(str, problem.stated_constraints)) == stated
    assert problem.weakening is None


def test_congruence_is_only_for_where_a_function_is_unspecified():
    *_, division, remainder = script("(assert (> (div m n) (div n m)))").stated_constraints
    assert str(division) == "(n != 0 or m != 0 or m != n or _div_1 = _div_3)"
    assert str(remainder) == "(n != 0 or m != 0 or m != n or _mod_2 = _mod_4)"
    root = script("(assert (> (sqrt x) (sqrt n)))").stated_constraints[-1]
    assert str(root) == "(x >= 0 or n >= 0 or x != n or _sqrt_1 = _sqrt_2)"


def test_integer_variables():
    problem = script("(assert (> (f (ite p (abs n) 1)) (abs x) (sqrt n) (to_int x)))")
    assert problem.integers == ("m", "n", "_f_1", "_abs1", "_ite2", "_floor4")


def test_a_function_that_is_declared_again_is_another():
    first = "(push)(declare-fun div (Int Int) Int)(assert (> (div m n) 0))(pop)"
    assert len(script(f"{first}(assert (> (div m n) 0))").constraints) == 2


@pytest.mark.parametrize("sense", ["minimize", "maximize"])
def test_an_objective(sense):
    problem = script(f"(push)(minimize x)(pop)({sense} (f (abs n)))(check-sat)(get-objectives)")
    assert (problem.goal.sense, str(problem.goal.polynomial)) == (sense, "_f_1")
    assert problem.variables[-2:] == ("_f_1", "_abs1")


def test_applications_have_a_limit(monkeypatch):
    monkeypatch.setattr(limits, "VARIABLES", 2)
    with pytest.raises(InputError, match="the number of variables"):
        script("(assert (< (f 0) (f 1) (f 2)))")


def test_congruence_has_a_limit(monkeypatch):
    monkeypatch.setattr(limits, "CONGRUENCES", 2)
    assert script(f"(assert (< {' '.join(f'(f {k})' for k in range(2000))}))")
    with pytest.raises(InputError, match="the number of congruence constraints"):
        script("(assert (< (f m) (f n) (f 0)))")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        *(
            (f"(assert (= 1 {term}))", "sort Int, found one of sort Real")
            for term in ("(div x 2)", "(mod n 2.0)", "(div (/ n 1) 2)", "(mod (ite p n x) 2)")
        ),
        ("(define-fun g ((a Real)) Real a)(assert (= 1 (mod (g n) 2)))", "sort Int, found"),
        ("(define-fun g ((a Int)) Real a)(assert (= 1 (mod (g n) 2)))", "sort Int, found"),
        ("(define-const k Int (to_real n))", "sort Int, found"),
        ("(assert (= 1 (f x)))", "line 3, column 15: 'f' takes (Int)"),
        ("(assert (= 1 (f 1 2)))", "'f' takes (Int)"),
        ("(assert (= 1 f))", "'f' needs arguments"),
        ("(assert (= u 1))", "sort U, found one of sort Int"),
        ("(assert (< u u))", "sort Real, found one of sort U"),
        ("(assert (or u p))", "sort Bool, found one of sort U"),
        ("(declare-sort V 0)(declare-const v V)(assert (= u v))", "sort U, found one of sort V"),
        ("(assert ((_ divisible 2) x))", "takes (Int)"),
        *((f"(assert ((_ divisible {k}) n))", "positive whole") for k in ("0", "1.5", "n")),
        ("(assert ((_ divisible 2 3) n))", "expected (_ divisible NUMERAL)"),
        ("(assert ((_ divides 2) n))", "expected a function"),
        ("(assert ((f n n) n))", "expected a function"),
        ("(assert (= 1 (mod n 2 3)))", "takes 2 argument"),
        ("(assert (> (div n 2) 0))(declare-const div Int)", "already declared"),
        ("(declare-const k Integer)", "the sort 'Integer' is not declared"),
        ("(declare-const k (Int U))", "the sort 'Int' is not declared"),
        ("(declare-const k (U U))", "takes 0 argument"),
        ("(declare-const k (U))", "expected a sort"),
        ("(declare-const k (_ Vector 2))", "the sort 'Vector' is not declared"),
        ("(declare-sort U 0)", "already declared"),
        ("(declare-sort Int 0)", "already declared"),
        ("(declare-sort V x)", "a whole number of arguments"),
        ("(declare-sort V 0 0)", "wrong arguments"),
        ("(define-sort S () S)", "not declared"),
        ("(define-sort S (A) A)(declare-const k S)", "takes 1 argument"),
        ("(push)(declare-sort V 0)(pop)(declare-const v V)", "not declared"),
        (f"(declare-const k {'(Seq ' * 200}U{')' * 200})", "the depth of a sort"),
        ("(minimize p)", "sort Real"),
        ("(minimize x)(maximize n)", "one objective"),
        ("(check-sat)(maximize n)", "before its query"),
    ],
    ids=lambda value: value[:40],
)
def test_errors(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        script(text)
