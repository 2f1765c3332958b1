import numpy as np
import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from sosproof.algebra.arrays import exact_array
from sosproof.backends.sdp.multiprecision import DOUBLE, Multiprecision, concatenate, congruence
from tests.support import examples

pytestmark = pytest.mark.parametrize("bits", [DOUBLE, 140, 300])
seeds, exponents = st.integers(0, 1000), st.integers(-100, 100)


def matrix(seed, exponent):
    pairs = np.random.default_rng(seed).integers([-999, 1], 1000, size=(16, 2)).tolist()
    return exact_array((fmpq(p, q) * fmpq(2) ** exponent for p, q in pairs), 4, 4)


def largest(array):
    return max(map(abs, array.ravel()))


def assert_close(wide, exact, size, bits):
    assert largest(wide.exact() - exact) <= size * fmpq(2) ** (10 - bits)


@examples(15)
@given(seed=seeds, exponent=exponents)
def test_conversion_keeps_the_bits(bits, seed, exponent):
    exact = matrix(seed, exponent)
    wide = Multiprecision.of(exact, bits)
    assert_close(wide, exact, largest(exact), bits)
    assert_close(wide.rearranged(np.transpose), exact.T, largest(exact), bits)
    assert np.allclose(wide.floats(), exact.astype(float), rtol=1e-12, atol=0)


@examples(15)
@given(seed=seeds, exponent=exponents)
def test_products_agree_with_exact_arithmetic(bits, seed, exponent):
    exact = matrix(seed, exponent)
    change = Multiprecision.snapped(np.random.default_rng(seed).normal(size=(4, 4)))
    wide, factor = Multiprecision.of(exact, bits), change.exact()
    size = largest(exact) * largest(factor)
    assert_close(wide.combined(np.matmul, change), exact @ factor, size, bits)
    assert_close(congruence(wide, change), factor.T @ exact @ factor, size * largest(factor), bits)


@examples(15)
@given(seed=seeds, exponent=exponents)
def test_arrays_of_different_sizes_are_joined(bits, seed, exponent):
    parts = [matrix(seed, exponent), matrix(seed + 1, 0)]
    joined = concatenate([Multiprecision.of(part, bits) for part in parts], axis=1)
    assert_close(joined, np.hstack(parts), largest(np.hstack(parts)), bits)
