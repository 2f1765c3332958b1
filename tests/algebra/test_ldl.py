from itertools import product

from gmpy2 import mpq

from sosproof.algebra.ldl import decompose


def test_every_small_matrix_gets_its_squares_or_a_negative_value():
    indices, kinds = list(product(range(3), repeat=2)), set()
    for a, b, c, d, e, f in product(map(mpq, (-1, 0, 1, 2)), repeat=6):
        matrix = [[a, b, c], [b, d, e], [c, e, f]]
        squares, v = decompose(matrix)
        kinds.add(v is None)
        assert all(weight > 0 for weight, _ in squares)
        if v is None:
            assert all(matrix[i][j] == sum(w * r[i] * r[j] for w, r in squares) for i, j in indices)
        else:
            assert sum(matrix[i][j] * v[i] * v[j] for i, j in indices) < 0
    assert kinds == {True, False}
