import importlib.util
import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from sosproof import cli
from sosverify import verify
from tests.problems import DISC, ENDLESS, QUADRATIC
from tests.support import problem

FIELDS = {"status", "method", "lower", "upper", "optimizers", "seconds", "reason", "assumptions"}


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run(capsys):
    return lambda *arguments: (cli.main(arguments), *capsys.readouterr())


@pytest.mark.parametrize(
    ("status", "code", "text", "flags"),
    [
        ("proved", 0, "prove x^2 + y^2 >= 2*x*y", ()),
        ("refuted", 1, "prove x^2 >= x", ()),
        ("bounded", 0, QUADRATIC, ()),
        ("unbounded", 0, "maximize x", ()),
        ("infeasible", 0, problem("minimize x", "x^2 < 0"), ()),
        ("conditional", 3, QUADRATIC, ("--assume", "attained")),
        ("unknown", 3, ENDLESS, ("--time-limit", "0.01")),
    ],
    ids=lambda value: str(value)[:12],
)
def test_each_status_has_its_exit_code_and_certificate(run, status, code, text, flags):
    found, out, err = run("certify", "-e", text, "--json", *flags)
    answer = json.loads(out)
    assert (found, answer["status"], err) == (code, status, "")
    assert answer.keys() >= FIELDS
    if status == "unknown":
        assert "time limit" in answer["reason"]
        assert not list(Path().iterdir())
    else:
        assert verify(Path(answer["certificate"]), text).status == status
        assert bool(answer["assumptions"]) == (status == "conditional")
        assert run("verify", answer["certificate"])[0] == (3 if status == "conditional" else 0)


def test_file_is_certified_for_a_person_and_then_verified(run):
    Path("the disc.pop").write_text(DISC)
    code, out, err = run("certify", "the disc.pop")
    assert (code, err) == (0, "")
    for part in ("bounded", "lower bound", "-1.41421", "direct", "the disc.cert.json"):
        assert part in out
    assert run("verify", "the disc.cert.json", "--problem", "the disc.pop")[0] == 0


def test_standard_input_and_exact_numbers_as_strings():
    command = [sys.executable, "-m", "sosproof", "certify", "-", "--json", "-o", "out.json"]
    text = "maximize λ − 3λ²"  # noqa: RUF001
    done = subprocess.run(command, input=text.encode(), capture_output=True, timeout=120)
    answer = json.loads(done.stdout)
    assert (done.returncode, answer["lower"], answer["upper"]) == (0, "1/12", "1/12")
    assert answer["optimizers"] == [{"λ": pytest.approx(1 / 6)}]
    assert verify(Path("out.json"), text).upper == Fraction(1, 12)


def test_warnings_go_to_standard_error(run):
    _, out, err = run("certify", "-e", "prove x^2 + y^2 >= xy", "--json")
    assert json.loads(out)["status"] == "refuted"
    assert err.startswith("warning:")


@pytest.mark.parametrize(
    "arguments",
    [
        (),
        ("missing.pop",),
        ("-e", ""),
        ("-e", "minimize 1/2x"),
        ("-e", DISC, "disc.pop"),
        ("-e", DISC, "--method", "newton"),
        ("-e", DISC, "--order", "two"),
        ("-e", DISC, "--tolerance", "0"),
        ("-e", DISC, "--time-limit", "-1"),
        ("-e", DISC, "-o", "no/folder.json"),
    ],
)
def test_bad_input_exits_2_with_a_message(run, arguments):
    code, out, err = run("certify", "--json", *arguments)
    answer = json.loads(out)
    assert (code, answer["status"]) == (2, "error")
    assert err == f"error: {answer['message']}\n"
    assert not list(Path().iterdir())


@pytest.mark.skipif(importlib.util.find_spec("mosek") is not None, reason="MOSEK is installed")
def test_missing_solver_is_one_line(run):
    code, out, err = run("certify", "-e", DISC, "--solver", "mosek")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert "pip install mosek" in err


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("certify x^2>=0", "goes after -e"),
        ("certify .", "sosproof batch"),
        ("certify disc.pop --timeout 5", "'sosproof certify --help'"),
        ("explain disc.pop", "is a problem, not a certificate"),
        ("export disc.pop --to coq", "is a problem, not a certificate"),
        ("import disc.pop --problem squares.txt", "the problem goes after --problem"),
        ("smt disc.pop", "is not an SMT-LIB script"),
    ],
)
def test_common_slip_gets_one_line_of_advice(run, line, advice):
    Path("disc.pop").write_text(DISC)
    code, out, err = run(*line.split())
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert advice in err


def test_option_before_the_command_and_method_in_capitals(run):
    assert run("--limit-factor", "2", "certify", "-e", DISC, "--method", "Direct")[0] == 0


def test_problem_is_never_overwritten(run):
    Path("disc.pop").write_text(DISC)
    assert run("certify", "disc.pop", "-o", "./disc.pop")[0] == 2
    assert Path("disc.pop").read_text() == DISC


def test_internal_failure_exits_4(run, monkeypatch):
    monkeypatch.setattr(subprocess, "Popen", lambda *arguments, **keywords: 1 / 0)
    code, out, err = run("certify", "-e", DISC, "--json")
    assert (code, json.loads(out)["status"]) == (4, "error")
    assert "Traceback" not in err


def test_a_script_that_could_hide_an_assertion_is_refused(run):
    Path("hidden.smt2").write_text("; \x1b[8m\n(assert false)\n; \x1b[0m\n(check-sat)\n")
    code, out, err = run("smt", "hidden.smt2")
    assert (code, out) == (2, "")
    assert "line 1, column 3: unexpected control character U+001B" in err
