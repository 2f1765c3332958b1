import importlib.util
from fractions import Fraction
from unittest.mock import Mock

import numpy as np
import pytest

from sosproof import InputError
from sosproof.backends.sdp import external
from sosproof.backends.sdp.standard import SdpAnswer
from tests.problems import DISC
from tests.support import problem, solved

QUARTIC = problem("prove x^4 + y^4 + x^3*y - 3*x*y + x + 4 >= 0")


@pytest.mark.parametrize("solver", ["clarabel", "scs", "builtin"])
def test_named_solver_is_the_one_used(solver, monkeypatch):
    spies = {name: Mock(wraps=getattr(external, name)) for name in ("clarabel", "scs")}
    for name, spy in spies.items():
        monkeypatch.setattr(external, name, spy)
    assert solved(QUARTIC, solver=solver).status == "proved"
    assert {name for name, spy in spies.items() if spy.called} == {solver} - {"builtin"}


@pytest.mark.parametrize("solver", ["clarabel", "scs", "builtin"])
def test_each_solver_meets_the_tolerance(solver):
    result = solved(DISC, solver=solver)
    assert result.upper - result.lower <= Fraction(2, 10**6)


def test_a_solver_through_cvxpy(monkeypatch):
    """No third solver is sure to be installed, so Clarabel takes the way that one would."""
    answers = []

    def through_cvxpy(standard):
        answers.append(external.through_cvxpy(standard, "clarabel"))
        return answers[-1]

    external.require_cvxpy_solver("clarabel")
    monkeypatch.setattr(external, "clarabel", through_cvxpy)
    monkeypatch.setattr("sosproof.sos.rationalize.search.precise_margin", pytest.fail)
    assert solved(QUARTIC, solver="clarabel").status == "proved"
    assert any(answers)


@pytest.mark.skipif(importlib.util.find_spec("mosek") is not None, reason="MOSEK is installed")
def test_missing_solver_says_what_to_do():
    with pytest.raises(InputError, match="pip install mosek"):
        solved("minimize x^2", solver="mosek")


def test_solver_without_semidefinite_cones_is_refused():
    with pytest.raises(InputError, match="cannot solve semidefinite programs"):
        solved("minimize x^2", solver="scipy")


GARBAGE = {
    "nan": lambda shape, rng: np.full(shape, np.nan),
    "zero": lambda shape, rng: np.zeros(shape),
    "noise": lambda shape, rng: rng.normal(size=shape),
    "huge": lambda shape, rng: 1e300 * rng.normal(size=shape),
    "definite": lambda shape, rng: np.eye(shape[0]) / 10 if len(shape) == 2 else np.ones(shape),
}


@pytest.mark.parametrize("kind", GARBAGE)
def test_garbage_never_becomes_a_wrong_answer(kind, monkeypatch):
    rng, fill = np.random.default_rng(0), GARBAGE[kind]

    def garbage(standard):
        blocks = [fill((cone.side, cone.side), rng) for cone in standard.cones]
        return SdpAnswer([(b + b.T) / 2 for b in blocks], fill(standard.matrices[1].shape, rng))

    monkeypatch.setattr(external, "clarabel", garbage)
    chosen = {"solver": "clarabel", "time_limit": 0.03}
    assert solved(QUARTIC, **chosen).status in ("proved", "unknown")
    result = solved(DISC, **chosen)
    assert result.status == "unknown" or (result.lower < 0 and result.lower**2 > 2)
