from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from sosproof.formats.exporters.short_squares import short_squares
from sosproof.proof.certificate import Term
from sosverify.polynomial import Polynomial
from tests.verifier.builders import quick

SIDE = 5
BASIS = [Polynomial.variable(f"x{i}") for i in range(SIDE)]


def term(gram):
    return Term((), BASIS, [[mpq(gram(i, j)) for j in range(i + 1)] for i in range(SIDE)], None)


def total(squares):
    return Polynomial.sum((root * root).scaled(weight) for weight, root in squares)


@quick
@given(
    st.lists(st.lists(st.integers(-9999, 9999), min_size=SIDE, max_size=SIDE), max_size=8),
    st.integers(-30, 30),
)
def test_the_sum_is_kept_at_any_rank_and_scale(vectors, exponent):
    block = term(lambda i, j: sum(v[i] * v[j] for v in vectors) * mpq(10) ** exponent)
    squares = short_squares(block)
    assert all(weight > 0 for weight, _ in squares)
    assert total(squares) == total(block.squares())


def test_a_definite_matrix_gets_short_numbers():
    block = term(lambda i, j: 10**6 + i if i == j else 7919 * i + 3571 * j + 1)
    assert max(len(str(weight)) for weight, _ in block.squares()) > 40
    assert max(len(str(weight)) for weight, _ in short_squares(block)) < 10
