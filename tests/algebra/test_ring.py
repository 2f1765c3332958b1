from flint import fmpq
from hypothesis import given

from sosproof.algebra.ring import along, content, degree, homogenized
from tests.support import PLANE, T, examples, plane_polynomials, rationals


@examples(30)
@given(plane_polynomials(4), plane_polynomials(4))
def test_arithmetic_agrees_with_the_verifier(first, second):
    assert PLANE.lift(PLANE.lower(first) * PLANE.lower(second)) == first * second


@examples(30)
@given(plane_polynomials(4), rationals())
def test_restriction_to_a_curve(polynomial, t):
    assert along(polynomial, [T**2, 1 - T])(t) == polynomial(t**2, 1 - t)


@examples(30)
@given(plane_polynomials(4), rationals(), rationals())
def test_homogenized_scales_by_its_degree(polynomial, x, y):
    scaled = homogenized(polynomial)(2 * x, 2 * y, fmpq(2))
    assert scaled == 2 ** degree(polynomial) * polynomial(x, y)


def test_content_leaves_coprime_integers():
    x, y = PLANE.context.gens()
    assert content(x * fmpq(4, 3) - y * fmpq(6, 5)) == fmpq(2, 15)
