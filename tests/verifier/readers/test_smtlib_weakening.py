"""Quantifiers and foreign theories: what is exact, what weakens, and the instances."""

import json
import pickle
import re

import pytest

from sosverify import InputError, verify
from sosverify.api import verify_against
from sosverify.problem import Instance
from sosverify.readers.smtlib import parse, read_query
from sosverify.readers.source import Source
from tests.verifier.builders import (
    ABSENT,
    ROOT,
    certificate,
    check,
    edited,
    identity,
    rational,
    squares,
)

HEADER = """(declare-const n Int)(declare-const x Real)(declare-const p Bool)
(declare-fun f (Int) Int)(declare-fun r (Bool) Bool)(declare-const a (Array Int Real))
(declare-const b (_ BitVec 1))(declare-const s String)
(declare-datatypes ((T 0) (L 1)) (((leaf) (node (size Int))) (par (E) ((cons (head E) (t (L E)))))))
"""
ALL, SOME = "(forall ((k Int)) (> (f k) n))", "(exists ((k Int)) (> (f k) n))"


def script(text):
    return parse(Source(HEADER + text, "a.smt2"))[0]


def stated(problem):
    return list(map(str, problem.stated_constraints))


@pytest.mark.parametrize(
    ("text", "constraints"),
    [
        (f"(assert {SOME})", ["_f_2 > n"]),
        (f"(assert (not {ALL}))", ["_f_2 <= n"]),
        (f"(assert (=> (! {ALL} :named all) p))", ["(_f_2 <= n or p > 0)"]),
        (f"(assert (let ((e {SOME})) (ite p e false)))", ["p > 0", "_f_2 > n"]),
        ("(assert (not (forall ((n Real)) (=> (> n x) (forall ((x Bool)) x)))))",
         ["_n_1 > x", "_x_2 <= 0"]),
        ("(define-fun g ((m Int)) Bool (exists ((n Int)) (= n m)))(assert (and (g n) (g 1)))",
         ["_n_3 = n", "_n_5 = 1"]),
        ("(assert (and (exists ((n Int)) (> n 0)) (< n 0)))", ["_n_1 > 0", "n < 0"]),
        ("(assert (forall ((k Int)) (= k k)))", ["0 = 0"]),
        (f"(push)(assert {ALL})(define-fun-rec g () Int 1)(pop)(assert p)", ["p > 0"]),
        ("(push)(declare-const q String)(pop)(declare-const q Bool)(assert q)", ["q > 0"]),
        ("(define-const y Real (sin x))(declare-fun g (Float32 RegLan) (Set T))", []),
    ],
    ids=lambda value: str(value)[:40],
)  # fmt: skip
def test_exact(text, constraints):
    problem = script(text)
    assert (stated(problem), problem.weakening) == (constraints, None)


