import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from sosproof.proof.farkas import Summand, combination
from sosverify.errors import RejectedError
from sosverify.polynomial import Polynomial
from sosverify.problem import Relation
from tests.proof.checking import assert_refutes, expression, polynomials, stated
from tests.support import examples

# The facts; then for each summand its weight, the places of its factors, and its multiplier.
IDENTITIES = {
    "a constant is strict": (["x >= 1", "x <= 0"], [(1, [0], 1), (1, [1], 1), (1, [], 1)]),
    "two strict facts": (["2*x > 0", "3*x < 0"], [(3, [0], 1), (2, [1], 1)]),
    "a product": (["x > 0", "y > 0", "x*y <= 0"], [(1, [2], 1), (1, [0, 1], 1)]),
    "a square": (["(x - y)^2 < 0"], [(1, [], "x - y"), (1, [0], 1)]),
    "p != 0 stands for its square": (["x != 0", "x^2 <= 0"], [(1, [0], 1), (1, [1], 1)]),
    "an equation twice, with either sign": (
        ["x = 0", "x*y - x > 0"],
        [(-1, [0], "y"), (1, [0], 1), (1, [1], 1)],
    ),
    "a weight of zero is not the strict part": (["0 > 0"], [(0, [], 1), (1, [0], 1)]),
}


def combined(texts, rows):
    literals, known = stated(*texts)
    summands = (
        Summand(mpq(weight), tuple(known[i] for i in places), expression(multiplier))
        for weight, places, multiplier in rows
    )
    return literals, known, combination(literals, summands)


@pytest.mark.parametrize("name", IDENTITIES)
def test_summands_that_cancel_are_a_refutation(name):
    assert_refutes(*combined(*IDENTITIES[name]))


def test_summands_that_do_not_cancel_are_rejected():
    wrong = combined(["2*x > 0", "3*x < 0"], [(1, [0], 1), (1, [1], 1)])
    with pytest.raises(RejectedError):
        assert_refutes(*wrong)


def test_weak_facts_alone_refute_nothing():
    with pytest.raises(AssertionError):
        combined(["x >= 0", "x <= 0"], [(1, [0], 1), (1, [1], 1)])


@examples(40)
@given(st.tuples(*[polynomials(2)] * 5), st.integers(1, 9), st.integers(-9, 9))
def test_any_combination_refutes_the_denial_of_its_sum(chosen, weight, multiple):
    p, q, e, root, cofactor = chosen
    total = (p * q * root * root).scaled(mpq(weight)) + (e * cofactor).scaled(mpq(multiple))
    sides = [(p, ">="), (q, ">"), (e, "="), (total, "<")]
    literals, known = stated(*(Relation(side, symbol, Polynomial()) for side, symbol in sides))
    summands = [
        Summand(mpq(weight), tuple(known[:2]), root),
        Summand(mpq(multiple), (known[2],), cofactor),
        Summand(mpq(1), (known[3],)),
    ]
    assert_refutes(literals, known, combination(literals, summands))
