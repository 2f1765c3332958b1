import pytest
from hypothesis import given
from hypothesis import strategies as st

from sosproof.proof.lemmas import Lemmas, coefficients, key
from sosproof.proof.linear import LinearArithmetic
from sosverify.polynomial import Polynomial
from sosverify.problem import Relation
from tests.proof.checking import (
    SYMBOLS,
    assert_follows,
    assert_refutes,
    expression,
    formula,
    polynomials,
    relations,
    stated,
)
from tests.support import PLANE, examples, plane_polynomials

X = 0  # the variable that goes
INEQUALITIES = (">=", ">")


class Setting:
    """Some facts, and after them those that give the signs of irreducible polynomials."""

    def __init__(self, *formulas, signs=()):
        self.literals, self.known = stated(*formulas, *signs)
        self.algebra = Lemmas(self.literals)
        self.signs = {key(self.algebra.polynomial(f)): f for f in self.known[len(formulas) :]}

    def lifted(self, text):
        return self.algebra.ring.lift(expression(text))

    def proved(self, lemma):
        assert_follows(self.literals, self.known, lemma)
        return self.literals.relation(lemma.literal)

    def assert_proves(self, lemma, text):
        assert self.proved(lemma).meaning() == formula(text).meaning()


def test_multiples_have_one_key():
    x, y = PLANE.context.gens()
    assert key(x - 2 * y) == key(6 * y - 3 * x) != key(x + 2 * y)


@examples(30)
@given(plane_polynomials(4))
def test_coefficients_add_up_to_the_polynomial(polynomial):
    parts, x = coefficients(polynomial, X), PLANE.context.gen(X)
    assert sum(part * x**k for k, part in enumerate(parts)) == polynomial
    assert all(part.degrees()[X] <= 0 for part in parts)
    assert not parts[-1].is_zero()


@pytest.mark.parametrize(("round_up", "expected"), [(False, "-x^3*y^2"), (True, "-x^3*y^4")])
def test_a_factor_without_a_sign_counts_in_pairs(round_up, expected):
    s = Setting(signs=["x < 0", "y != 0"])
    part = s.algebra.known_part(s.lifted("5*x^3*y^3*z"), s.signs, round_up)
    assert part.value == s.lifted(expected)


@pytest.mark.parametrize("symbol", [">", "!="])
def test_a_factor_of_a_strict_fact_is_not_zero(symbol):
    s = Setting(f"x*(y - z) {symbol} 0")
    s.assert_proves(s.algebra.nonzero(s.known[0], s.lifted("y - z")), "y != z")


@pytest.mark.parametrize(
    ("text", "signs", "expected"),
    [
        ("6*x*(y + 1) >= 0", ["x > 0"], "y + 1 >= 0"),
        ("x*(y + 1) > 0", ["x < 0"], "y + 1 < 0"),
        ("x^3*y >= 0", ["x != 0"], "x*y >= 0"),
        ("x*y = 0", ["x != 0"], "y = 0"),
        ("(x - y)^3*z^2 = 0", [], "(x - y)*z = 0"),
        ("x*y = 0", ["x != 0", "y > 0"], "1 = 0"),
    ],
)
def test_factors_that_cannot_matter_are_stripped(text, signs, expected):
    s = Setting(text, signs=signs)
    s.assert_proves(s.algebra.stripped(s.known[0], s.signs), expected)


@pytest.mark.parametrize("text", ["x*y >= 0", "y^2*z >= 0", "y*z = 0", "1 > 0"])
def test_factors_that_may_matter_stay(text):
    s = Setting(text, signs=["x != 0"])
    assert s.algebra.stripped(s.known[0], s.signs) is None


@pytest.mark.parametrize("symbol", SYMBOLS)
@pytest.mark.parametrize(
    ("equation", "signs", "expected"),
    [
        ("2*x = y", [], "y^3 - 8*z"),
        ("x*y = 1", ["y > 0"], "1 - y^3*z"),
        ("x*y = 1", ["y < 0"], "y^3*z - 1"),
        ("x*y = 1", ["y != 0"], "y^3 - y^6*z"),
        ("x^2 = y", [], "x*y - z"),
    ],
)
def test_an_equation_is_substituted(symbol, equation, signs, expected):
    s = Setting(f"x^3 - z {symbol} 0", equation, signs=signs)
    s.assert_proves(s.algebra.substituted(*s.known[:2], X, s.signs), f"{expected} {symbol} 0")


