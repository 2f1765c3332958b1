from itertools import pairwise

import sympy
from flint import fmpq, fmpq_poly
from hypothesis import given
from hypothesis import strategies as st

from sosproof.algebra.roots import (
    compare,
    negated,
    rational_root,
    real_roots,
    refined,
    separators,
    upper_roots,
)
from tests.support import T, examples


@examples(60)
@given(st.lists(st.integers(-9, 9), min_size=2, max_size=8).filter(any))
def test_each_real_root_is_isolated(coefficients):
    reference = sympy.Poly(coefficients[::-1], sympy.Symbol("t")).sqf_part()
    roots = real_roots([fmpq_poly(coefficients)])
    assert len(roots) == reference.count_roots()
    for root, (below, above) in zip(roots, pairwise(separators(roots)), strict=True):
        assert below < root.low <= root.high < above
        ends = (sympy.Rational(str(end)) for end in (root.low, root.high))
        assert reference.count_roots(*ends) == 1


def test_close_roots_of_different_polynomials_are_kept_apart():
    roots = real_roots([T**2 - 2, T**2 - 2 - fmpq(1, 10**60), (T**2 - 2) ** 2])
    assert len(roots) == 4
    assert all(first.high < second.low for first, second in pairwise(roots))


def test_narrowing_keeps_the_root():
    root = real_roots([T**2 - 2])[1].narrowed(fmpq(1, 10**50))
    assert root.low**2 < 2 < root.high**2
    assert root.high - root.low <= fmpq(1, 10**50)


def test_signs_at_a_root_are_exact():
    root = real_roots([T**2 - 2])[1]
    close = root.narrowed(fmpq(1, 10**40))
    assert [root.sign_of(p) for p in (T - close.low, T**4 - 4, T - close.high)] == [1, 0, -1]


def test_upper_roots_repeat_by_multiplicity():
    found = upper_roots((T**2 - 2 * T + 5) ** 2 * (T - 3), 64)
    assert [(round(float(a), 9), round(float(b), 9)) for a, b in found] == [(1, 2), (1, 2)]


def test_compares_equal_and_very_close_numbers():
    low, high = real_roots([fmpq_poly([-2, 0, 1])])
    narrow = refined(high, 500)
    assert narrow.low**2 < 2 < narrow.high**2 < 2 + fmpq(1, 2**498)
    assert compare(negated(low), narrow) == 0
    assert compare(rational_root(narrow.low), high) == -1
    assert compare(high, low) == 1
