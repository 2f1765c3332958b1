"""Easy problems load little."""

import json
import subprocess
import sys

import pytest

from sosproof.search.at_once import answer_at_once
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


def loaded(script, *arguments):
    script += "\nimport json, sys; print(json.dumps(list(sys.modules)))"
    command = [sys.executable, "-c", script, *map(str, arguments)]
    return set(json.loads(subprocess.check_output(command, timeout=PATIENCE).splitlines()[-1]))


@pytest.fixture(autouse=True)
def _patient(monkeypatch):
    monkeypatch.setattr("sosproof.search.at_once._PATIENCE_SECONDS", PATIENCE)


@pytest.mark.parametrize("text", LINEAR)
def test_the_answer_is_that_of_the_search(text):
    assert answer_at_once(parse(text), options()) == solved(text)


@pytest.mark.parametrize("text", [*EASY, "minimize x subject to x >= 0", "prove x < 10^400"])
def test_all_else_is_left_to_the_search(text):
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
    script = f"""
from sosproof import cli
from sosproof.runtime.imports import import_gmpy2
import_gmpy2()
from sosproof.search import at_once
at_once._PATIENCE_SECONDS = {PATIENCE}
assert cli.main() in (0, 1)
"""
    modules = loaded(script, "certify", "-e", text, "-o", tmp_path / "p.json")
    assert modules.isdisjoint({"numpy", "flint", "subprocess", "importlib.metadata"})


def test_gmpy2_knows_its_version_without_the_metadata():
    script = """
from sosproof.runtime.imports import import_gmpy2
import_gmpy2()
import gmpy2, importlib.metadata
assert gmpy2.__version__ == importlib.metadata.version("gmpy2")
"""
    assert "gmpy2" in loaded(script)
