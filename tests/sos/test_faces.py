"""Faces from the numerical kernel and from exact zeros."""

import pytest
from flint import fmpq, fmpq_poly

from sosproof.algebra.definite import exact_squares
from sosproof.algebra.roots import AlgebraicPoint, rational_root, real_roots
from sosproof.sos.rationalize.rounding import ExactGrams
from sosproof.sos.rationalize.search import solve_exactly
from sosproof.sos.rationalize.zeros import restrict_to_zeros
from sosproof.sos.relax.pruning import prune
from sosproof.sos.solve.solvers import QUICK
from tests.support import T, problem, program_of, system_of, total_side

RATIONAL = "prove (3*x - 1)^2 + (x*y - 1)^2 + (y^2 - 9)^2 + (9*x^2 - 1)^2 + (y - 3)^2 >= 0"
ALGEBRAIC = "prove (x^2 - 2)^2 + (y - x - 1)^2 + (x*y - x - 2)^2 + (y^2 - 2*y - 1)^2 >= 0"
CURVE = "prove (x^2 + y^2 + x - 1)^2 >= 0"


def point(root, x, y):
    return AlgebraicPoint(root, {"x": fmpq_poly(x), "y": fmpq_poly(y)})


def assert_definite_solution(found):
    assert isinstance(found, ExactGrams)
    assert not found.program.residual(found.grams).any()
    assert all(len(exact_squares(gram)) == len(gram) for gram in found.grams)


@pytest.mark.parametrize(("text", "nullity"), [(RATIONAL, 1), (ALGEBRAIC, 2), (CURVE, 5)])
def test_numerical_kernel_gives_the_rational_face(text, nullity):
    program = prune(program_of(system_of(text), 4))
    assert not isinstance(solve_exactly(program, QUICK, "builtin"), ExactGrams)
    found = solve_exactly(program, 140)
    assert_definite_solution(found)
    assert total_side(found.program) == total_side(program) - nullity


@pytest.mark.parametrize(
    ("text", "zero", "nullity"),
    [
        (RATIONAL, point(rational_root(fmpq(0)), [fmpq(1, 3)], [3]), 1),
        (ALGEBRAIC, point(real_roots([T**2 - 2])[1], [0, 1], [1, 1]), 2),
    ],
)
def test_exact_zero_leaves_an_interior_for_doubles(text, zero, nullity):
    system = system_of(text)
    program = prune(program_of(system, 4))
    smaller = restrict_to_zeros(program, system, [zero])
    assert total_side(smaller) == total_side(program) - nullity
    assert_definite_solution(solve_exactly(smaller, QUICK, "builtin"))


@pytest.mark.parametrize("constraints", [("x >= 1",), ("x^2 = 1 + y^2",)])
def test_zero_outside_the_set_is_ignored(constraints):
    system = system_of(problem(RATIONAL, *constraints))
    program = program_of(system, 4)
    zero = point(rational_root(fmpq(0)), [fmpq(1, 3)], [3])
    assert total_side(restrict_to_zeros(program, system, [zero])) == total_side(program)


def test_barely_false_claim_has_no_solution():
    program = prune(program_of(system_of(RATIONAL.replace(">= 0", ">= 1e-60")), 4))
    assert not isinstance(solve_exactly(program, 140), ExactGrams)
