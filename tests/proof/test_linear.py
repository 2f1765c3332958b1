import pytest
from hypothesis import strategies as st

from sosproof.proof.linear import LinearArithmetic
from sosverify.problem import Junction
from tests.proof.checking import (
    CONVEX,
    assert_refutes,
    holds_at,
    is_satisfiable,
    outcomes,
    relations,
    stated,
)


@pytest.mark.parametrize(
    "texts",
    [
        ["0 > 0"],
        ["1 = 0"],
        ["x > 0", "x <= 0"],
        ["x + y = 1", "x + y = 2"],
        ["x >= y", "y >= z", "z > x"],
        ["x*y + z^2 >= 3", "x*y <= 1", "z^2 <= 1"],
    ],
    ids=", ".join,
)
def test_a_contradiction_is_refuted(texts):
    literals, known = stated(*texts)
    assert_refutes(literals, known, LinearArithmetic(literals).refute(known))


def test_a_refutation_cites_only_what_it_needs():
    literals, known = stated("z >= 7", "x + y > 2", "x < 1", "x != 5", "y < 1")
    assert LinearArithmetic(literals).refute(known).uses == {known[1], known[2], known[4]}


@pytest.mark.parametrize(
    "texts", [["x^2 < 0"], ["x = 0", "x != 0"], ["x = 0", "x > 1 or x < -1"]], ids=", ".join
)
def test_what_is_not_linear_and_convex_is_left_out(texts):
    literals, known = stated(*texts)
    assert LinearArithmetic(literals).refute(known) is None


def test_other_facts_are_judged_by_the_last_question():
    literals, (equation, *others) = stated("x = 2", "x > 2", "x >= 2", "x != 2", "x < 0 or x > 1")
    linear = LinearArithmetic(literals)
    assert linear.refute([equation]) is None
    assert [linear.holds(literal) for literal in others] == [False, True, False, True]
    assert [linear.excludes(literal) for literal in others] == [True, False, False, False]
    assert linear.refute(others[:1]) is None
    assert linear.holds(others[0])


def test_a_dive_passes_over_alternatives_that_do_not_fit():
    literals, known = stated("x >= 0", "x < -1 or x > 3 and y < -x or x > 3 and y > x", "y >= 0")
    linear = LinearArithmetic(literals)
    assert linear.dive(known)
    assert holds_at(literals, known, linear.point())


@pytest.mark.parametrize("texts", [["x > 0", "x < 0"], ["x = 0", "x > 1 or x < -1"]], ids=", ".join)
def test_a_dive_into_an_empty_set_fails(texts):
    literals, known = stated(*texts)
    assert not LinearArithmetic(literals).dive(known)


def test_linear_facts_get_a_refutation_or_a_point():
    def judge(formulas):
        literals, known = stated(*formulas)
        linear = LinearArithmetic(literals)
        for count in range(1, len(known) + 1):
            if found := linear.refute(known[:count]):
                assert_refutes(literals, known[:count], found)
            else:
                assert holds_at(literals, known[:count], linear.point())
        assert is_satisfiable(literals, known) == (found is None)
        return found is None

    answers = outcomes(80, judge, st.lists(relations(1, CONVEX), min_size=2, max_size=7))
    assert min(answers.count(True), answers.count(False)) >= 10


def test_a_dive_that_succeeds_ends_at_a_point():
    def judge(formulas):
        literals, known = stated(*formulas)
        linear = LinearArithmetic(literals)
        succeeds = linear.dive(known)
        assert not succeeds or holds_at(literals, known, linear.point())
        return succeeds

    atoms = relations(1, CONVEX)
    disjunctions = st.builds(Junction, st.just("or"), st.tuples(atoms, atoms))
    assert sum(outcomes(60, judge, st.lists(disjunctions, min_size=2, max_size=5))) >= 20
