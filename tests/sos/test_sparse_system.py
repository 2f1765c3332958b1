from flint import fmpq

from sosproof.sos.sparse_system import sparse_system
from sosverify.polynomial import Polynomial
from sosverify.scope import Scope
from tests.support import parse, problem


def read(text):
    found = parse(text)
    scope = Scope(found.variables).assuming(*found.constraints)
    return found.goal.polynomial, sparse_system(found.goal.polynomial, scope)


def test_a_scaled_and_centred_target_is_the_users_less_its_value_at_the_centre():
    target, system = read("maximize x^3*y - 2*x*y^2 + 5")
    centred = system.scaled(fmpq(3, 2)).centred([fmpq(2), fmpq(-1)])
    assert () not in centred.target.words
    back = centred.polynomial(centred.target.words, centred.target.coefficients)
    assert target - back == Polynomial.constant(-7)


def test_the_two_ends_of_a_range_are_multiplied():
    _, system = read(problem("maximize x*y", "0 <= x <= 1", "y >= 0"))
    assert set(system.inequalities) == {(0,), (1,), (2,), (0, 1)}
