"""The worked examples of docs/finding.md, and `find` in each command and function."""

import json
import re
import shlex
import shutil
import time
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import pytest
import sympy

import sosproof
from sosproof import InputError, Result, certify, cli, find, psd
from sosproof.runtime import supervisor
from sosverify import verify
from sosverify.readers import read_any
from sosverify.readers.source import Source
from tests.support import options
from tests.test_manual import ROOT, as_pattern, blocks

PAGE = ROOT / "docs" / "finding.md"
BEST = "find c\nrequire x^2 + 1/3 >= c\nmaximize c\n"
x, c = sympy.symbols("x c")


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: (cli.main(arguments), *capsys.readouterr())


@pytest.mark.parametrize(
    ("name", "objective"),
    [("lyapunov", None), ("region", (2.302, 2.303)), ("barrier", None), ("invariant", (0, 101))],
)
def test_the_worked_examples(name, objective):
    text = (ROOT / "examples" / f"find_{name}.pop").read_text("utf-8")
    assert text in PAGE.read_text("utf-8")
    result = certify(text)
    report = verify(result.certificate, text, expect="found")
    assert (result.status, report.verdict) == ("found", "valid")
    assert (result.values, result.value) == (report.values, report.value)
    assert objective[0] < result.value < objective[1] if objective else result.value is None


def test_the_pages_commands_print_what_it_shows_but_for_the_value(run):
    shutil.copytree(ROOT / "examples", "examples")
    steps = re.split(r"^\$ (.*)\n", "".join(blocks(PAGE, "console")), flags=re.M)[1:]
    assert steps
    for command, shown in zip(steps[::2], steps[1::2], strict=True):
        words = shlex.split(command.replace("sosverify", "sosproof verify"))
        code, out, _ = run(*words[1:])
        free = [re.sub(r"(?m)(?<= V = ).*$", "", text) for text in (shown, out)]
        assert (code, bool(re.fullmatch(as_pattern(free[0]), free[1]))) == (0, True), out


def test_the_value_that_the_page_shows_is_a_lyapunov_function():
    (value,) = re.findall(r"values +V = (.*)", PAGE.read_text("utf-8"))
    text = (ROOT / "examples" / "find_lyapunov.pop").read_text("utf-8")
    claims = " and ".join(re.findall(r"^require (.*)", text, re.M))
    assert certify(f"variables x y\nlet V = {value}\nprove {claims}").status == "proved"


def test_the_command_gives_values_a_certificate_and_statistics(run):
    code, out, err = run("certify", "-e", BEST, "--json", "--stats")
    answer = json.loads(out)
    assert (code, err, answer["status"]) == (0, "", "found")
    assert (answer["values"], answer["value"]) == ({"c": "1/3"}, "1/3")
    assert any(tally["successes"] for tally in answer["statistics"].values())
    assert verify(Path(answer["certificate"]), BEST).value == Fraction(1, 3)


def test_the_summary_does_not_call_the_values_best(run):
    assert run("certify", "-e", BEST)[1].splitlines()[:4] == [
        "found",
        "  values       c = 1/3",
        "  objective    1/3, about 0.333333333333  (reached; not claimed to be the best)",
        "  they meet    (1) for all real x: x^2 + 1/3 >= c",
    ]


def test_without_values_the_answer_is_unknown(run):
    code, out, _ = run("certify", "-e", "find c; require c >= 1; require c <= 0", "--json")
    answer = json.loads(out)
    assert (code, answer["status"], answer["values"], answer["certificate"]) == (
        3,
        "unknown",
        None,
        None,
    )
    assert answer["reason"]


def test_an_objective_that_was_cut_short_says_so(monkeypatch):
    best = Result("found", "direct", values={"c": "0"}, value=Fraction(0))
    ending = supervisor.Ending(best, "the search was interrupted", True, 0, {}, ())
    monkeypatch.setattr(supervisor, "supervise", lambda *_: ending)
    synthesis, _ = read_any(Source(BEST, "test"))
    result, interrupted = supervisor.search(synthesis, options(), time.monotonic(), None)
    assert (result.status, result.reason, interrupted) == ("found", ending.cut_short, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("certify", "p.pop", "--method", "kkt"), "auto or direct"),
        (("certify", "p.pop", "--assume", "attained"), "nothing can be assumed"),
        (("certify", "-e", "find c; require c >= 0; maximize c"), "unbounded above"),
        (("infimum", "p.pop"), "'find'"),
        (("import", "squares.txt", "--problem", "p.pop"), "'find'"),
    ],
)
def test_what_makes_no_sense_with_find_is_bad_input(run, arguments, message):
    Path("p.pop").write_text(BEST)
    code, _, err = run(*arguments)
    assert (code, message in err) == (2, True), err


def test_the_other_functions_refuse_it():
    with pytest.raises(InputError, match="'find'"):
        sosproof.infimum(BEST)
    with pytest.raises(InputError, match="'find'"):
        sosproof.import_certificate("x^2", BEST)


def test_a_batch_stores_the_values_and_reuses_them(run):
    Path("p.pop").write_text(BEST)
    for is_reused in (False, True):
        assert run("batch", "p.pop", "--out", "out")[0] == 0
        record = json.loads(Path("out/results.jsonl").read_text())
        assert (record["values"], record["reused"]) == ({"c": "1/3"}, is_reused)
    assert verify(Path("out", record["certificate"]), BEST, expect="found")
    assert ElementTree.parse("out/junit.xml").find(".//system-out").text.startswith("found: ")


def test_from_sympy_the_values_come_back_in_the_users_symbols():
    t = sympy.Symbol("t", nonnegative=True)
    line = sympy.Function("line")(t)
    result = find((line, 1), line <= t**3, maximize=line.subs(t, 1))
    assert (result.solution[line], result.value) == (3 * t - 2, 1)
    assert verify(result.certificate, expect="found").values == {"line": "3*t - 2"}


def test_a_matrix_may_be_required_semidefinite():
    matrix = sympy.Matrix([[c, x], [x, 1]])
    assert find(c, sympy.Implies(x**2 <= 4, psd(matrix)), minimize=c).solution == {c: 4}


def test_from_sympy_no_values_are_no_solution():
    result = find(c, [c >= 1, c <= 0])
    assert (result.status, result.solution) == ("unknown", None)