@pytest.mark.parametrize(
    ("text", "constraints"),
    [
        (f"(assert (and p {ALL}))", ["p > 0"]),
        (f"(assert (not {SOME}))", []),
        (f"(assert (or p {ALL}))", ["(p > 0 or _forall_3 > 0)"]),
        (f"(assert (let ((e {SOME})) (and e (not e))))", ["_f_2 > n"]),
        (f"(assert (! {SOME} :named e))(assert (not e))", ["_f_2 > n"]),
        (f"(assert (= p {SOME}))", ["(p <= 0 or _f_2 > n)", "(p > 0 or _forall_3 > 0)"]),
        (f"(assert (= 0 (ite {SOME} 1 0)))", ["0 = _ite1"]),
        (f"(assert (r (or p {SOME})))", ["_r_4 > 0"]),
        (f"(assert (exists ((n Int)) {ALL}))", []),
        ("(assert (> (sin x) (sin n)))", ["_sin_1 > _sin_2", "(x != n or _sin_1 = _sin_2)"]),
        ("(assert (> (select a n) real.pi))", ["_select_1 > _realpi_2"]),
        ("(assert (= a (store a 1 2)))", ["a = _store_1"]),
        ("(assert (distinct b #b0 (_ bv1 1)))", ["b != _b0_1", "b != _bv11_2", "_b0_1 != _bv11_2"]),
        ("(declare-const c (_ BitVec 1))(assert (distinct b c))", ["b != c"]),
        ("(assert (exists ((c T) (d T)) (distinct c d)))", ["_c_1 != _d_2"]),
        ("(declare-fun g (Int) T)(assert (distinct (g 0) (g 1)))", ["_g_1 != _g_2"]),
        ("(assert (and (bvult b b) (not (bvult b b))))", ["_bvult_1 > 0", "_bvult_1 <= 0"]),
        ("(assert (> (mod (+ (str.len s) 1) 2) 0))", ["_floor1 - 2*_floor2 > 0"]),
        ('(assert (= (seq.unit (as n Int)) (seq.unit "a")))', ["_sequnit_2 = _sequnit_4"]),
        ("(assert (= (bvnot (bvneg b)) (bvnot (bvnot b))))", ["_bvnot_2 = _bvnot_4"]),
        ("(assert (> (size leaf) (head (cons 1 (as t (L Int))))))", ["_size_2 > _head_5"]),
        ("(assert (= a ((as const (Array Int Real)) 0)))", ["a = _as_1"]),
        ("(assert ((_ is node) leaf))", ["_isnode_2 > 0"]),
        ("(define-fun g ((t T)) Int (match t ((leaf 0))))(assert (> (g leaf) (g (node 1))))",
         ["_match_3 > _match_5"]),
        ("(declare-datatype E ((e)))(declare-const c E)(assert (distinct c e))", ["c != _e_1"]),
        ("(declare-datatypes (A) ((O no (so (of A)))))(assert (of no))", ["_of_2 > 0"]),
        ("(declare-const c Float32)(declare-const d (_ FloatingPoint 8 24))(assert (= c d))",
         ["c = d"]),
        ("(define-fun-rec g ((k Int)) Int (+ 1 (g k)))", []),
        ("(define-funs-rec ((g () Int) (h ((k Int)) Bool)) (1 true))(assert (h g))", ["_h_2 > 0"]),
    ],
    ids=lambda value: str(value)[:40],
)  # fmt: skip
def test_weakened(text, constraints):
    problem = script(text)
    assert stated(problem) == constraints
    assert problem.weakening
    assert pickle.loads(pickle.dumps(problem)) == problem


