"""The loop, with engines made up for it."""

import math
import re
import sys
from pathlib import Path
from types import ModuleType

import pytest

from sosproof.proof.points import rational_point
from sosproof.runtime.recursion import below, depth_first
from sosproof.search import loop
from sosproof.search.engine import Engine, Role
from sosproof.search.schedule import SCHEDULE, Row
from tests.support import solved, task_of, visited

MANUAL = (Path(__file__).parents[2] / "docs" / "architecture.md").read_text("utf-8")


@pytest.fixture
def engines(monkeypatch):
    """A module of engines, which the schedule can name."""
    module = ModuleType("sosproof.engines.made_up")
    monkeypatch.setitem(sys.modules, module.__name__, module)
    return module


@pytest.fixture
def scheduled(engines, monkeypatch):
    """Sets a schedule of (cost, columns) and gives the list of the turns that are taken."""
    turns = []

    def schedule(*rows):
        for number, (cost, _) in enumerate(rows):

            def run(self, turn):
                turns.append((self.name, turn.round, round(turn.budget, 3)))

            body = {"name": f"E{number}", "run": run, "cost": lambda *_, cost=cost: cost}
            setattr(engines, f"E{number}", type("MadeUp", (Engine,), body))
        table = [Row(f"made_up.E{k}", Role.CLAIM, **columns) for k, (_, columns) in enumerate(rows)]
        monkeypatch.setattr(loop, "SCHEDULE", table)
        return turns

    return schedule


def test_an_engine_runs_when_it_applies_and_the_budget_has_reached_its_cost(scheduled):
    turns = scheduled((None, {}), (0.3, {}), (0, {"share": 1 / 2, "first_round": 2}))
    loop.solve(task_of("prove x >= 0", time_limit=0.25))
    assert turns == [("E1", 1, 0.36), ("E1", 2, 1.0), ("E2", 2, 0.5)]


@pytest.mark.parametrize(
    ("cost", "leaves", "budgets"), [(None, 0, [1]), (math.inf, 0, []), (math.inf, 1 / 4, [0.25])]
)
def test_an_engine_that_applies_leaves_its_share_to_the_rest(scheduled, cost, leaves, budgets):
    turns = scheduled((cost, {"leaves": leaves}), (0, {}))
    visited(task_of("prove x >= 0"), Role.CLAIM)
    assert [budget for *_, budget in turns] == budgets


def test_a_settled_task_gets_no_more_turns(scheduled):
    turns, task = scheduled((0, {})), task_of("prove x > 0")
    task.report(rational_point({}, ["x"]))
    loop.solve(task)
    assert turns == []


def test_the_manual_s_engine_works_as_it_stands(engines, monkeypatch):
    (source,) = re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL)
    exec(source, vars(engines))
    monkeypatch.setattr(loop, "SCHEDULE", [Row("made_up.Origin", Role.CLAIM)])
    assert solved("prove x*y > 0").counterexample == {"x": 0, "y": 0}
    task = task_of("prove x*y >= 0")
    loop.solve(task)
    assert (task.point, task.context.statistics.engines["origin"].calls) == (None, 1)


def test_the_manual_lists_every_engine():
    names = {loop._engine(task_of("minimize x"), row).name for row in SCHEDULE}
    assert [name for name in sorted(names) if f"| {name} |" not in MANUAL] == []


def test_a_search_may_be_far_deeper_than_the_stack():
    def count(levels):
        return levels and 1 + (yield from below(count(levels - 1)))

    assert depth_first(count(50_000)) == 50_000


def test_an_error_closes_every_search_above_it():
    closed = []

    def search(levels):
        try:
            yield search(levels - 1) if levels else 1 / 0
        finally:
            closed.append(levels)

    with pytest.raises(ZeroDivisionError):
        depth_first(search(2))
    assert closed == [0, 1, 2]


def chain(length):
    """Its proof opens one disjunction within another."""
    steps = (f"x{k} < 0 or x{k + 1} >= 0" for k in range(length))
    return f"prove x{length} >= 0 s.t. x0 >= 0; " + "; ".join(steps)


def test_a_deep_proof_is_kept():
    assert solved(chain(520), method="direct").status == "proved"


def test_a_proof_too_deep_for_the_verifier_names_the_limit(monkeypatch):
    monkeypatch.setattr("sosverify.limits.JSON_DEPTH", 40)
    result = solved(chain(30), method="direct")
    assert result.status == "unknown"
    assert "the depth of the proof" in result.reason
    assert "--limit-factor" in result.reason


def test_a_feasible_point_is_reported_without_a_bound(monkeypatch):
    rows = [row for row in SCHEDULE if row.engine.startswith(("presolve", "multistart"))]
    monkeypatch.setattr(loop, "SCHEDULE", rows)
    result = solved("maximize t s.t. t = 3 - (x - 2)^2", time_limit=0.03)
    assert (result.status, result.feasible_value) == ("unknown", 3)
    assert result.feasible_point == {"t": 3, "x": 2}
    assert result.reason.startswith("there is a feasible point, but no bound")
