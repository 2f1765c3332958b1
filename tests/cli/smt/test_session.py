import subprocess
import sys

import pytest

from sosverify import verify
from tests.cli.smt.solving import dialogue

X = "(declare-const x Real)"


@pytest.mark.parametrize(
    ("text", "responses"),
    [
        ("(push)(assert (< (* x x) 0))(check-sat)(pop)(check-sat)", ["unsat", "sat"]),
        ("(check-sat-assuming ((> x x)))(check-sat)", ["unsat", "sat"]),
        ("(assert false)(reset)(check-sat)", ["sat"]),
        ('(set-option :print-success true)(push)(echo "a")', ["success", "success", '"a"']),
        ("(get-consequences)(get-info :name)", ["unsupported", '(:name "sosproof")']),
        (
            "(declare-const |a b| Bool)(assert (and |a b| (= x (- 0.5))))(check-sat)(get-model)",
            [
                "sat",
                "(\n  (define-fun x () Real (- (/ 1.0 2.0)))\n  (define-fun |a b| () Bool true)\n)",
            ],
        ),
        (
            "(assert (= (* x x) 2))(assert (> x 0))(check-sat)(get-value ((- x) (/ x x) (> x 2)))",
            ["sat", "(((- x) (root-obj (+ (^ x 2) (- 2)) 1))\n ((/ x x) 1.0)\n ((> x 2) false))"],
        ),
        (
            "(assert (= x 1))(assert (= (/ x 0) 5))(check-sat)(get-value ((/ 1 0)))",
            ["sat", "(((/ 1 0) 5.0))"],
        ),
        ("(assert (= x 1))(assert (distinct (/ x 0) (/ 1 0)))(check-sat)", ["unsat"]),
    ],
)
def test_responses(text, responses):
    assert dialogue(X + text) == responses


def test_a_refused_assertion_is_not_answered_with_sat():
    error, *answers = dialogue(X + "(push)(assert (> (f x) 0))(check-sat)(pop)(check-sat)")
    assert error.startswith('(error "line 1, column 41: ')
    assert answers == ["unknown", "sat"]


def test_a_model_does_not_outlive_its_assertions():
    assert "there is no model" in dialogue(X + "(check-sat)(assert (> x 5))(get-model)")[1]


def test_a_small_query_loads_nothing_heavy(tmp_path):
    (script := tmp_path / "a.smt2").write_text(X + "(assert (< 1 x 2))(check-sat)(get-model)")
    command = [sys.executable, "-X", "importtime", "-m", "sosproof", "smt", str(script)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split()[-1] for line in done.stderr.splitlines()}
    assert "sosproof.cli.smt.values" in loaded
    assert loaded.isdisjoint({"flint", "numpy", "multiprocessing", "sosproof.runtime.supervisor"})


def test_standard_input_is_answered_before_it_ends(tmp_path):
    command = [sys.executable, "-m", "sosproof", "smt", "--certificates", str(tmp_path)]
    text = X + "(set-info :source |a)\nb|) ; (assert )\n(assert (< (* x x) 0))(check-sat)"
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as smt:
        smt.stdin.write(text)
        smt.stdin.flush()
        assert smt.stdout.readline() == "unsat\n"
        assert smt.communicate("(pop)")[0].startswith("(error")
    assert smt.returncode == 2
    assert verify(tmp_path / "query-1.cert.json", text).status == "proved"