def test_a_warning_says_what_is_left_out_and_where():
    text = f"{HEADER}(assert {ALL})\n(assert (> (sin x) (cos x) (tan x)))"
    (warning,) = parse(Source(text, "a.smt2"))[1]
    assert warning.startswith("a.smt2: line 5, column 10: a quantified formula is left out; ")
    assert "line 6, column 21: the meaning of 'cos' is left out (and 1 more)" in warning
    assert "more" not in str(script("(assert (> (sin x) (cos x) (tan x)))").weakening)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(assert (forall ((k Int)) (> j 0)))", "'j' is not declared"),
        ("(assert (and (forall ((k Int)) p) (> k 0)))", "'k' is not declared"),
        ("(assert (forall ((k Int)) k))", "sort Bool"),
        ("(assert (forall ((k Int)) p p))", "expected (forall ((NAME SORT)...) TERM)"),
        ("(assert (forall () p))", "expected a list of parameters"),
        ("(assert (forall ((k Int) (k Int)) p))", "repeated"),
        ("(assert (|forall| ((k Int)) p))", "'forall' is not a function"),
        ("(assert (exists ((k Int)) (! (> k 0) :named e)))", "cannot be named"),
        ("(assert (bvult b c))", "'c' is not declared"),
        ("(assert (> (sin p) 0))", "'sin' takes (Real)"),
        ("(assert (> (select a x) 0))", "'select' takes ((Array Int Real) Int)"),
        ("(assert (> (size n) 0))", "'size' takes (T)"),
        ("(assert (> s 0))", "found one of sort String"),
        ("(assert (= b (_ vector 1)))", "expected a function"),
        ("(assert (as p))", "expected more arguments"),
        ("(assert (= b #b2))", "expected a symbol"),
        ("(assert (> |real.pi| 0))", "is not declared"),
        ("(assert (> (sin x) 0))(declare-const sin Real)", "already declared"),
        ("(assert (> real.pi 0))(declare-const real.pi Real)", "already declared"),
        ("(declare-sort String 0)", "already declared"),
        ("(declare-datatype E ((leaf)))", "already declared"),
        ("(declare-datatype E ((e (g))))", "expected (SELECTOR SORT)"),
        ("(declare-datatypes ((E 0)) ())", "a body for each name"),
        ("(declare-datatypes ((E)) (((e))))", "expected (NAME ARITY)"),
        ("(declare-datatypes () ((E)))", "expected (NAME CONSTRUCTOR...)"),
        ("(declare-datatype E ())", "a list of constructors"),
        ("(declare-datatype E (par (A) ()))", "a list of constructors"),
        ("(declare-datatype E (par (A)))", "expected (par"),
        ("(define-funs-rec ((g ())) (1))", "expected (NAME (...) SORT)"),
        ("(assert ((_ is) leaf))", "expected a function"),
        ("(assert ((f is leaf) leaf))", "expected a function"),
        (f"(assert ((_ is {'(' * 200}{')' * 200}) leaf))", "the depth of a function's name"),
        ("(declare-fun RNE (Int) Bool)(assert RNE)", "needs arguments"),
    ],
    ids=lambda value: value[:40],
)
def test_a_typo_is_still_an_error(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        script(text)


def instantiated(text, *instances):
    query = read_query(HEADER + text)
    for name, *terms in instances:
        query.add(Instance(name, tuple(terms)))
    return query.problem()


@pytest.mark.parametrize(
    ("text", "instances", "constraints"),
    [
        (ALL, [("_forall_3", "(+ n 1)")], ["_f_4 > n"]),
        ("(forall ((c (_ BitVec 1))) (= b c))", [("_forall_2", "b")], []),
        ("(forall ((c t)) (= c (g c)))", [("_forall_3", "e")], ["e = _g_4"]),
        (f"(not {SOME})", [("_forall_3", "0")], ["_f_4 <= n"]),
        (f"(or p {ALL})", [("_forall_3", "0")],
         ["(p > 0 or _forall_3 > 0)", "(_forall_3 <= 0 or _f_4 > n)"]),
        ("(or p (forall ((y Real)) (> y 0)))", [("_forall_2", "0"), ("_forall_2", "1")],
         ["(p > 0 or _forall_2 > 0)", "_forall_2 <= 0"]),
        ("(exists ((k Int)) (let ((n x)) (forall ((y Real)) (> y n))))",
         [("_forall_3", "(+ _k_1 n)")], ["_k_1 + n > x"]),
        ("(forall ((j Int)) (forall ((k Int)) (> j k)))", [("_forall_4", "n"), ("_forall_6", "1")],
         ["n > 1"]),
        ("(forall ((j Int)) (exists ((k Int)) (> j k)))", [("_forall_4", "0"), ("_forall_4", "1")],
         ["0 > _k_5", "1 > _k_7"]),
    ],
)  # fmt: skip
def test_instances(text, instances, constraints):
    sort = "(declare-sort t 0)(declare-const e t)(declare-fun g (t) t)"
    assert stated(instantiated(f"{sort}(assert {text})", *instances)) == constraints


@pytest.mark.parametrize(
    ("text", "instance", "message"),
    [
        *(
            (f"(assert {ALL})", ("_forall_3", term), message)
            for term, message in [
                ("x", "sort Int, found one of sort Real"),
                ("0.5", "sort Int, found one of sort Real"),
                ("(str.len s)", "cannot be checked"),
                ("(div (fp.to_real b) 1)", "cannot be checked"),
                ("k", "'k' is not declared"),
                ("_f_2", "is not declared"),
                ("(ite _forall_3 1 0)", "is not declared"),
                ("1 2", "not one term"),
                ("", "not one term"),
                ("(f 1", "never closed"),
            ]
        ),
        (f"(assert {ALL})", ("_forall_3", "1", "2"), "takes (Int)"),
        (
            "(declare-datatype |any sort| ((e)))(assert (forall ((k |any sort|)) (= k e)))",
            ("_forall_3", "1"),
            "of sort |any sort|",
        ),
        (f"(assert {ALL})", ("_forall_3",), "takes (Int)"),
        (f"(assert {ALL})", ("_f_2", "1"), "not a quantifier in force"),
        (f"(assert (not {ALL}))", ("_forall_3", "1"), "not a quantifier in force"),
        (f"(push)(assert {ALL})(pop)", ("_forall_3", "1"), "not a quantifier in force"),
        (f"(check-sat)(assert {ALL})", ("_forall_3", "1"), "not a quantifier in force"),
        (f"(assert {ALL})(check-sat)(define-const z Int 1)", ("_forall_3", "z"), "not declared"),
    ],
    ids=str,
)
def test_refused_instances(text, instance, message):
    with pytest.raises(InputError, match=re.escape(message)):
        instantiated(text, instance)


SCRIPT = (ROOT / "certificates" / "instances.smt2").read_text("utf-8")
FROZEN = json.loads((ROOT / "certificates" / "instances.cert.json").read_text("utf-8"))


@pytest.mark.parametrize(
    ("pointer", "value", "place", "reason"),
    [
        ("/instances", [], "/problem", "another problem"),
        ("/instances/0/terms/0", "1", "/problem", "another problem"),
        ("/instances/0/terms/0", "0.5", "/instances/0", "sort Int"),
        ("/instances/0/quantifier", "f", "/instances/0", "not a quantifier"),
        ("/instances/0/quantifier", 3, "/instances/0/quantifier", "expected a string"),
        ("/instances/0/terms/0", 1, "/instances/0/terms/0", "expected a string"),
        ("/version", 1, "/instances", "needs version 2"),
    ],
)
def test_a_certificate_has_the_instances_that_it_lists(pointer, value, place, reason):
    document = edited(FROZEN, pointer, value)
    document["problem"].pop("integers" * (pointer == "/version"), None)
    report = check(document, SCRIPT)
    assert (report.verdict, report.place) == ("invalid", place)
    assert reason in report.reason


def test_without_the_script_instances_say_nothing():
    assert check(FROZEN, SCRIPT).claim == check(FROZEN).claim
    assert check(edited(FROZEN, "/instances/0/terms/0", "0.5"))


def test_a_certificate_omits_no_instance():
    query = read_query(SCRIPT)
    query.add(Instance("_forall_3", ("_n_4",)))
    text = json.dumps(edited(FROZEN, "/instances", ABSENT))
    assert verify_against(Source(text, "a"), query.problem()).verdict == "invalid"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("7", "not a certificate"),
        (json.dumps(edited(FROZEN, "/instances/0/terms/0", "(^ _n_4 99999)")), "past the limit"),
    ],
    ids=["a number", "a limit"],
)
def test_unreadable_certificates(text, message):
    with pytest.raises(InputError, match=message):
        verify_against(Source(text, "a"), parse(Source(SCRIPT, "a.smt2"))[0])


