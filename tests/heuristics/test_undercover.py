import pytest
from flint import fmpq

from sosproof.backends.budget import Budget
from sosproof.heuristics.simple import holds
from sosproof.heuristics.undercover import Undercover
from sosproof.search.engine import Role
from tests.support import only, problem, task_of, visited

POOLING = problem(
    "minimize 6*a + 16*b + 10*(c + d) - 9*(x + c) - 15*(y + d)",
    "a + b = x + y",
    "q*(x + y) = 3*a + b",
    "q*x + 2*c <= 2.5*(x + c)",
    "q*y + 2*d <= 1.5*(y + d)",
    "x + c <= 100",
    "y + d <= 200",
    "1 <= q <= 3",
    *(f"{flow} >= 0" for flow in "abcdxy"),
)


def search_of(text):
    task = task_of(text)
    return task, Undercover(task.scope, task.objective)


def test_a_cover_leaves_one_factor_of_each_product():
    _, search = search_of(POOLING)
    assert (search.cover(), set(search.cover(["q"]))) == (["q"], {"x", "y"})


def test_there_is_nothing_to_fix_among_squares():
    assert not search_of(problem("minimize x^2*y^2 + z"))[1].has_products


def test_a_pooling_problem_gets_its_optimum_as_a_rational_point(monkeypatch):
    only(monkeypatch, "undercover")
    primal = visited(task_of(POOLING), Role.OBJECTIVE).primal
    assert (primal.value, primal.point.is_rational) == (-400, True)


def test_a_guess_is_repaired_where_the_fixed_side_has_an_equation_of_its_own():
    shares = "p + q + r = 1", "p*u + q*v + r*w = 2", "p*v + q*w + r*u + p*w + q*u + r*v = 5"
    task, search = search_of(problem("minimize u", *shares, *(f"{x} >= 0" for x in "pqruvw")))
    rounded = {"p": 499, "q": 249, "r": 249, "u": 1001, "v": 3001, "w": 3001}
    point = search.near({x: fmpq(v, 1000) for x, v in rounded.items()}, Budget(0))
    assert all(holds(h, point) for h in task.scope.hypotheses)


@pytest.mark.parametrize("size", [2, 3])
def test_a_matrix_is_found_that_conjugates_a_given_one_to_a_nonnegative_one(size, monkeypatch):
    """M A = K M with K >= 0, a positive combination of M's rows, and columns of one sign."""
    only(monkeypatch, "undercover")
    side = range(size)
    similar = (
        f"{' + '.join(f'k{i}{k}*m{k}{j}' for k in side)} = 7*m{i}{j} + 5*m{i}{(j + 1) % size}"
        for i in side
        for j in side
    )
    inside = (f"{' + '.join(f'w{i}*m{i}{j}' for i in side)} = {j + 11}" for j in side)
    signs = (f"m0{j} >= 0 and m1{j} >= 0 or m0{j} <= 0 and m1{j} <= 0" for j in side)
    positive = [*(f"k{i}{j} >= 0" for i in side for j in side), *(f"w{i} > 0" for i in side)]
    task = task_of(problem("prove 0 != 0", *similar, *inside, *signs, *positive))
    assert any(visited(task, Role.CLAIM, number=number).point for number in range(3))
