import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from sosproof.sos.relax.pruning import prune
from tests.problems import MOTZKIN_FORM
from tests.support import examples, program_of, system_of


def basis(program):
    blocks = (block for block in program.blocks if not block.factors)
    return {tuple(monomial) for block in blocks for monomial in block.monomials.tolist()}


def is_in_hull(point, vertices):
    rows = np.vstack([np.array(list(vertices)).T, np.ones(len(vertices))])
    return linprog(np.zeros(len(vertices)), A_eq=rows, b_eq=[*point, 1]).success


@examples(25)
@given(st.sets(st.tuples(st.integers(0, 3), st.integers(0, 3)), max_size=4))
def test_what_is_left_lies_in_half_the_newton_polytope(chosen):
    halves = chosen | {(0, 0), (1, 1)}
    text = " + ".join(f"x^{2 * i}*y^{2 * j}" for i, j in sorted(halves))
    program = program_of(system_of(f"prove {text} >= 0"), 2 * max(map(sum, halves)))
    kept = basis(prune(program))
    assert halves <= kept
    assert all(is_in_hull(monomial, halves) for monomial in kept)


def test_monomials_that_only_a_cancellation_uses_are_kept():
    program = program_of(system_of("prove (x^2 + 2*x*y - 2*y^2)^2 + (x^2)^2 + 1 >= 0"), 4)
    assert {(2, 0), (1, 1), (0, 2)} <= basis(prune(program))


def test_motzkin_is_seen_not_to_be_a_sum_of_squares():
    program = prune(program_of(system_of(f"prove {MOTZKIN_FORM} >= 0"), 6))
    assert not any(block.factors for block in program.blocks)