def test_instances_need_quantifiers():
    text = "prove x^2 >= 0"
    document = certificate(text, "proved", version=2, proof=identity([0], squares("x")))
    assert check(document | {"instances": []}, text)
    assert check(document | {"instances": FROZEN["instances"]}, text).place == "/instances"


POSITIVE, LOST = "(declare-const x Real)(assert (> x 0))", "(assert (forall ((y Real)) (> y x)))"
LINE = {"numerators": {"x": {"t": "1"}}, "denominator": {"1": "1"}}
BOUND = {"proof": identity([0], squares("1", times=[1]))}


@pytest.mark.parametrize(
    ("goal", "command", "status", "bounds", "evidence"),
    [
        ("prove 0 != 0", "", "refuted", None, {"point": rational(x=1)}),
        ("maximize x", "(maximize x)", "unbounded", None, {"curve": LINE}),
        ("minimize x", "(minimize x)", "bounded", {"lower": "0", "upper": "1"},
         {"point": rational(x=1), **BOUND}),
    ],
)  # fmt: skip
def test_a_weakened_problem_has_no_point(goal, command, status, bounds, evidence):
    text = json.dumps(certificate(f"{goal} subject to x > 0", status, bounds, **evidence))
    assert verify(text, POSITIVE + command)
    report = verify(text, POSITIVE + LOST + command)
    assert (report.verdict, report.place) == ("invalid", f"/{next(iter(evidence))}")
    assert "weakened problem: line 1, column 48" in report.reason


