from fractions import Fraction

from sosproof.derivative_free.polyhedron import Hyperplane, Polyhedron
from sosproof.derivative_free.rounding import round_within_face

LONG = Fraction(2**300, 3**190)


def test_rounding_stays_on_the_face():
    polyhedron = Polyhedron((Hyperplane((3, 7, 0), 1),), (Hyperplane((1, 1, 1), 0),))
    other = (1 - 3 * LONG) / 7
    x, y, z = round_within_face(polyhedron, (LONG, other, -LONG - other), 2**20)
    assert (3 * x + 7 * y, x + y + z) == (1, 0)
    assert abs(x - LONG) < 2**-18
    assert max(x.denominator, y.denominator, z.denominator) <= 7 * 2**20


def test_rounding_does_not_cross_a_constraint_close_by():
    polyhedron = Polyhedron((Hyperplane((3,), 2),), ())
    (x,) = round_within_face(polyhedron, (Fraction(2, 3) - LONG / 2**30,), 2**11)
    assert x < Fraction(2, 3)
    assert x.denominator <= 2**44
