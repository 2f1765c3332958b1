import json
from fractions import Fraction
from itertools import combinations

import pytest

from benchmarks.families import broyden_tridiagonal, chained_rosenbrock, dense_quartic, random_gram
from sosproof.backends.sdp import external
from sosproof.sos import dual_bounds
from tests.support import problem, solved

CHAIN = " + ".join(f"(x{i} - x{i + 1}^2)^2 + (x{i} - 1)^2" for i in range(14))


def assert_close(result):
    assert (result.status, result.reason) == ("bounded", None)
    assert 0 <= result.upper - result.lower <= Fraction(1, 10**6) * max(1, abs(result.upper))


def test_a_chain_gets_small_blocks_and_its_exact_minimum():
    result = solved(chained_rosenbrock(30))
    assert (result.lower, result.upper) == (0, 0)
    assert result.relaxation.side <= 6


def test_an_irrational_minimizer_gets_a_bound_within_the_tolerance():
    result = solved(broyden_tridiagonal(20))
    assert_close(result)
    assert result.lower <= 0 <= result.upper
    assert result.relaxation.side <= 10


def test_the_certificate_grows_with_the_length_of_a_chain():
    short, long = (len(solved(broyden_tridiagonal(n)).certificate) for n in (15, 60))
    assert long < 6 * short


@pytest.mark.parametrize("solver", ["auto", "builtin", "scs"])
def test_a_dense_quartic_is_one_block(solver):
    result = solved(dense_quartic(10), solver=solver)
    assert_close(result)
    assert result.relaxation.side == 66


@pytest.mark.parametrize("divisor", ["/66", ""])
def test_a_tight_relaxation_needs_no_solver_once_the_minimizer_is_known(divisor, monkeypatch):
    monkeypatch.setattr(external, "Scs", pytest.fail)
    text = random_gram(10).replace("/66", divisor)
    assert_close(solved(text))
    assert solved(text.replace("minimize", "prove").rstrip() + " >= 0").status == "proved"


def test_scs_takes_over_where_projections_fail(monkeypatch):
    monkeypatch.setattr(dual_bounds, "by_projections", lambda *_: None)
    assert_close(solved(random_gram(10)))


def test_a_settled_large_objective_is_not_searched_again(monkeypatch):
    monkeypatch.setattr("sosproof.engines.multistart.Multistart.run", pytest.fail)
    assert len(solved(random_gram(10)).optimizers) == 1


def test_a_minimum_at_a_corner_of_a_box_is_exact():
    objective = " + ".join(f"x{i}*x{i + 1}^2 + x{i}^4" for i in range(14))
    result = solved(problem(f"minimize {objective}", *(f"1 <= x{i} <= 2" for i in range(15))))
    assert (result.lower, result.upper) == (28, 28)


def test_equations_get_cofactors_and_a_certified_point():
    objective = " + ".join(f"x{i}*y{i + 1} + x{i}^2*y{i}^2 + y{i}" for i in range(5))
    circles = (f"x{i}^2 + y{i}^2 = {i + 3}" for i in range(6))
    result = solved(problem(f"maximize {objective}", *circles))
    assert_close(result)
    assert json.loads(result.certificate)["proof"]["cofactors"]


@pytest.mark.parametrize(
    ("claim", "status"),
    [(">= -1/1000", "proved"), ("> -1/1000", "proved"), (">= 0", "proved"), (">= 1e-3", "refuted")],
)
def test_a_large_claim_is_decided(claim, status):
    assert solved(f"prove {CHAIN} {claim}").status == status


def test_a_bound_that_is_reached_does_not_prove_a_strict_claim():
    assert solved(f"prove {CHAIN} > 0").status == "refuted"


def test_a_weak_sparse_bound_gives_way_to_a_denser_one():
    # The quartic part lives on triangles, and only the squares' cross terms tie them together.
    ring = " + ".join(f"(x{i}*x{i + 1} + x{i + 2} - 1)^2 + (x{i} - x{i + 1})^2" for i in range(10))
    assert_close(solved(f"minimize {ring}"))


def test_the_largest_cut_of_a_graph_is_exact():
    edges = [(i, j) for i, j in combinations(range(8), 2) if (i * j + i + j) % 3 != 1]
    cut = " + ".join(f"(1 - x{i}*x{j})/2" for i, j in edges)
    best = max(sum((side >> i ^ side >> j) & 1 for i, j in edges) for side in range(2**8))
    result = solved(problem(f"maximize {cut}", *(f"x{i}^2 = 1" for i in range(8))))
    assert (result.lower, result.upper) == (best, best)


def test_a_face_that_cannot_reach_the_target_gives_no_certificate():
    squares = "(u/2 + c)^2 + (10*i + d*e + 5*f*c)^2 + (b*u)^2 + 9*(g*j)^2 + j^2"
    text = problem(f"minimize {squares} + (h/2 - 0.3*e - 2)^2 + 2", "e^2 = 1")
    assert solved(text).lower == 2
