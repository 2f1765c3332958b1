"""Easy problems load little."""

import json
import os
import subprocess
import sys
import time

import pytest

from sosproof.search.at_once import answer, answer_at_once
from tests.support import options, parse, solved
from tests.waiting import PATIENCE

LINEAR = [
    "prove x + 2*y >= -1 subject to x >= 1, y >= -1",
    "prove x - z < 7/3 subject to x - y <= 1, y = z + 1",
    "prove x > y subject to x + y >= 1/3, x <= 5",
    "prove x >= 1 subject to x > 1, x < 1",
    "prove 1 >= 2",
]
EASY = [
    "prove x = y subject to x <= y, y <= x",
    "prove abs(x + y) <= abs(x) + abs(y)",
    "prove x^2 + y^2 >= 2*x*y",
    "prove x + y <= 2 subject to x^2 + y^2 <= 2",
    "prove x^2 + y^2 >= 3*x*y",
    "prove x^4 + y^4 >= 3*x*y",
]
# The root of 2 is a model of the first, elimination refutes the next, and clause learning the last.
SCRIPTS = [
    "(assert (and (> x y 0) (= (* x x) 2) (or (= (* x y z) 1) (< (* z z) 0))))",
    "(assert (and (> x 0) (> y 0) (= (* x y) z) (or (< (* z y) 0) (< (* x x z) 0))))",
    "(assert (< 0 x y z 1))(assert (> (* x y) (* y y y)))"
    + "".join(f"(assert (or (> x (+ y {k})) (> y (+ z {k}))))" for k in range(10)),
]
COMMAND = f"""
from sosproof.runtime.imports import import_gmpy2, start_lightly
start_lightly(), import_gmpy2()
from sosproof import cli
from sosproof.search import at_once
at_once.Tuning.patience = {PATIENCE}
assert cli.main() in (0, 1)
"""
HEAVY = {"numpy", "subprocess", "importlib.metadata"}


def script_of(assertion):
    return "".join(f"(declare-const {x} Real)" for x in "xyz") + assertion + "(check-sat)"


def loaded(script, *arguments, **variables):
    script += "\nimport json, sys; print(json.dumps(list(sys.modules)))"
    command = [sys.executable, "-c", script, *map(str, arguments)]
    output = subprocess.check_output(command, timeout=PATIENCE, env=os.environ | variables)
    return set(json.loads(output.splitlines()[-1]))


@pytest.fixture(autouse=True)
def _patient(monkeypatch):
    monkeypatch.setattr("sosproof.search.at_once.Tuning.patience", PATIENCE)


@pytest.mark.parametrize("text", LINEAR)
def test_the_answer_is_that_of_the_search(text):
    assert answer_at_once(parse(text), options()) == solved(text)


@pytest.mark.parametrize("text", [*EASY, "minimize x subject to x >= 0", "prove x < 10^400"])
def test_all_else_is_left_to_a_worker_once_there_has_been_one(text):
    import sosproof.runtime.supervisor  # noqa: F401

    assert answer_at_once(parse(text), options()) is None


@pytest.mark.parametrize("chosen", [{"order": 1}, {"solver": "missing"}, {"method": "kkt"}])
def test_so_is_a_named_relaxation(chosen):
    assert answer_at_once(parse(LINEAR[0]), options(**chosen)) is None


def test_the_search_needs_no_numpy():
    script = """
import sys
from fractions import Fraction
from sosproof.options import Options
from sosproof.search.settle import settle
from sosverify.readers import read_problem
from sosverify.readers.source import Source
for text in sys.argv[1:]:
    sent, options = [], Options("auto", None, Fraction(1), "auto", 60, None)
    settle(read_problem(Source(text, "test"))[0], options, sent.append)
    assert [m.result for m in sent if hasattr(m, "result")][-1].certificate
"""
    assert loaded(script, *LINEAR, *EASY).isdisjoint({"numpy", "scipy"})


@pytest.mark.parametrize("text", LINEAR[1:3])
def test_the_command_needs_no_worker_and_no_flint(tmp_path, text):
    modules = loaded(COMMAND, "certify", "-e", text, "-o", tmp_path / "p.json")
    assert modules.isdisjoint({*HEAVY, "flint.pyflint"})


@pytest.mark.parametrize(("seed", "text"), [*enumerate([*map(script_of, SCRIPTS), *EASY[1:4]], 1)])
def test_the_command_writes_the_search_s_certificate_without_a_worker(tmp_path, seed, text):
    arguments = "certify", "-e", text, "-o", (path := tmp_path / "p.json")
    assert loaded(COMMAND, *arguments, PYTHONHASHSEED=str(seed)).isdisjoint(HEAVY)
    assert path.read_text() == solved(text).certificate


@pytest.mark.parametrize(
    ("text", "tuning"),
    [
        ("prove x^4 + y^4 + 2 >= 4*x*y", "most_forks = 2"),
        (EASY[2], "most_terms = 3"),
        (EASY[2], "patience = 1e-6"),
    ],
)
def test_a_worker_takes_over_what_needs_numpy_or_is_large_or_slow(tmp_path, text, tuning):
    script, path = (
        COMMAND.replace("assert", f"at_once.Tuning.{tuning}\nassert"),
        tmp_path / "p.json",
    )
    modules = loaded(script, "certify", "-e", text, "-o", path)
    assert ("subprocess" in modules, "numpy" in modules, path.exists()) == (True, False, True)


@pytest.mark.parametrize(("bound", "status"), [(0, "proved"), (1, "unknown")])
def test_a_point_is_not_the_answer_before_the_quantifiers_have_instances(bound, status):
    axiom = "(declare-fun f (Real) Real)(assert (forall ((t Real)) (>= (f t) 0)))"
    problem = parse(script_of(f"{axiom}(assert (< (f x) {bound}))"))
    assert answer(problem, options(time_limit=PATIENCE), time.monotonic())[0].status == status


def test_the_time_limit_holds_inside_native_code(tmp_path):
    """Two complex roots are so near the axis that one call of FLINT takes minutes."""
    line = f"(- (* {10**70} x) 1)"
    text = script_of(f"(assert (< (+ (* {'x ' * 40}) (* 2 {line} {line})) 0))")
    script, path = COMMAND.replace("in (0, 1)", "in (0, 3)"), tmp_path / "p.json"
    assert "subprocess" in loaded(script, "certify", "-e", text, "--time-limit", 0.3, "-o", path)


def test_an_interruption_ends_the_search_as_in_a_worker(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("sosproof.search.verification.verified", interrupt)
    result, is_interrupted = answer(parse(LINEAR[0]), options(), 0.0)
    assert (result.status, is_interrupted) == ("unknown", True)
    assert result.reason == "the search was interrupted"


def test_gmpy2_knows_its_version_without_the_metadata():
    script = """
from sosproof.runtime.imports import import_gmpy2
import_gmpy2()
import gmpy2, importlib.metadata
assert gmpy2.__version__ == importlib.metadata.version("gmpy2")
"""
    assert "gmpy2" in loaded(script)
