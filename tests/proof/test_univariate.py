import json

import pytest
import sympy
from flint import fmpq, fmpq_poly
from hypothesis import given
from hypothesis import strategies as st

from sosproof.algebra.ring import from_univariate
from sosproof.proof.univariate import sum_of_squares, univariate_proof
from sosverify.document import load
from sosverify.polynomial import Polynomial
from sosverify.problem import SIGNS, Relation
from sosverify.rules import check_proof
from sosverify.scope import Scope
from tests.support import T, examples

dense = st.lists(st.integers(-4, 4), min_size=1, max_size=5).map(fmpq_poly)
# Shared and repeated roots are the hard case, and dense polynomials seldom have them.
factor = st.sampled_from([T, T - 1, 2 * T + 1, T**2 - 2, T**2 + 1, T**3 - T - 1, T**0])
factored = st.builds(lambda s, a, b, c: s * a * b * c, st.sampled_from([1, -1]), *[factor] * 3)
relations = st.tuples(dense | factored, st.sampled_from([">=", ">", "=", "!="]))


def has_solution(system):
    """By SymPy's Sturm sequences: try each root, and a point on both sides of it."""
    t = sympy.Symbol("t")
    given = [(sympy.Poly([int(c) for c in p.coeffs()][::-1] or [0], t), s) for p, s in system]
    whole = sympy.prod([p for p, _ in given if not p.is_zero], sympy.Poly(1, t)).sqf_part()
    step = sympy.Rational(1, 10**9)  # far below the separation of such small polynomials' roots
    around = [(a - step, b + step) for (a, b), _ in whole.intervals(eps=step)]

    def sign(p, low, high):
        return 0 if p.is_zero or (low < high and p.count_roots(low, high)) else sympy.sign(p(low))

    places = [*around, *((end, end) for ends in around for end in ends), (0, 0)]
    return any(all(int(sign(p, *place)) in SIGNS[s] for p, s in given) for place in places)


@examples(150)
@given(st.lists(relations, min_size=1, max_size=4))
def test_a_valid_proof_exactly_when_there_is_no_solution(system):
    node = univariate_proof(dict(enumerate(system)), "x", len(system))
    assert (node is None) == has_solution(system)
    if node is not None:
        hypotheses = (Relation(from_univariate(p, "x"), s, Polynomial()) for p, s in system)
        scope = Scope(("x",)).assuming(*hypotheses)
        assert check_proof(load(json.dumps(node), "proof"), scope) == ()


@examples(50)
@given(dense, dense, factored, st.sampled_from([0, 1, fmpq(1, 10**30)]))
def test_nonnegative_polynomial_is_written_as_squares(first, second, common, lift):
    polynomial = (first**2 + second**2 + lift) * common**2
    squares = sum_of_squares(polynomial)
    assert all(weight >= 0 for weight, _ in squares)
    assert sum((weight * root**2 for weight, root in squares), fmpq_poly()) == polynomial


@pytest.mark.parametrize("polynomial", [T, T**3 + 1, -(T**2), (T**2 - 2) ** 2 - fmpq(1, 10**50)])
def test_polynomial_that_is_negative_somewhere_has_no_squares(polynomial):
    assert sum_of_squares(polynomial) is None
