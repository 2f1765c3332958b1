"""Which instances are chosen. Z3 judges each stage, so that no search is under test."""

import pytest
import z3

from sosproof import certify
from sosproof.instantiation import saturation, stages
from sosverify import limits, verify
from sosverify.formula import Junction
from sosverify.readers.smtlib import read_query
from tests.support import parse

HEAD = """
(declare-sort U 0) (declare-const u U) (declare-const v U) (declare-const |a flag| Bool)
(declare-const a Real) (declare-const b Real) (declare-const n Int) (declare-const m Int)
(declare-fun f (Real) Real) (declare-fun g (Int) Int) (declare-fun h (Bool) Int)
(declare-fun at (U Int) Real) (declare-fun put (U Int Real) U)
"""
NONNEGATIVE = "(forall ((x Real)) (>= (f x) 0))"
DOUBLING = "(forall ((k Int)) (= (g k) (ite (<= k 0) 1 (* 2 (g (- k 1))))))"
STORE = """(forall ((w U) (i Int) (x Real) (j Int))
    (= (at (put w i x) j) (ite (= i j) x (at w j))))"""


def script(*assertions):
    return HEAD + "".join(f"(assert {assertion})\n" for assertion in assertions) + "(check-sat)"


def has_model(problem):
    def term(polynomial):
        products = (
            z3.Product(z3.RealVal(str(c)), *(names[x] for x, k in monomial for _ in range(k)))
            for monomial, c in polynomial.terms.items()
        )
        return z3.Sum(z3.RealVal(0), *products)

    def formula(part):
        if isinstance(part, Junction):
            return (z3.And if part.word == "and" else z3.Or)([*map(formula, part.parts)])
        d = term(part.left - part.right)
        return {"<": d < 0, "<=": d <= 0, "=": d == 0, "!=": d != 0, ">=": d >= 0, ">": d > 0}[
            part.symbol
        ]

    names = {x: (z3.Int if x in problem.integers else z3.Real)(x) for x in problem.variables}
    return z3.Solver().check(*map(formula, problem.constraints)) == z3.sat


def staged(*assertions):
    return list(stages(parse(script(*assertions))))


@pytest.mark.parametrize(
    ("assertions", "satisfied"),
    [
        ((NONNEGATIVE, "(< (f (* a b)) 0)"), 0),
        (("(not (exists ((x Real)) (< (f x) 0)))", "(< (f a) 0)"), 0),
        (("(forall ((k Int)) (> (g (+ k 1)) 0))", "(< (g n) 0)"), 0),
        ((DOUBLING, "(distinct (g 20) 1048576)"), 1),
        (("(not (forall ((k Int)) (=> (forall ((j Int)) (> (g j) j)) (> (g k) k))))",), 0),
        (("(forall ((x Real)) (forall ((k Int)) (< (f x) (g k))))", "(= (f a) (g n))"), 0),
        ((DOUBLING, "(> n 0)", "(= (mod (g n) 2) 1)"), 1),
        ((STORE, "(= v (put u n a))", "(distinct (at v n) a)"), 1),
        (
            (
                "(forall ((x Real) (y Real)) (=> (<= x y) (<= (f x) (f y))))",
                "(> (f a) (f (+ a 1)))",
            ),
            1,
        ),
        (("(forall ((x Real)) (> (+ x a) b))",), None),
        (("(forall ((k Int)) (distinct (+ k m) n))", "(= n (* 2 m))"), 1),
        (("(forall ((w U)) (= w u))", "(distinct u v)"), 1),
    ],
)
def test_the_number_of_stages_that_have_a_model(assertions, satisfied):
    found = [has_model(stage) for stage in staged(*assertions)]
    assert (found.index(False) if False in found else None) == satisfied


@pytest.mark.parametrize(
    "term",
    [
        "(- (* a a b) (/ 2 3))",
        "(/ a b)",
        "(sqrt (abs a))",
        "(+ (div n m) (mod n 3) (to_int a))",
        "(ite (or (not |a flag|) (and (distinct u v) (< a b))) a 0)",
        "(+ (h |a flag|) (h true) (h (= n m)))",
        "(at (ite |a flag| u (put v n a)) (- 1))",
        "(sin a)",
    ],
)
def test_a_term_is_written_as_it_is_read(term):
    problem = parse(script(NONNEGATIVE, f"(< (f {term}) 0)"))
    [stage] = stages(problem)
    assert stage.variables == problem.variables
    assert not has_model(stage)


def test_a_boolean_is_bound_too():
    assert not has_model(staged("(forall ((p Bool)) (> (h p) 0))", "(= (h |a flag|) 0)")[-1])


@pytest.mark.parametrize(
    "assertions",
    [
        ("(forall ((k Int)) (> (g (* 2 k)) 0))", "(< (g n) 0)"),
        ("(forall ((k Int)) (> (f k) 0))", "(< (f a) 0)"),
    ],
)
def test_an_integer_is_not_bound_to_a_fraction(assertions):
    assert [stage.weakening.instances for stage in staged(*assertions)] == [()]


def test_a_pattern_chooses_the_trigger():
    axiom = "(forall ((k Int)) (! (= (f k) (g k)) :pattern ((g k))))"
    last = staged(axiom, "(< (f 1) (g n))")[-1]
    assert [terms for _, terms in last.weakening.instances] == [("|n|",)]


def test_a_matching_loop_ends_at_the_last_generation():
    found = staged("(forall ((x Real)) (! (< (f x) (f (f x))) :pattern ((f x))))", "(< (f a) 0)")
    assert [len(stage.weakening.instances) for stage in found] == [0, 1, 3]


def test_the_number_of_instances_is_limited(monkeypatch):
    monkeypatch.setattr(saturation.Tuning, "most_instances", 10)
    assert len(staged(DOUBLING, "(< (g 1000) 0)")[-1].weakening.instances) == 10


def test_too_many_congruences_leave_the_last_stage(monkeypatch):
    monkeypatch.setattr(limits, "CONGRUENCES", 1)
    assert len(staged("(forall ((x Real)) (< (f x) (f (* x x))))", "(< (f a) 0)")) == 2


def test_a_term_that_cannot_be_written_is_passed_over():
    term = "(ite (forall ((k Int)) (> (g k) 0)) a b)"
    assert not has_model(staged(NONNEGATIVE, f"(< (f {term}) 0)", "(< (f b) 0)")[0])


def test_the_instances_before_a_refused_one_can_be_replayed():
    """A remainder is written with `to_int`, which this script takes for itself."""
    text = script(NONNEGATIVE, "(< (f a) 0)", "(< (f (mod n 2)) 0)", "(< (f b) 0)")
    text = "(declare-fun to_int (Bool) Int)" + text
    *_, last = stages(parse(text))
    query = read_query(text)
    for instance in last.weakening.instances:
        query.add(instance)
    assert query.problem() == last
    assert not has_model(last)


@pytest.mark.parametrize("text", ["prove x^2 >= 0", script("(< (sin a) 0)")])
def test_a_problem_without_quantifiers_is_its_only_stage(text):
    assert list(stages(problem := parse(text))) == [problem]


def test_a_proof_from_a_later_stage_is_checked_against_the_script():
    text = script(STORE, "(= v (put u n a))", "(distinct (at v n) a)")
    report = verify(certify(text).certificate, text)
    assert (report.verdict, report.status) == ("valid", "proved")


def test_a_point_of_the_last_stage_refutes_nothing():
    result = certify(script("(forall ((x Real)) (> (+ x a) b))"))
    assert (result.status, result.certificate) == ("unknown", None)
