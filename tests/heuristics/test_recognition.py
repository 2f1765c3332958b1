import pytest
import sympy
from flint import fmpq
from hypothesis import given

from sosproof.heuristics.recognition import as_algebraic, as_fraction
from tests.support import examples, rationals

ROOT_2, ROOT_3 = sympy.sqrt(2), sympy.sqrt(3)


def digits(value):
    return fmpq(int(sympy.N(value * 2**400, 160)), 2**400)


@examples(40)
@given(rationals(10**6))
def test_fraction_is_recovered_from_noise(value):
    assert as_fraction(value + fmpq(1, 2**110), -100) == value


def test_irrational_number_is_not_taken_for_a_fraction():
    assert as_fraction(digits(ROOT_2), -100) is None


@pytest.mark.parametrize(
    ("point", "degree"),
    [
        ([ROOT_2, sympy.Rational(1, 3), 1 - ROOT_2 / 7], 2),
        ([-sympy.cbrt(2), sympy.cbrt(4)], 3),
        ([ROOT_2, ROOT_3], 4),
    ],
)
def test_point_is_recognised_in_its_own_field(point, degree):
    values = list(map(digits, point))
    root, coordinates = as_algebraic(values, -380)
    generator = root.narrowed(fmpq(1, 2**150)).low
    assert root.polynomial.degree() == degree
    for coordinate, value in zip(coordinates, values, strict=True):
        assert abs(coordinate(generator) - value) < fmpq(1, 2**120)


def test_transcendental_number_is_not_recognised():
    assert as_algebraic([digits(sympy.pi)], -380) is None
