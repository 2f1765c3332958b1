import math

import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from sosproof.algebra import numbers
from tests.support import examples, rationals


@examples(100)
@given(rationals(), rationals())
def test_no_fraction_in_the_interval_is_simpler(first, second):
    low, high = sorted((first, second))
    found = numbers.simplest_between(low, high)
    assert low <= found <= high
    assert all((low * q).ceil() > high * q for q in range(1, int(found.q)))


def test_simplest_fractions_are_the_convergents_of_pi():
    pi = numbers.rational(math.pi)
    assert numbers.simplest_near(pi, fmpq(1, 500)) == fmpq(22, 7)
    assert numbers.simplest_near(-pi, fmpq(3, 10**7)) == fmpq(-355, 113)


@examples(60)
@given(rationals(), st.integers(0, 40))
def test_shortest_decimal_has_no_more_places_than_the_width(low, places):
    high = low + fmpq(1, 10**places)
    found = numbers.shortest_decimal_between(low, high)
    assert low <= found <= high
    assert (found * 10**places).q == 1


@examples(60)
@given(rationals(), st.integers(-5, 90))
def test_grid_point_is_the_nearest(value, bits):
    found, unit = numbers.on_grid(value, bits), fmpq(2) ** -bits
    assert (found / unit).q == 1
    assert abs(found - value) <= unit / 2


def test_sizes_beyond_the_range_of_floats():
    huge = fmpq(2) ** 5000
    assert numbers.log2(-1 / huge) == pytest.approx(-5000)
    assert numbers.log2(fmpq(0)) == -math.inf
    assert -math.inf < numbers.nearest_float(-huge) < -1e308
