"""Conditions, and the exact linear algebra on their coefficients."""

import pytest
from flint import fmpq

from sosproof.options import InapplicableError
from sosproof.synthesis.conditions import coefficients_of, without_odd_coefficients
from sosproof.synthesis.convex import Convex
from sosproof.synthesis.rounding import significant
from sosverify.polynomial import Polynomial
from tests.support import options
from tests.synthesis.searching import conditions, text_of

ZERO = Polynomial()
PARABOLA = "find p = polynomial(x; degree 2)"  # ?0 + ?1 x + ?2 x^2


def family(*lines):
    return Convex(conditions(text_of(*lines)), ZERO, options()).family(0)


def test_each_case_of_a_requirement_is_a_condition():
    cases = conditions(text_of(PARABOLA, "require 0 <= p <= 1 where x = 0 or x = 1 or x = 2"))
    assert [(len(c.hypotheses), c.is_whole) for c in cases] == [(1, False)] * 6


def test_too_many_cases():
    where = " and ".join(f"abs(x - {k}) <= 20" for k in range(8))
    with pytest.raises(InapplicableError, match="requirement 1 has more than"):
        conditions(text_of(PARABOLA, f"require p >= 0 where {where}"))


@pytest.mark.parametrize(
    ("requirement", "objective", "left"),
    [
        ("p >= x^2", ZERO, ["?0", "?2"]),
        ("p >= x", ZERO, ["?0", "?1", "?2"]),
        ("p >= x^2 where x >= 0", ZERO, ["?0", "?1", "?2"]),
        ("p >= x^2", Polynomial.variable("?1"), ["?0", "?1", "?2"]),
    ],
)
def test_only_a_symmetry_of_everything_removes_coefficients(requirement, objective, left):
    given = conditions(text_of(PARABOLA, f"require {requirement}"))
    assert coefficients_of(without_odd_coefficients(given, objective)) == left


def test_pruning_and_equations_feed_each_other():
    # p(0) = 0 prunes the monomial 1, and then the linear term has to vanish too.
    reduced = family(PARABOLA, "require at(p, x = 0) = 0", "require p >= 3*x")
    assert reduced.numbers([fmpq(5)]) == {"?0": 0, "?1": 3, "?2": 5}


def test_a_term_that_nothing_can_cancel_leaves_no_family():
    assert family(PARABOLA, "require p >= x^3") is None


def test_significant_digits():
    values = [fmpq(1234, 10), fmpq(-567, 10**5), fmpq(0)]
    assert significant(values, 2) == [120, fmpq(-57, 10**4), 0]
    assert significant(values, 2, of_largest=True) == [120, 0, 0]
