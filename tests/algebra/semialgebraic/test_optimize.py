import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from sosproof.algebra.numbers import rational
from sosproof.algebra.ring import Ring
from sosproof.algebra.roots import compare, rational_root
from sosproof.algebra.semialgebraic.buchberger import Buchberger
from sosproof.algebra.semialgebraic.closed_form import closed_form
from sosproof.algebra.semialgebraic.msolve import Msolve, find_msolve
from sosproof.algebra.semialgebraic.optimize import Optimizer
from sosproof.algebra.semialgebraic.region import Region, regions
from tests.support import PLANE, examples, parse, plane_polynomials, problem, solved
from tests.waiting import PATIENCE

X, Y = PLANE.context.gens()

CASES = [
    ("(x*y - 1)^2 + x^2", [], "0", False),
    ("x^2*(x*y - 1)^2", [], "0", True),
    ("1 + x^4*y^2 + x^2*y^4 - 3*x^2*y^2", [], "0", True),
    ("x*y", [], "unbounded", None),
    ("x^2 + y", [], "unbounded", None),
    ("(1000*x - 1001*y)*(1000*x - 1002*y)", [], "unbounded", None),
    ("-y", ["x^2 <= 1", "y <= x^2"], "-1", True),
    ("3", [], "3", True),
    ("3", ["1 < 0"], "infeasible", None),
    ("x", ["x*y^2 = 1"], "0", False),
    ("x^2", ["x*y^2 = y + 1", "y >= 1"], "0", False),
    ("x + y", ["x^2 + y^2 = 1"], "-sqrt(2)", True),
    ("x + y", ["(x^2 + y^2 - 1)^2 = 0"], "-sqrt(2)", True),
    ("x + y", ["x^2 = 2", "y^2 = 8"], "-3*sqrt(2)", True),
    ("x", ["x^2 + y^2 + x + 1 = 0"], "infeasible", None),
    ("x", ["y^2 = x^3"], "0", True),
    ("x", ["y^2 = x^2*(x - 1)"], "0", True),
    ("(z + 1)^2 + x^2 + y^2", ["x^2 = z*y^2"], "0", True),  # on the handle of Whitney's umbrella
    ("z^2 + (x - 1)^2 + (y - 1)^2", ["x*z = 0", "y*z = 0", "z >= 1"], "3", True),
    ("x + y + z", ["x*y = z^2", "x^2 = y*z", "y^2 = x*z", "x >= 1"], "3", True),
    ("x", ["x > 0"], "0", False),
    ("x^2", ["x != 0"], "0", False),
    ("x", ["x^2 < 0"], "infeasible", None),
    ("x", ["x^2*(x - 1) > 0"], "1", False),  # not the value on the weakened set
    ("x", ["x^2*(x - 1) >= 0"], "0", True),
    ("x", ["y^2 = x^2*(x - 1)", "y > 0"], "1", False),
    ("x^2", ["y > x"], "0", True),
    ("x + y", ["x*y >= 1", "x > 0"], "2", True),
    ("x^2 + y^2", ["x*y > 0"], "0", False),
]


def described(outcome):
    if outcome.value is None:
        return outcome.status, None
    return closed_form(outcome.value), outcome.minimizer is not None


@pytest.mark.parametrize("short_cuts", [True, False])
@pytest.mark.parametrize(("objective", "constraints", "value", "attained"), CASES)
def test_known_infima(engine, short_cuts, objective, constraints, value, attained):
    read = parse(problem(f"minimize {objective}", *constraints))
    ring = Ring(read.variables)
    function, (region,) = ring.lift(read.goal.polynomial), regions(ring, read.constraints)
    outcome = Optimizer(engine, PATIENCE, short_cuts).minimize([region], function)
    assert described(outcome) == (value, attained)
    if attained:
        assert region.satisfies_inequalities(outcome.minimizer)
        assert not any(map(outcome.minimizer.sign, region.zero))
        assert compare(outcome.minimizer.value(function), outcome.value) == 0


@pytest.mark.parametrize(("shift", "expected"), [(0, ("0", True)), (1, ("0", False))])
def test_a_disjunction_takes_the_best_case(engine, shift, expected):
    formulas = [parse(f"prove x > 0 or x = {shift} or x^2 < -1").goal]
    outcome = Optimizer(engine, PATIENCE).minimize(regions(PLANE, formulas), X)
    assert described(outcome) == expected


def status_that_certify_agrees_with(objective, bounds, matrix):
    program = find_msolve()
    optimizer = Optimizer(Msolve(program) if program else Buchberger(), PATIENCE)
    images = (matrix[0] * X + matrix[1] * Y, matrix[2] * X + matrix[3] * Y + fmpq(1, 2))
    first, second = (
        optimizer.minimize([Region(PLANE.context, (), tuple(rest))], function)
        for function, *rest in (
            [objective, *bounds],
            [p.compose(*images) for p in (objective, *bounds)],
        )
    )
    assert (first.status, bool(first.minimizer)) == (second.status, bool(second.minimizer))
    lines = (f"{PLANE.lower(bound)} >= 0" for bound in bounds)
    # A named method keeps certify from asking the exact algorithm.
    text = problem(f"minimize {PLANE.lower(objective)}", *lines)
    checked = solved(text, method="direct", time_limit=0.2)
    if first.value is not None:
        assert compare(first.value, second.value) == 0
        assert checked.status == "bounded"
        assert compare(rational_root(rational(checked.lower)), first.value) <= 0
        assert compare(first.value, rational_root(rational(checked.upper))) <= 0
    else:
        assert checked.status in (first.status, "unknown")
    return checked.status


def test_agrees_with_certify_in_any_coordinates():
    statuses = []

    @examples(15)
    @given(
        st.one_of(
            plane_polynomials(3, 3),
            st.builds(lambda p, q: p**2 + q**2, plane_polynomials(2, 2), plane_polynomials(1, 2)),
        ),
        st.lists(plane_polynomials(2, 3).map(lambda p: p + 4 - X**2 - Y**2), max_size=1),
        st.sampled_from([(1, 1, 0, 1), (2, -1, 1, 3), (0, 1, -1, 2)]),
    )
    def compare_one(objective, bounds, matrix):
        statuses.append(status_that_certify_agrees_with(objective, bounds, matrix))

    compare_one()
    assert statuses.count("unknown") <= len(statuses) // 5, statuses