@pytest.mark.parametrize(
    ("low", "high", "signs", "expected"),
    [
        ("2*x >= y", "3*x <= z", [], "2*z >= 3*y"),
        ("x > y", "x <= z", [], "z > y"),
        ("x*y >= 1", "x <= z", ["y > 0"], "y*z >= 1"),
        ("x*y <= 1", "x <= z", ["y < 0"], "y*z <= 1"),
        ("x*y^2 >= 1", "x < z", ["y != 0"], "y^2*z > 1"),
        ("x > y", "x < y", [], "0 > 0"),
    ],
)
def test_two_bounds_are_resolved(low, high, signs, expected):
    s = Setting(low, high, signs=signs)
    s.assert_proves(s.algebra.resolved(*s.known[:2], X, s.signs), expected)


@pytest.mark.parametrize("symbol", INEQUALITIES)
def test_sums_and_squares(symbol):
    s = Setting(f"x - y {symbol} 0", "y >= 0")
    s.assert_proves(s.algebra.added(*s.known), f"x {symbol} 0")
    s.assert_proves(s.algebra.squared(*s.known), f"x^2 {symbol} y^2")
    s.assert_proves(s.algebra.squared(s.known[0]), f"(x - y)^2 {symbol} 0")
    s.assert_proves(s.algebra.square_of(s.lifted("x + z")), "(x + z)^2 >= 0")


def test_only_the_lemmas_that_are_used_are_discharged():
    s = Setting("x > y", "y >= 0", "z >= 0", "x + z < 0")
    first = s.algebra.added(*s.known[:2])
    second, idle = s.algebra.added(first.literal, s.known[2]), s.algebra.squared(s.known[0])
    found = LinearArithmetic(s.literals).refute([second.literal, s.known[3]])
    whole = s.algebra.discharged([first, idle, second], found)
    assert_refutes(s.literals, s.known, whole)
    assert whole.write(s.known) == s.algebra.discharged([first, second], found).write(s.known)


free = polynomials(2, names=("y", "z"))
signs_of_y = st.sampled_from(["y > 0", "y < 0", "y != 0", "2*y > 0"])


@examples(60)
@given(relations(3), free, st.sampled_from(["x", "-2*x*y", "x*y^2", "3*x^2*y"]), signs_of_y)
def test_any_substitution_follows(relation, rest, leading, sign):
    s = Setting(relation, Relation(expression(leading), "=", rest), signs=[sign])
    new = s.proved(s.algebra.substituted(*s.known[:2], X, s.signs))
    power = s.lifted(leading).degrees()[X]
    assert s.algebra.ring.lift(new.left).degrees()[X] < power
    assert new.symbol == relation.symbol


@examples(40)
@given(free, free, st.tuples(*[st.sampled_from(INEQUALITIES)] * 2), signs_of_y)
def test_any_resolvent_follows(low, high, symbols, sign):
    lower = Relation(expression("3*x*y^2"), symbols[0], low)
    s = Setting(lower, Relation(high, symbols[1], expression("2*x")), signs=[sign])
    new = s.proved(s.algebra.resolved(*s.known[:2], X, s.signs))
    assert "x" not in new.names()
    assert (new.symbol == ">") == (">" in symbols)


@examples(40)
@given(relations(2, (">=", ">", "=")), st.sampled_from(["y^2", "-3*y^3"]), signs_of_y)
def test_anything_stripped_follows(relation, factor, sign):
    longer = Relation(relation.left * expression(factor), relation.symbol, Polynomial())
    s = Setting(longer, signs=[sign])
    new = s.proved(s.algebra.stripped(s.known[0], s.signs))
    assert new.left.degree() < longer.left.degree()
