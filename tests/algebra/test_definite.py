import numpy as np
import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from sosproof.algebra.arrays import exact_array
from sosproof.algebra.definite import exact_squares, rounded_factor
from tests.support import examples, rationals

IDENTITY = np.eye(4, dtype=int).astype(object)
factors = st.lists(rationals(9), min_size=12, max_size=12).map(lambda v: exact_array(v, 4, 3))


@examples(40)
@given(factors)
def test_singular_gram_matrix_is_rebuilt_from_its_squares(factor):
    gram = factor @ factor.T
    squares = exact_squares(gram)
    assert len(squares) <= 3
    assert all(weight > 0 for weight, _ in squares)
    assert (sum(w * np.outer(v, v) for w, v in squares) == gram).all()
    assert exact_squares(gram - IDENTITY * fmpq(1, 10**40)) is None


def test_zero_pivot_with_a_nonzero_row_is_indefinite():
    assert exact_squares(exact_array(map(fmpq, [0, 1, 1, 5]), 2, 2)) is None


@pytest.mark.parametrize("bits", [3, 30, 50, 150])
@examples(15)
@given(factor=factors)
def test_rounded_factor_leaves_a_diagonally_dominant_rest(bits, factor):
    gram = factor @ factor.T + IDENTITY * fmpq(8, 2**bits)
    lower = rounded_factor(gram, 2.0**-bits)
    rest = gram - lower @ lower.T
    assert not np.triu(lower, 1).any()
    assert all(2 * row[i] >= sum(map(abs, row)) for i, row in enumerate(rest))
    assert rounded_factor(factor @ factor.T, 2.0**-bits) is None
