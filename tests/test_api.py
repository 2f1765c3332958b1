import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
import sympy

from sosproof import InputError, certify
from tests.problems import DISC, HYPERBOLAS
from tests.support import assert_verified, problem

x, y = sympy.symbols("x y")


def test_path_gives_a_typed_result_and_prints_nothing(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    path = tmp_path / "disc.pop"
    path.write_text(DISC)
    result = certify(path, solver="SCS", tolerance=1e-8)
    assert_verified(result, DISC)
    assert isinstance(result.lower, Fraction)
    assert result.upper - result.lower < 2e-8
    assert result.seconds > 0
    assert capfd.readouterr() == ("", "")
    assert list(tmp_path.iterdir()) == [path]


def test_sympy_objective_and_constraints():
    result = certify(maximize=x * y, subject_to=[sympy.Eq(x + y, 1)])
    assert result.lower == result.upper == Fraction(1, 4)
    assert_verified(result, problem("maximize x*y", "x + y = 1"))


def test_numbers_may_be_numpy_s():
    assert certify(DISC, order=np.int64(1), time_limit=np.int64(60)).relaxation.order == 1


def test_same_input_gives_the_same_certificate_even_from_threads():
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(certify, [HYPERBOLAS] * 2)
    assert first.status == "bounded"
    assert (first.certificate, first.optimizers) == (second.certificate, second.optimizers)


def test_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text("import sosproof\nprint(sosproof.certify('prove x^2 >= 0').status)\n")
    run = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    assert (run.returncode, run.stdout, run.stderr) == (0, "proved\n", "")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"problem": None}, "exactly one"),
        ({"minimize": x}, "exactly one"),
        ({"problem": "minimize sin(x)"}, "polynomial"),
        ({"subject_to": [x >= 0]}, "subject to"),
        ({"method": "newton"}, "unknown method"),
        ({"order": 0}, "order"),
        ({"order": 1.5}, "order"),
        ({"tolerance": 0}, "tolerance"),
        ({"tolerance": -1e-6}, "tolerance"),
        ({"tolerance": float("nan")}, "tolerance"),
        ({"time_limit": 0}, "time limit"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"assume": "convex"}, "assumed"),
        ({"assume": "generic", "method": "gradient"}, "polar"),
    ],
)
def test_bad_argument_raises_input_error(arguments, message):
    with pytest.raises(InputError, match=message):
        certify(**{"problem": DISC} | arguments)
