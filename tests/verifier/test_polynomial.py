import pytest
from hypothesis import given
from hypothesis import strategies as st

from sosverify.limits import LimitError
from sosverify.polynomial import Polynomial
from tests.verifier.builders import expression, quick
from tests.verifier.oracle import X, Y, elements, ours


@quick
@given(elements, elements, st.integers(1, 4))
def test_arithmetic_agrees_with_sympy(p, q, exponent):
    assert ours(p) + ours(q) == ours(p + q)
    assert ours(p) - ours(q) == ours(p - q)
    assert ours(p) * ours(q) == ours(p * q)
    assert ours(p) ** exponent == ours(p**exponent)
    assert ours(p).derivative("y") == ours(p.diff(Y))


@quick
@given(elements, elements, elements)
def test_substitution_is_simultaneous(p, q, r):
    assert ours(p).substitute({"x": ours(q), "y": ours(r)}) == ours(p.compose([(X, q), (Y, r)]))


@quick
@given(elements)
def test_the_printed_form_reads_back(p):
    assert expression(str(ours(p))) == ours(p)


def test_cancelled_terms_leave_no_trace():
    difference = expression("(x + y)^2 - x^2 - 2*x*y - y^2")
    assert (bool(difference), difference.degree(), difference.names()) == (False, 0, set())
    assert hash(difference) == hash(Polynomial())


@pytest.mark.parametrize(
    ("base", "exponent"),
    [("x", 10_001), ("10", 10**7), ("x + 1", 10_000), ("a + b + c + d + e", 90)],
)
def test_a_huge_power_is_refused_before_any_work(base, exponent):
    with pytest.raises(LimitError, match="past the limit"):
        expression(base) ** exponent
