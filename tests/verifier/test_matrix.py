from itertools import combinations

import pytest
import sympy
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

from sosverify.matrix import dominates_factor, inverse, is_positive_semidefinite
from tests.verifier.builders import quick


def exact(rows):
    return [[mpq(str(entry)) for entry in row] for row in rows]


def triangle(matrix):
    return exact(row[: i + 1] for i, row in enumerate(matrix.tolist()))


def has_no_negative_principal_minor(matrix):
    indices = range(matrix.rows)
    subsets = (list(s) for size in indices for s in combinations(indices, size + 1))
    return all(matrix.extract(s, s).to_DM().det() >= 0 for s in subsets)


def matrices(rows, columns):
    entries = st.sampled_from([sympy.Rational(n, 2) for n in (0, 2, -2, 1, -3, 4)])
    flat = st.lists(entries, min_size=rows * columns, max_size=rows * columns)
    return flat.map(lambda values: sympy.Matrix(rows, columns, values))


@st.composite
def nearly_semidefinite(draw):
    """A Gram matrix of any rank, in which one entry may be off by very little."""
    side = draw(st.integers(1, 4))
    vectors = draw(matrices(side, draw(st.integers(1, side))))
    matrix = vectors * vectors.T
    i, j = draw(st.integers(0, side - 1)), draw(st.integers(0, side - 1))
    change = draw(st.sampled_from([0, 1, -1])) * sympy.Rational(
        1, draw(st.sampled_from([1, 10**30]))
    )
    matrix[i, j] = matrix[j, i] = matrix[i, j] + change
    return matrix


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([], True),
        ([[0], [0, 0]], True),
        ([[1], [1, 1]], True),
        ([[2], [0, 0], [1, 0, 3]], True),
        ([[2], [1, 1], [1, 1, 1]], True),
        ([[-1], [0, 0]], False),
        ([[0], [0, -1]], False),
        ([[1], [1, 0]], False),
        ([[0], [1, 1]], False),
        ([[5], [2, 1], [1, 1, 1]], False),
        ([[1], [-1, 1], [-1, -1, 1]], False),
    ],
)
def test_semidefiniteness_at_zero_pivots(rows, expected):
    assert is_positive_semidefinite(exact(rows)) is expected


@settings(quick, max_examples=150)
@given(nearly_semidefinite())
def test_semidefiniteness_agrees_with_the_principal_minors(matrix):
    assert is_positive_semidefinite(triangle(matrix)) == has_no_negative_principal_minor(matrix)


@quick
@given(matrices(3, 3), matrices(3, 3), st.integers(0, 8))
def test_dominance_agrees_with_its_definition(square, noise, margin):
    factor = square.lower_triangular()
    rest = noise + noise.T + margin * sympy.eye(3)
    dominant = all(rest[i, i] >= sum(abs(rest[i, j]) for j in {0, 1, 2} - {i}) for i in range(3))
    assert dominates_factor(triangle(factor * factor.T + rest), triangle(factor)) == dominant


@quick
@given(st.integers(1, 3).flatmap(lambda side: matrices(side, side)))
def test_the_inverse_agrees_with_sympy(matrix):
    expected = exact(matrix.inv().tolist()) if matrix.det() else None
    assert inverse(exact(matrix.tolist())) == expected
