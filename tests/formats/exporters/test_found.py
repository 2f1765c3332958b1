import json
import runpy
import sys

import pytest

from sosproof.cli import main
from sosproof.formats.exporters import coq, latex, smtlib, sympy_script
from tests.formats.exporters.samples import opened
from tests.formats.exporters.test_coq import coqc
from tests.formats.exporters.test_smtlib import answer
from tests.formats.found import FOUND, conditional_result, found_result, matrix_certificate


def exported(module, name):
    text = matrix_certificate() if name == "prove" else found_result(name).certificate
    return module.render(opened(json.loads(text)))


def test_coq_accepts_a_theorem_for_each_requirement(tmp_path):
    end, modules = "End Checker.\n", []
    for number, (name, (problem, _)) in enumerate(FOUND.items()):
        checks = (f"Check requirement_{k + 1}.\n" for k in range(problem.count("require")))
        body = exported(coq, name).partition(end)[2] + "".join(checks)
        modules.append(f"Module Sample{number}.\n{body}End Sample{number}.\n")
    run = coqc(exported(coq, "prove") + "".join(modules), tmp_path)
    assert (run.returncode, run.stderr) == (0, "")


def test_coq_shows_the_values_and_puts_them_in():
    text = " ".join(exported(coq, "barrier").split())
    assert "(* The values: B = x^2 + y^2 g = 2.25 *)" in text
    assert (
        "where B = 6 *) Theorem requirement_3 : forall x y : R, x^2 + y^2 = 6 -> "
        "-2 * x^2 - 2 * y^2 <= -1."
    ) in text


@pytest.mark.parametrize("name", [*FOUND, "prove"])
def test_z3_and_sympy_check_every_identity(name, tmp_path, capsys, monkeypatch):
    script = exported(smtlib, name)
    assert answer(script) == "unsat"
    monkeypatch.setattr(sys, "set_int_max_str_digits", lambda _: None)
    (path := tmp_path / "check.py").write_text(exported(sympy_script, name), encoding="utf-8")
    runpy.run_path(str(path))
    checked = capsys.readouterr().out
    for k in range(FOUND[name][0].count("require") if name in FOUND else 0):
        assert f"identity at /proofs/{k}" in script
        assert f"identity at /proofs/{k}" in checked


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("barrier", r"\section*{Requirement 3, with the values put in}"),
        ("barrier", r"\text{where } B = 6"),
        ("names", r"{\lambda} = R^{2} + \mathit{fun}^{2}"),
        ("matrix", r"[[c, x], [x, 1]]\text{ is psd}"),
        ("prove", "[x^{2} + 1, x]"),
    ],
)
def test_latex(name, expected):
    text = exported(latex, name)
    assert text.isascii()
    assert expected in " ".join(text.split())


@pytest.mark.parametrize("to", ["coq", "smtlib", "latex", "sympy"])
def test_complete_and_problem_keep_their_meaning(to, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(result, problem, *more):
        (tmp_path / "c.json").write_text(result.certificate)
        (tmp_path / "p.pop").write_text(problem)
        return main(["export", "c.json", "--to", to, "-o", "out.v", "--complete", *more])

    problem, result = FOUND["number"][0], found_result("number")
    assert run(conditional_result(), problem) == 3
    assert "left out: the gradient reduction" in capsys.readouterr().err
    assert run(result, problem.replace("x <= 2", "x <= 3"), "--problem", "p.pop") == 2
    assert not (tmp_path / "out.v").exists()
    assert run(result, problem, "--problem", "p.pop") == 0
    assert "rho" in (tmp_path / "out.v").read_text("utf-8")


def test_a_requirement_with_a_gap_gets_no_theorem():
    text = coq.render(opened(json.loads(conditional_result().certificate)))
    assert "Theorem requirement_1 " not in text
    assert "Theorem requirement_1_partial_1 " in text
    assert "Theorem requirement_2 " in text
