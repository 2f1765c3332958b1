import time
from types import SimpleNamespace

from flint import fmpq

from sosproof.points.incumbent import Incumbent
from sosproof.strategy.last_resort import LastResort
from sosverify.scope import Scope
from tests.support import options, parse, problem, solved
from tests.waiting import PATIENCE

# Its only real points are singular, irrational and far from the origin.
THIN = "(x^2 - 2000003)^2 + (x*y - 1)^2 = 0"
AMPLE = options(time_limit=10 * PATIENCE)  # of which it gets a tenth


def test_finds_an_algebraic_counterexample_after_the_other_searches():
    read = parse(problem("prove y < 0", THIN))
    *others, point = LastResort(read, AMPLE).after([None, None], read.goal)
    assert others == [None, None]
    assert point.node["kind"] == "algebraic"
    assert point.satisfies([*read.constraints, read.goal.negation()], read.variables)


def test_takes_one_turn_after_a_sixth_of_the_time_limit(monkeypatch):
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now)
    monkeypatch.setattr("sosproof.strategy.last_resort.time", clock)
    monkeypatch.setattr("sosproof.strategy.last_resort.within", lambda seconds, work: "turn")

    def others():
        for clock.now in (1, 9, 11, 50):
            yield clock.now

    read = parse(problem("prove y < 0", THIN))
    resort = LastResort(read, options(time_limit=60))
    assert list(resort.after(others(), read.goal)) == [1, 9, 11, "turn", 50]


def test_certify_refutes_with_it():
    assert solved(problem("prove y < 0", THIN), time_limit=3).status == "refuted"


def test_keeps_out_of_a_named_method():
    read = parse(problem("prove y < 0", THIN))
    assert list(LastResort(read, options(method="direct")).after([], read.goal)) == []


def test_offers_the_sharp_value_once_and_not_early():
    read = parse(problem("minimize y^2", THIN))
    objective, scope = read.goal.polynomial, Scope(read.variables).assuming(*read.constraints)
    resort, incumbent = LastResort(read, AMPLE), Incumbent(objective, scope, fmpq(1, 10**6))
    budgets = (1, AMPLE.seconds, AMPLE.seconds)
    found = [resort.bound(objective, incumbent, budget) for budget in budgets]
    assert found == [None, fmpq(1, 2000003), None]
    assert incumbent.value == fmpq(1, 2000003)


def test_work_that_ignores_its_deadline_does_not_hold_up_the_other_searches(monkeypatch):
    monkeypatch.setattr("sosproof.exact.region.find_point", lambda *_: time.sleep(3600))
    read = parse(problem("prove y < 0", THIN))
    monkeypatch.setattr("sosproof.strategy.last_resort._WAIT_SHARE", 0)
    resort = LastResort(read, options(time_limit=1e-9))
    assert list(resort.after(["first", "second"], read.goal)) == ["first", None, "second"]
