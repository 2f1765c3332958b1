import subprocess
import sys

import pytest

from sosproof.search.engine import Role
from tests.support import only, problem, task_of, visited

FALSE = {
    "zeros": problem("prove x^2 + y^2 > 0"),
    "ones": problem("prove a*b*c*d*e*f*g*h*i*j*k*l != 1"),
    "a corner": problem("prove x*y*z < 7*11*13", "5 <= x <= 7", "5 <= y <= 11", "5 <= z <= 13"),
    "between strict bounds": problem("prove x^3 > 2000", "10 < x < 11"),
    "alternatives": problem("prove x*y >= 0 or x^3 < y"),
    "definitions": problem("prove abs(x - 7) + sqrt(25*y) + max(x, 4)/(y + 10) != 11 + 4/11"),
}


@pytest.mark.parametrize("name", FALSE)
def test_a_simple_point_refutes_a_claim(name, monkeypatch):
    only(monkeypatch, "simple_points")
    assert visited(task_of(FALSE[name]), Role.CLAIM).point


@pytest.mark.parametrize("claim", ["prove 1/x^2 > 0", "prove sqrt(x)^2 = x", "prove x^2 >= 0"])
def test_a_term_without_a_rational_value_refutes_nothing(claim, monkeypatch):
    only(monkeypatch, "simple_points")
    assert visited(task_of(problem(claim)), Role.CLAIM).point is None


def test_an_objective_gets_its_lowest_corner(monkeypatch):
    only(monkeypatch, "simple_points")
    task = task_of(problem("minimize x*y", "5 <= x <= 7", "-9 <= y <= -6"))
    assert visited(task, Role.OBJECTIVE).primal.value == -63


def test_exact_searches_need_no_numpy():
    imports = "sys, sosproof.engines.simple_points, sosproof.engines.undercover"
    subprocess.run(
        [sys.executable, "-c", f"import {imports}; sys.exit('numpy' in sys.modules)"], check=True
    )
