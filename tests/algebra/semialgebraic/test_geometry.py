from sosproof.algebra.ring import space
from sosproof.algebra.roots import real_roots
from sosproof.algebra.semialgebraic.critical import sample_points, tangency_curves
from sosproof.algebra.semialgebraic.polar import non_properness, polar_sections, sections
from sosproof.algebra.semialgebraic.region import Region, find_point
from sosproof.algebra.semialgebraic.variety import Variety, pieces

PLANE, SPACE = Variety.whole(space(2)), Variety.whole(space(3))
X, Y = PLANE.context.gens()
A, B, C = SPACE.context.gens()


def samples(engine, variety):
    return [point for piece in pieces(engine, variety) for point in sample_points(engine, piece)]


def limits(engine, curves, objective):
    found = real_roots(non_properness(engine, c, objective) for c in curves if c.dimension == 1)
    return [root.low for root in found]


def test_samples_meet_each_component(engine):
    assert {p.sign(X) for p in samples(engine, PLANE.cut([X * Y - 1]))} == {-1, 1}
    with_isolated_point = PLANE.cut([Y**2 - X**2 * (X - 1)])
    assert {p.sign(X) for p in samples(engine, with_isolated_point)} == {0, 1}


def test_samples_of_real_points_that_are_all_singular(engine):
    (point,) = samples(engine, PLANE.cut([(X - 1) ** 2 + (X * Y - 2) ** 2]))
    assert point.sign(X - 1) == point.sign(Y - 2) == 0


def test_samples_of_a_double_curve_whose_equations_do_not_factor(engine):
    first, second = A**2 - B**2 - 1, C**2 - 2
    points = samples(engine, SPACE.cut([first**2 + second**3, first**2 - 3 * second**2]))
    on_it = [p for p in points if p.sign(first) == p.sign(second) == 0]
    assert len({(p.sign(A), p.sign(C)) for p in on_it}) == 4


def test_emptiness(engine):
    disc = Region(PLANE.context, nonnegative=(1 - X**2 - Y**2,))
    assert find_point(engine, disc.requiring(X * Y - 1)) is None
    assert find_point(engine, disc.requiring(2 * X * Y - 1)).sign(X - Y) == 0


def test_coordinates_are_checked_and_drawn_again(engine):
    """With the identity, xy is zero on all its polar varieties although it is unbounded."""
    assert sections(engine, PLANE, X * Y, [[1, 0], [0, 1]]) is None
    assert len(sections(engine, PLANE, X * Y, [[1, 1], [0, 1]])) == 2
    (plane,) = pieces(engine, PLANE)
    curves = polar_sections(engine, plane, X * Y)
    assert any(not curve.restricted(X * Y).is_constant() for curve in curves)


def test_both_kinds_of_curve_find_the_value_at_infinity(engine):
    (plane,), valley = pieces(engine, PLANE), (X * Y - 1) ** 2 + X**2 + 5
    assert 5 in limits(engine, polar_sections(engine, plane, valley), valley)
    assert 5 in limits(engine, tangency_curves(engine, plane, valley), valley)
