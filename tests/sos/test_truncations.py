from sosproof.sos.relax.truncations import Truncation, multipliers
from tests.support import problem, program_of, system_of


def test_depth_is_the_number_of_constraints_in_a_product():
    system = system_of(problem("prove x*y + 1 >= 0", "x >= 0", "y >= 0"))
    assert {factors for factors, _ in multipliers(system, Truncation(2))} == {(), (0,), (1,), (2,)}
    assert (0, 1) in {factors for factors, _ in multipliers(system, Truncation(2, 2))}


def test_equations_shrink_the_basis_to_that_of_the_quotient():
    system = system_of(problem("prove x + y + 2 >= 0", "x^2 + y^2 = 1"))
    assert sum(b.side for b in program_of(system, 6).blocks if not b.factors) == 7


def test_sign_symmetries_split_the_gram_matrix():
    program = program_of(system_of("prove x^4 + y^4 - x^2 + 1 >= 0"), 4)
    assert sorted(b.side for b in program.blocks if not b.factors) == [1, 1, 1, 3]
