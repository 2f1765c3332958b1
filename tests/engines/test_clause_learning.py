import json

import pytest

from tests.learning.formulas import diamonds, invariant, script
from tests.support import only, solved

SWITCHES = [f"(or (= s{i} 0) (= s{i} 1))" for i in range(9)]
SUM = f"(+ {' '.join(f's{i}' for i in range(9))})"


def switched(*assertions, integers=""):
    reals = " ".join([*(f"s{i}" for i in range(9)), *(x for x in "xy" if x not in integers)])
    return script([*SWITCHES, *assertions], reals, integers)


TOO_MANY = switched("(> (+ s0 s1) 2)")


def steps(result):
    return json.loads(result.certificate)["proof"]["steps"]


def test_learned_clauses_keep_a_proof_short():
    """Each step has two ways, so a tree has 2^30 leaves."""
    ways = [f"(or (<= x{i} 0) (> x{i + 1} x{i}) (>= x{i + 1} (* 2 x{i})))" for i in range(30)]
    names = " ".join(f"x{i}" for i in range(31))
    result = solved(script([*ways, "(> x0 0)", "(<= x30 0)"], names))
    assert result.status == "proved"
    assert len(steps(result)) < 2000


@pytest.mark.parametrize("integers", ["", "x y"])
def test_a_conjunction_that_needs_squares_is_proved_once_for_all_cases(integers):
    denial = "(< (+ (* x x x x) (* y y y y) 2) (* 4 x y))"
    result = solved(switched(f"(or {denial} (> {SUM} 9))", integers=integers))
    assert result.status == "proved"
    assert sum(step[0] == "proof" for step in steps(result)) == 1


def test_an_irrational_point_of_one_conjunction_joins_the_other_coordinates():
    result = solved(switched("(= (* x x) 2)", f"(= {SUM} 4)"))
    assert result.status == "refuted"
    assert result.counterexample["x"] ** 2 == pytest.approx(2)
    assert sum(result.counterexample[f"s{i}"] for i in range(9)) == 4


@pytest.mark.parametrize(
    ("text", "method", "version"),
    [(diamonds(3), "auto", 1), (TOO_MANY, "auto", 2), (TOO_MANY, "direct", 1)],
    ids=["few cases", "many", "many, direct"],
)
def test_a_tree_keeps_format_1(text, method, version):
    assert json.loads(solved(text, method=method).certificate)["version"] == version


@pytest.mark.parametrize(("bad", "status"), [(4, "proved"), (5, "refuted")])
def test_linearization_alone_decides_farkas_conditions(monkeypatch, bad, status):
    only(monkeypatch, "clause_learning.IncrementalLinearization")
    assert solved(invariant(4, bad)).status == status


def test_the_certificate_is_the_same_each_time():
    assert len({solved(invariant(9, 9)).certificate for _ in range(2)}) == 1


def test_branching_without_end_gives_way_to_congruences():
    odd = "(= (* x (+ x 1)) (+ (* 2 y) 1))"
    assert solved(switched(f"(or {odd} (> {SUM} 9))", integers="x y")).status == "proved"