def test_a_weakened_problem_has_bounds():
    document = certificate("minimize x subject to x > 0", "bounded", {"lower": "0"}, **BOUND)
    assert check(document, f"{POSITIVE}{LOST}(minimize x)").lower == 0


DISTINCT = {
    "one symbol at two sorts": """(declare-const u (Seq Int))(declare-const v (Seq Real))
        (assert (= 1 (seq.nth (seq.unit (* 0 (seq.nth u 0))) 5)))
        (assert (= 2 (seq.nth (seq.unit (* 0 (seq.nth v 0))) 5)))""",
    "a selector named like a tester": """(declare-datatype P (par (E) ((mk (|(_ is mk)| E)))))
        (declare-const q (P Bool))(assert (= 1 ((_ is mk) q)))(assert (= 2 (|(_ is mk)| q)))""",
    "a bound symbol in a head": """(assert (= 1 (let ((c a)) ((as c (Array Int Real)) 0))))
        (assert (= 2 (let ((c (store a 0 2))) ((as c (Array Int Real)) 0))))""",
}


@pytest.mark.parametrize("name", DISTINCT)
def test_foreign_terms_that_may_differ_have_two_variables(name):
    first, second = script(DISTINCT[name]).constraints
    assert first.names().isdisjoint(second.names())


def test_a_sort_named_like_another_is_not_that_one():
    with pytest.raises(InputError, match=re.escape("found one of sort |(_ BitVec 1)|")):
        script("(declare-datatype |(_ BitVec 1)| ((one)))(assert (= b one))")


def test_a_function_between_bars_is_no_reserved_word():
    declared = "(declare-const Int Int)(declare-fun |as| (Int Int) Int)"
    assert script(declared + "(assert (distinct (as n Int) n))").weakening
    assert not script(declared + "(assert (distinct (|as| n Int) n))").weakening
    assert not script("(define-fun as ((k Int)) Int k)(assert (> (as n) 0))").weakening


@pytest.mark.parametrize(
    ("declared", "term"),
    [
        ("(define-fun concat ((k Int)) Int 0)", "(concat #b0)"),
        ("(define-fun abs ((k T)) Int 0)", "(abs (str.len s))"),
        ("(declare-datatype P (par (E) ((mk (abs Int)))))", "(abs x)"),
    ],
)
def test_a_call_whose_sorts_are_not_checked_may_be_of_a_built_in_function(declared, term):
    problem = script(f"{declared}(assert (= {term} 0.5))(assert (= {term} 1.5))")
    first, second = problem.constraints
    assert first.names().isdisjoint(second.names())
    assert problem.weakening
    assert not problem.integers[1:]


@pytest.mark.parametrize("term", ["(= (mod (str.len s) 2) 0)", "((_ divisible 2) (str.len s))"])
def test_a_foreign_dividend_is_not_taken_to_be_whole(term):
    assert str(script(f"(assert {term})").definitions[0]) == "_floor1 = floor(_strlen_1)"


@pytest.mark.parametrize(
    ("first", "count", "message"), [("(L X)", 9, "length of a sort"), ("X", 30, "work")]
)
def test_abbreviations_of_sorts_cannot_explode(first, count, message):
    doubling = "".join(f"(define-sort A{k + 1} (X) (A{k} (A{k} X)))" for k in range(count))
    with pytest.raises(InputError, match=message):
        script(f"(define-sort A0 (X) {first}){doubling}(declare-const c (A{count} Int))")
