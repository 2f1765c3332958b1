import pytest
from gmpy2 import mpq
from hypothesis import strategies as st

from sosproof.decide.clearing import Clearing
from sosproof.decide.elimination import Elimination
from sosproof.decide.facts import Facts
from sosproof.decide.farkas import Summand, combination
from sosverify.problem import Relation
from tests.decide.checking import (
    assert_refutes,
    expression,
    formula,
    is_satisfiable,
    outcomes,
    polynomials,
    relations,
    stated,
)
from tests.support import parse, problem


def refuter(facts):
    return lambda known: Elimination(facts).refute(known, 100, 30)


def clearing_of(facts, known):
    return Clearing(facts, known, refuter(facts))


def denied(text):
    read = parse(text)
    facts = Facts(read.variables)
    known = facts.of(*read.constraints, read.goal.negation())
    return read.definitions, facts, known, clearing_of(facts, known)


def names_left(facts, clearing):
    return {x for fact in clearing.current.values() for x in facts.relation(fact).names()}


def contradiction(facts, fact):
    """Of a fact and its denial."""
    both = sorted((fact, facts.negation(fact)), key=lambda f: facts.relation(f).symbol != "=")
    first = facts.relation(both[0])
    multiplier = -first.left if first.symbol == "=" else expression("1")
    return combination(
        facts, [Summand(mpq(1), (both[0],), multiplier), Summand(mpq(1), (both[1],))]
    )


def assert_all_follow(facts, known, clearing):
    """Each current fact, set against its denial, is restored to a proof from the given facts."""
    for fact in clearing.current.values():
        found = clearing.restored(contradiction(facts, fact))
        assert_refutes(facts, [*known, facts.negation(fact)], found)


@pytest.mark.parametrize(
    "text",
    [
        problem("prove x + 1/x >= 2", "x > 0"),
        problem("prove x + 1/x <= -2", "x <= 0"),
        problem("prove x^2 + 1/x^2 >= 2"),
        problem("prove 1/(x*y) > 0", "x < 0", "y < 0"),
        problem("prove 1/(1 + 1/x) < 1", "x > 0"),
        problem("prove 1/x != 0"),
        problem("prove x = y", "1/x = 1/y"),
    ],
)
def test_a_true_claim_is_proved_without_its_quotients(text):
    definitions, facts, known, clearing = denied(text)
    assert all(map(clearing.remove, definitions))
    assert names_left(facts, clearing) <= {"x", "y"}
    found = refuter(facts)(list(clearing.current.values()))
    assert_refutes(facts, known, clearing.restored(found))


@pytest.mark.parametrize(
    ("constraints", "expected"),
    [(["x >= 0"], "1 - x*y > 0"), (["x <= 0"], "x*y - 1 > 0"), ([], "x - x^2*y > 0")],
)
def test_a_denominator_is_squared_only_if_its_sign_is_unknown(constraints, expected):
    (quotient,), facts, known, clearing = denied(problem("prove 1/x <= y", *constraints))
    assert clearing.remove(quotient)
    assert facts.relation(clearing.current[known[-1]]) == formula(expected)
    assert_all_follow(facts, known, clearing)


def test_a_clearing_that_grows_too_large_changes_nothing(monkeypatch):
    monkeypatch.setattr("sosproof.decide.clearing._MOST_TERMS", 1)
    (quotient,), _, known, clearing = denied("prove 1/(x + y) <= y")
    assert not clearing.remove(quotient)
    assert clearing.current == {fact: fact for fact in known}


@pytest.mark.parametrize(
    "texts",
    [
        ["z*x = 1 + x^4", "z^2 < 2"],
        ["z^2 = x^2 + 1", "z >= 0", "z <= x"],
        ["z^2 = x^2", "x >= 0", "z > x"],
        ["z^2 = -x^2 - x - 1"],
        ["z^2 = -x^2 - x", "x >= 0", "z > 0"],
    ],
    ids=", ".join,
)
def test_a_variable_that_an_equation_defines_is_cleared(texts):
    facts, known = stated(*texts)
    clearing = clearing_of(facts, known)
    assert clearing.remove_defined(["z"])
    assert names_left(facts, clearing) == {"x"}
    found = refuter(facts)(list(clearing.current.values()))
    assert_refutes(facts, known, clearing.restored(found))


@pytest.mark.parametrize(
    "texts",
    [
        ["x > y"],
        ["x*y*z = 1"],
        ["z = x^3", "z > y"],
        ["z*x = x^3", "z > 0"],
        ["z^2 = x^3", "z > y"],
        ["z^2 = x^3", "z != 1"],
    ],
    ids=", ".join,
)
def test_what_cannot_be_cleared_is_left_as_it_is(texts):
    facts, known = stated(*texts)
    clearing = clearing_of(facts, known)
    assert not clearing.remove_defined([])
    assert clearing.current == {fact: fact for fact in known}


def test_clearing_a_quotient_keeps_the_answer():
    def judge(numerator, denominator, symbol, others):
        defining = Relation(expression(f"z*({denominator})"), "=", numerator)
        facts, known = stated(f"{denominator} {symbol} 0", defining, *others)
        clearing = clearing_of(facts, known)
        if is_cleared := clearing.remove_defined(["z"]):
            assert_all_follow(facts, known, clearing)
            assert is_satisfiable(facts, clearing.current.values()) == is_satisfiable(facts, known)
        return is_cleared

    denominators = st.sampled_from(["x", "x - y", "x*y", "y^2", "x^2 + 1"])
    others = st.lists(relations(2, (">=", ">", "!=")), min_size=1, max_size=2)
    symbols = st.sampled_from([">", "<", "!="])
    numerators = polynomials(2, names=("x", "y"))
    assert sum(outcomes(50, judge, numerators, denominators, symbols, others)) >= 20


def test_what_is_left_of_a_root_follows():
    def judge(radicand, side, other):
        facts, known = stated(Relation(expression("z^2"), "=", radicand), side, "x >= 0", other)
        clearing = clearing_of(facts, known)
        is_cleared = clearing.remove_defined(["z"])
        assert not is_cleared or "z" not in names_left(facts, clearing)
        assert_all_follow(facts, known, clearing)
        return is_cleared

    radicands, others = polynomials(2, names=("x", "y")), relations(2, names=("x", "z"))
    sides = st.sampled_from(["z >= 0", "z > 0", "z <= 0"])
    assert sum(outcomes(60, judge, radicands, sides, others)) >= 15
