"""Each finding of these tasks goes through the verifier."""

import random
import subprocess
import sys

import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from sosproof.engines import intervals
from sosproof.presolve import box
from sosproof.proof.points import rational_point
from sosproof.search import loop
from sosproof.search.engine import Role
from sosproof.search.task import PrimalBound
from sosverify.limits import JSON_DEPTH
from tests.support import examples, only, problem, task_of, visited

EXACT, ALL = ("intervals",), ("intervals", "linear_bound")


def after(engines, goal, *constraints, point=None, **chosen):
    task = task_of(problem(goal, *constraints), **chosen)
    if point:
        value, coordinates = point
        task.report(PrimalBound(value, rational_point(coordinates, task.scope.variables)))
    with pytest.MonkeyPatch.context() as patch:
        only(patch, *engines)
        assert loop.SCHEDULE
        return visited(task, Role.OBJECTIVE)


@pytest.mark.parametrize(
    ("objective", "constraints", "expected"),
    [
        ("-x^2", ["x + y <= 3", "x >= 0", "y >= 1"], -4),
        ("x", ["(x - 1)^2 + (y + 2)^2 <= 4"], -1),
        ("x*y", ["x^4 + y^6 <= 1"], -1),
        ("x", ["x*(x - 1) = 0"], 0),
        ("-x", ["x*y <= 6", "y >= 2"], -3),
        ("-x", ["x*y <= -6", "2 <= y <= 3"], 2),
        ("x/y", ["-1 <= x <= 1", "2 <= y <= 3"], fmpq(-1, 2)),
        ("1/(3 + x + y)", ["-1 <= x <= 1", "-1 <= y <= 1"], fmpq(1, 5)),
        ("sqrt(x)", ["4 <= x <= 9"], 2),
        ("-max(x, 2*y)", ["0 <= x <= 1", "0 <= y <= 1"], -2),
        ("-abs(x)", ["-3 <= x <= 1"], -3),
        ("x", ["x = 2 or x = 5 or x^2 <= -1"], 2),
    ],
)
def test_propagation_finds_the_box(objective, constraints, expected):
    assert after(EXACT, f"minimize {objective}", *constraints).dual.value == expected


def test_an_irrational_side_is_a_short_number():
    bound = after(EXACT, "minimize x", "x^2 <= 2").dual.value
    assert 2 < bound**2 < fmpq(201, 100)
    assert bound.q <= 10**4


@pytest.mark.parametrize(
    ("engines", "constraints"),
    [
        (EXACT, ["x >= 1", "x <= 0"]),
        (EXACT, ["x + y > 1", "x + y < 1"]),
        (EXACT, ["x^2 + y^2 <= 1", "x*y >= 2"]),
        (ALL, ["x^2 + y^2 + z <= 1", "x^2 + y^2 + z >= 2"]),
    ],
)
def test_infeasibility_is_a_proof(engines, constraints):
    assert after(engines, "minimize x", *constraints).proof


def test_more_sides_than_a_proof_can_nest(monkeypatch):
    monkeypatch.setattr(box.Tuning, "spare_depth", JSON_DEPTH - 3 * 30)
    objective = " + ".join(f"x{i}*x{i + 1}" for i in range(39))
    task = after(EXACT, f"minimize {objective}", *(f"x{i}^2 <= 1" for i in range(40)))
    assert task.dual.value == -39


def test_bounds_that_square_each_other_end():
    chain = [f"x{i + 1} >= x{i}^2" for i in range(60)]
    assert after(ALL, "minimize x0", "x0 >= 2", "x0 >= x60", *chain).dual.value >= 2


@pytest.mark.parametrize("size", ["10^400", "1/10^400"])
def test_numbers_past_the_range_of_floats(size):
    task = after(ALL, "minimize x*y - x^2 + x*z^2", f"0 <= x <= {size}", "y^2 <= 1", "x + y <= z")
    assert task.dual


@pytest.mark.parametrize("chosen", [{"order": 2}, {"method": "kkt"}])
def test_a_prescribed_relaxation_is_left_alone(chosen):
    assert after(ALL, "minimize x", "0 <= x <= 1", **chosen).dual is None


def test_an_infimum_that_is_not_attained_is_still_exact():
    task = after(EXACT, "minimize x + y", "x + 2*y > 1", "2*x + y > 1")
    assert (task.dual.value, task.primal) == (fmpq(2, 3), None)


@pytest.mark.parametrize("seed", range(6))
def test_both_solvers_find_the_same_exact_vertex(seed, monkeypatch):
    draw = random.Random(seed).randint
    forms = [" + ".join(f"({draw(-9, 9)})*x{j}" for j in range(8)) for _ in range(30)]
    rows = [f"{form} <= {draw(1, 9)}" for form in forms[2:]]
    stated = f"minimize {forms[0]}", f"{forms[1]} = 0", *rows
    exact = after(EXACT, *stated)
    monkeypatch.setattr(intervals.Tuning, "most_entries", 0)
    rounded = after(ALL, *stated)
    assert exact.dual.value == exact.primal.value == rounded.dual.value == rounded.primal.value


def test_a_small_linear_program_needs_no_numpy():
    code = (
        "import sys; from sosproof.engines.intervals import ExactSimplex, BoxBound;"
        "assert not {'numpy', 'highspy'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_polytope_that_propagation_cannot_bound():
    stated = "minimize -x^2 - y^2", "2*x - y <= 1", "2*y - x <= 1", "x >= 0", "y >= 0"
    assert after(EXACT, *stated).dual is None
    task = after(ALL, *stated)
    assert task.dual.value == task.primal.value == -2


def test_products_of_constraints_close_a_concave_program():
    names = [f"x{i}" for i in range(6)]
    objective = " - ".join(f"{i + 1}*{x}^2" for i, x in enumerate(names))
    task = after(
        ALL, f"minimize -{objective}", f"{' + '.join(names)} = 1", *(f"{x} >= 0" for x in names)
    )
    assert task.dual.value == task.primal.value == -6


def test_a_known_point_shrinks_the_box_until_the_gap_closes():
    stated = "minimize x + y", "x*y >= 4", "1 <= x <= 9", "1 <= y <= 7"
    task = after(ALL, *stated, point=(fmpq(4), {"x": fmpq(2), "y": fmpq(2)}), tolerance="1e-4")
    assert task.is_settled
    assert task.box.range((("x", 1),))[1] > 8  # the task's own box assumes no cutoff


MONOMIALS = ["1", "x", "y", "z", "x^2", "y^2", "x*y", "y*z", "x^3", "x*y*z", "x^2*z^2"]
TERMS = st.lists(st.tuples(st.integers(-3, 3), st.sampled_from(MONOMIALS)), min_size=1, max_size=4)
SUMS = TERMS.map(lambda terms: " + ".join(f"({c})*{m}" for c, m in terms))
RELATIONS = st.builds("{} {} 1".format, SUMS, st.sampled_from(["<=", ">=", "=", "<", "!="]))
FORMULAS = RELATIONS | st.builds("{} or {}".format, RELATIONS, RELATIONS)


@examples(60)
@given(SUMS, st.lists(FORMULAS, max_size=3), st.booleans())
def test_every_proof_verifies_and_a_bounded_problem_has_one(objective, constraints, is_bounded):
    ball = "x^2 + (y - 1)^2 + z^2 <= 5" if is_bounded else "x + y + z >= -1"
    task = after(ALL, f"minimize {objective}", ball, *constraints)
    assert task.dual or task.proof or not is_bounded
