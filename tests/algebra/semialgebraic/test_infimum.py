import json
import os
import subprocess
import sys
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import pytest
import sympy

import sosproof
from benchmarks.infimum import family
from sosproof.cli import main
from sosproof.runtime import supervisor
from sosverify import verify
from tests.support import problem
from tests.waiting import PATIENCE, running_out, wait_for

CIRCLE = problem("maximize x + y", "x^2 + y^2 = 1")


def hard_problem():
    objective, equation = family((7, 3, 4, 1), True)
    return problem(f"minimize {objective}", f"{equation} = 0")


def at(coefficients, value):
    return sum(int(c) * value**k for k, c in enumerate(coefficients))


def test_json_describes_the_value_and_the_optimizer(engine, monkeypatch, capsys):
    monkeypatch.setenv("SOSPROOF_ENGINE", engine.name)
    assert main(["infimum", "-e", CIRCLE, "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    low, high = map(Fraction, answer["interval"])
    assert (answer["status"], answer["engine"], answer["attained"]) == ("finite", engine.name, True)
    assert answer["polynomial"] == ["-2", "0", "1"]
    assert 0 < low < high <= low + Fraction(1, 10**12)
    assert low**2 < 2 < high**2
    exact = answer["parametrization"]
    root = Fraction(exact["interval"][0])
    for name in "xy":
        coordinate = at(exact["numerators"][name], root) / at(exact["denominator"], root)
        assert answer["optimizer"][name] == pytest.approx(0.5**0.5) == float(coordinate)


def test_summary_and_certificate(tmp_path, capsys):
    path = tmp_path / "circle.json"
    assert main(["infimum", "-e", CIRCLE, "-o", str(path)]) == 0
    shown = capsys.readouterr().out
    assert "the supremum is sqrt(2), and is attained" in shown
    assert "not on sosverify" in shown
    report = verify(path, CIRCLE)
    assert report.lower**2 < 2 < report.upper**2 < 2 + 1e-5


def test_sympy_input():
    x, y = sympy.symbols("x y")
    answer = sosproof.infimum(minimize=x, subject_to=[sympy.Eq(x * y**2, 1)])
    assert (answer.polynomial, answer.interval, answer.attained) == ((0, 1), (0, 0), False)
    assert answer.optimizer is None


def test_a_verified_bound_settles_a_problem_with_no_bounded_sublevel_set():
    answer = sosproof.infimum("minimize (x*y - z)^2 + (x - w)^2 + 1")
    assert (answer.closed_form, answer.attained) == ("1", True)
    assert "verified bound" in answer.method


@pytest.mark.parametrize(
    "arguments",
    [["-e", "prove x^2 >= 0"], ["-e", "minimize sin(x)"], ["-e", CIRCLE, "--time-limit", "0"]],
)
def test_bad_input(arguments, capsys):
    assert main(["infimum", *arguments, "--json"]) == 2
    assert json.loads(capsys.readouterr().out)["status"] == "error"


def test_without_msolve_a_large_problem_says_what_to_install(monkeypatch):
    monkeypatch.setenv("SOSPROOF_ENGINE", "python-flint")
    engines = []

    def watched(*given):
        return supervisor.supervise(*given[:-1], lambda _, best: engines.append(best.engine))

    monkeypatch.setattr("sosproof.api.infimum.supervise", watched)
    monkeypatch.setattr(supervisor, "time", running_out(lambda: any(engines)))
    answer = sosproof.infimum(hard_problem(), time_limit=PATIENCE)
    assert answer.status == "unknown"
    assert "time limit" in answer.reason
    assert "sosproof[msolve]" in answer.reason


def programs_in(folder):
    """The names of the other processes that work there."""
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if int(process.name) != os.getpid() and (process / "cwd").readlink() == folder:
                found.append((process / "comm").read_text().strip())
    return found


@pytest.mark.usefixtures("msolve")
def test_the_time_limit_leaves_nothing_behind(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr(supervisor, "time", running_out(lambda: "msolve" in programs_in(tmp_path)))
    assert main(["infimum", "-e", hard_problem(), "--time-limit", str(2 * PATIENCE)]) == 3
    assert "time limit" in capsys.readouterr().out
    wait_for(lambda: not programs_in(tmp_path))
    assert not list(tmp_path.iterdir())


def test_importing_the_package_loads_no_arithmetic():
    code = "import sys, sosproof; print({'flint', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
