import time

import pytest
from flint import fmpq

from sosproof.engines.real_algebra import Tuning
from sosproof.search.engine import Role
from tests.support import only, problem, solved, task_of, visited
from tests.waiting import PATIENCE

# Its only real points are singular, irrational and far from the origin.
THIN = "(x^2 - 2000003)^2 + (x*y - 1)^2 = 0"
AMPLE = 10 * PATIENCE  # of which it gets a tenth


@pytest.fixture
def alone(monkeypatch):
    only(monkeypatch, "real_algebra")


@pytest.mark.usefixtures("alone")
def test_finds_an_algebraic_counterexample_once_the_budget_is_a_seventh_of_the_limit():
    task = task_of(problem("prove y < 0", THIN), time_limit=AMPLE)
    assert visited(task, Role.CLAIM, AMPLE / 8).point is None
    assert visited(task, Role.CLAIM, AMPLE / 6).point.node["kind"] == "algebraic"


def test_certify_refutes_with_it():
    assert solved(problem("prove y < 0", THIN), time_limit=3).status == "refuted"


@pytest.mark.usefixtures("alone")
def test_keeps_out_of_a_named_method():
    task = visited(task_of(problem("prove y < 0", THIN), method="direct"), Role.CLAIM, AMPLE)
    assert (task.point, task.context.statistics.table()) == (None, {})


@pytest.mark.usefixtures("alone")
def test_offers_the_sharp_value_and_takes_one_turn():
    task = task_of(problem("minimize y^2", THIN), time_limit=AMPLE)
    for _ in range(2):
        visited(task, Role.OBJECTIVE, AMPLE)
    assert task.primal.value == fmpq(1, 2000003)
    assert [goals for *_, goals in task.context.tasks] == [{task.denial(fmpq(1, 2000003))}]
    assert task.context.statistics.engines["real algebra"].calls == 1


@pytest.mark.usefixtures("alone")
def test_work_that_ignores_its_deadline_does_not_hold_up_the_other_engines(monkeypatch):
    monkeypatch.setattr("sosproof.engines.real_algebra.find_point", lambda *_: time.sleep(3600))
    monkeypatch.setattr(Tuning, "time_share", 1e-9)
    task = visited(task_of(problem("prove y < 0", THIN)), Role.CLAIM, AMPLE)
    assert (task.point, task.context.statistics.engines["real algebra"].calls) == (None, 1)
