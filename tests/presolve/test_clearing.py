import pytest
from gmpy2 import mpq
from hypothesis import strategies as st

from sosproof.engines.cases.elimination import Elimination
from sosproof.presolve.clearing import Clearing
from sosproof.proof.farkas import Summand, combination
from sosproof.proof.literals import Literals
from sosverify.problem import Relation
from tests.proof.checking import (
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


def refuter(literals):
    return lambda known: Elimination(literals).refute(known, 100, 30)


def clearing_of(literals, known):
    return Clearing(literals, known, refuter(literals))


def denied(text):
    read = parse(text)
    literals = Literals(read.variables)
    known = literals.of(*read.constraints, read.goal.negation())
    return read.definitions, literals, known, clearing_of(literals, known)


def names_left(literals, clearing):
    return {x for literal in clearing.current.values() for x in literals.relation(literal).names()}


def contradiction(literals, literal):
    """Of a fact and its denial."""
    both = sorted(
        (literal, literals.negation(literal)), key=lambda f: literals.relation(f).symbol != "="
    )
    first = literals.relation(both[0])
    multiplier = -first.left if first.symbol == "=" else expression("1")
    return combination(
        literals, [Summand(mpq(1), (both[0],), multiplier), Summand(mpq(1), (both[1],))]
    )


def assert_all_follow(literals, known, clearing):
    """Each current fact, set against its denial, is restored to a proof from the given facts."""
    for literal in clearing.current.values():
        found = clearing.restored(contradiction(literals, literal))
        assert_refutes(literals, [*known, literals.negation(literal)], found)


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
    definitions, literals, known, clearing = denied(text)
    assert all(map(clearing.remove, definitions))
    assert names_left(literals, clearing) <= {"x", "y"}
    found = refuter(literals)(list(clearing.current.values()))
    assert_refutes(literals, known, clearing.restored(found))


@pytest.mark.parametrize(
    ("constraints", "expected"),
    [(["x >= 0"], "1 - x*y > 0"), (["x <= 0"], "x*y - 1 > 0"), ([], "x - x^2*y > 0")],
)
def test_a_denominator_is_squared_only_if_its_sign_is_unknown(constraints, expected):
    (quotient,), literals, known, clearing = denied(problem("prove 1/x <= y", *constraints))
    assert clearing.remove(quotient)
    assert literals.relation(clearing.current[known[-1]]) == formula(expected)
    assert_all_follow(literals, known, clearing)


def test_a_clearing_that_grows_too_large_changes_nothing(monkeypatch):
    monkeypatch.setattr("sosproof.presolve.clearing._MOST_TERMS", 1)
    (quotient,), _, known, clearing = denied("prove 1/(x + y) <= y")
    assert not clearing.remove(quotient)
    assert clearing.current == {literal: literal for literal in known}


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
    literals, known = stated(*texts)
    clearing = clearing_of(literals, known)
    assert clearing.remove_defined(["z"])
    assert names_left(literals, clearing) == {"x"}
    found = refuter(literals)(list(clearing.current.values()))
    assert_refutes(literals, known, clearing.restored(found))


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
    literals, known = stated(*texts)
    clearing = clearing_of(literals, known)
    assert not clearing.remove_defined([])
    assert clearing.current == {literal: literal for literal in known}


def test_clearing_a_quotient_keeps_the_answer():
    def judge(numerator, denominator, symbol, others):
        defining = Relation(expression(f"z*({denominator})"), "=", numerator)
        literals, known = stated(f"{denominator} {symbol} 0", defining, *others)
        clearing = clearing_of(literals, known)
        if is_cleared := clearing.remove_defined(["z"]):
            assert_all_follow(literals, known, clearing)
            assert is_satisfiable(literals, clearing.current.values()) == is_satisfiable(
                literals, known
            )
        return is_cleared

    denominators = st.sampled_from(["x", "x - y", "x*y", "y^2", "x^2 + 1"])
    others = st.lists(relations(2, (">=", ">", "!=")), min_size=1, max_size=2)
    symbols = st.sampled_from([">", "<", "!="])
    numerators = polynomials(2, names=("x", "y"))
    assert sum(outcomes(50, judge, numerators, denominators, symbols, others)) >= 20


def test_what_is_left_of_a_root_follows():
    def judge(radicand, side, other):
        literals, known = stated(Relation(expression("z^2"), "=", radicand), side, "x >= 0", other)
        clearing = clearing_of(literals, known)
        is_cleared = clearing.remove_defined(["z"])
        assert not is_cleared or "z" not in names_left(literals, clearing)
        assert_all_follow(literals, known, clearing)
        return is_cleared

    radicands, others = polynomials(2, names=("x", "y")), relations(2, names=("x", "z"))
    sides = st.sampled_from(["z >= 0", "z > 0", "z <= 0"])
    assert sum(outcomes(60, judge, radicands, sides, others)) >= 15
