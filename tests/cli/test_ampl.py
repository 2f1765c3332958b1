"""`sosproof STUB -AMPL`, called by Pyomo and directly."""

import os
import shlex
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import sosverify.cli
from sosproof import cli
from sosproof.cli import ampl
from sosproof.result import Result
from sosproof.runtime.messages import CRASHED
from sosverify import verify

pyo = pytest.importorskip("pyomo.environ")


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.delenv("sosproof_options", raising=False)


def model_of(objective, *constraints):
    model = pyo.ConcreteModel()
    model.x, model.y, model.rows = pyo.Var(), pyo.Var(), pyo.ConstraintList()
    model.goal = pyo.Objective(expr=objective(model.x, model.y))
    for constraint in constraints:
        model.rows.add(constraint(model.x, model.y))
    return model


def line():
    return model_of(lambda x, y: x + 2 * y, lambda x, y: x + y == 3, lambda x, y: y >= 1)


def test_pyomo_gets_the_optimum_and_a_command_that_checks_it(tmp_path):
    solver, model = pyo.SolverFactory("asl:sosproof"), line()
    assert solver.available()
    options = {"certificate": "my proof.json.gz", "time_limit": 100}
    results = solver.solve(model, options=options, symbolic_solver_labels=True)
    assert pyo.check_optimal_termination(results)
    assert (model.x.value, model.y.value) == (2, 1)
    assert "lower bound 4 and upper bound 4" in results.solver.message
    command = shlex.split(results.solver.message.partition("with sosverify ")[2])
    assert sosverify.cli.main([*command, "--lower", "4"]) == 0
    assert (tmp_path / "my proof.cert.col").read_text().split() == ["x", "y"]


@pytest.mark.parametrize(("status", "most"), [("infeasible", -1), ("unbounded", 1)])
def test_pyomo_hears_what_else_is_certified(status, most, tmp_path):
    model = model_of(lambda x, y: y, lambda x, y: x >= 0, lambda x, y: x <= most)
    results = pyo.SolverFactory("asl:sosproof").solve(model, load_solutions=False)
    assert str(results.solver.termination_condition) == status
    (certificate,), (copy,) = tmp_path.glob("*.cert.json"), tmp_path.glob("*.cert.nl")
    assert verify(certificate, copy).status == status


def test_pyomo_hears_of_the_time_limit():
    model = line()
    results = pyo.SolverFactory("asl:sosproof").solve(model, options={"time_limit": 1e-9})
    assert str(results.solver.termination_condition) == "maxIterations"
    assert "time limit" in results.solver.message
    assert "no certificate" in results.solver.message
    assert model.x.value is None or model.x.value + model.y.value == 3


POINT = {"feasible_point": {"v0": 0.5, "v1": 2.5}}


@pytest.mark.parametrize(
    ("status", "fields", "code"),
    [
        ("bounded", {"lower": Fraction(999), "upper": Fraction(1000), **POINT}, 0),
        ("bounded", {"lower": Fraction(998), "upper": Fraction(1000), **POINT}, 400),
        ("bounded", {"lower": Fraction(1)}, 470),
        ("conditional", {"lower": Fraction(1), "upper": Fraction(1), **POINT}, 400),
        ("unknown", POINT, 400),
        ("unknown", {"reason": f"{CRASHED} (starting)"}, 500),
    ],
)
def test_optimal_only_when_the_certified_gap_is_closed(status, fields, code, monkeypatch):
    line().write("m.nl")
    monkeypatch.setattr(ampl, "search", lambda *_: (Result(status, "auto", **fields), False))
    assert cli.main(["m", "-AMPL", "tolerance=1e-3"]) == 0
    message, numbers = Path("m.sol").read_text().split("\n\nOptions\n")
    values = "2 0.5 2.5" if "feasible_point" in fields else "0"
    assert " ".join(numbers.split()) == f"3 1 1 0 2 0 2 {values} objno 0 {code}"
    assert ("certified lower" in message) == (status == "bounded")


def test_options_come_from_the_environment_and_then_the_command(monkeypatch):
    line().write("m.nl")
    Path("a b.cert.col").write_text("of another model")
    monkeypatch.setenv("sosproof_options", "time_limit 100 certificate = 'a b.json' tolerance=x")
    assert cli.main(["m.nl", "-AMPL", "tolerance=1e-3"]) == 0
    assert cli.main(["m.nl", "-AMPL", "tolerance=1e-3", "certificate=none"]) == 0
    assert sorted(os.listdir()) == ["a b.cert.nl", "a b.json", "m.nl", "m.sol"]
    assert Path("a b.cert.nl").read_bytes() == Path("m.nl").read_bytes()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-AMPL", "needs a model"),
        ("other -AMPL", "cannot read other.nl"),
        ("m -AMPL gap=1", "unknown option 'gap': choose from time_limit"),
        ("m -AMPL time_limit", "needs a value"),
        ("m -AMPL time_limit=soon", "time_limit must be a number"),
        ("m -AMPL certificate=m.nl", "would overwrite an input"),
        ("m -AMPL certificate=no/c.json", "its folder does not exist"),
        ("curved -AMPL", "curved.nl: line 12: tanh (o37) is not supported"),
    ],
)
def test_bad_input_is_an_error_and_leaves_no_answer(words, message, capsys):
    line().write("m.nl")
    model_of(lambda x, y: pyo.tanh(x)).write("curved.nl")
    assert cli.main(words.split()) == 2
    assert message in capsys.readouterr().err
    assert sorted(os.listdir()) == ["curved.nl", "m.nl"]
