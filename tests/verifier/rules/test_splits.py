import pytest

from tests.verifier.builders import (
    ABSENT,
    assert_conditional,
    assert_rejected,
    assert_valid,
    edited,
    identity,
    poly,
    proved,
    squares,
    table,
)


def split(polynomial, *branches):
    listed = [{"relation": relation, "proof": proof} for relation, proof in branches]
    return {"rule": "split", "polynomial": poly(polynomial), "cases": listed}


def cases(hypothesis, *proofs):
    return {"rule": "cases", "hypothesis": hypothesis, "proofs": list(proofs)}


def opposed(strict, *factors):
    return identity([strict], squares("1", times=factors))


CUBE = "prove x >= 0 s.t. x^3 >= 0"
NEGATIVE = identity([2, 2, 2], squares("1", times=[0]))
TWO_WAY = proved(CUBE, split("x", (">=", opposed(1, 2)), ("<", NEGATIVE)))
THREE_WAY = proved(
    CUBE, split("x", (">", opposed(1, 2)), ("=", identity([1], ideal={2: "1"})), ("<", NEGATIVE))
)
EITHER = proved(
    "prove x >= 0 s.t. x >= 1 or x = 0",
    cases(0, identity([1], squares("1"), squares("1", times=[2])), identity([1], ideal={2: "1"})),
)

ACCEPTED = {
    "two signs": TWO_WAY,
    "three signs": THREE_WAY,
    "overlapping cases": proved(
        CUBE,
        split("x", (">=", opposed(1, 2)), ("<=", identity([1, 1, 1], squares("1", times=[0])))),
    ),
    "vanishing denominator": proved(
        CUBE,
        split(
            "x",
            ("=", identity([1], ideal={2: "1"})),
            ("!=", identity([1, 2], squares("1", times=[0]))),
        ),
    ),
    "disjunctive constraint": EITHER,
    "disjunctive claim": proved("prove x >= 0 or x <= 0", opposed(0, 1)),
    "chained claim": proved(
        "prove 0 <= x <= y s.t. x >= 0, y >= x", cases(2, *(opposed(3, i) for i in (0, 1)))
    ),
    "conjunction in a case": proved(
        "prove x*y >= 0 s.t. x >= 0 and y >= 0 or x <= 0 and y <= 0",
        cases(0, opposed(1, 2, 3), opposed(1, 2, 3)),
    ),
}

REJECTED = {
    "zero left out": (edited(THREE_WAY, "/proof/cases/1", ABSENT), "/proof/cases", "every sign"),
    "no cases": (proved("prove x >= 0", split("x")), "/proof/cases", "every sign"),
    "unknown relation": (
        edited(TWO_WAY, "/proof/cases/0/relation", "=>"),
        "/proof/cases/0/relation",
        "is not one of",
    ),
    "hypothesis of the other case": (
        edited(TWO_WAY, "/proof/cases/1/proof", opposed(1, 2)),
        "/proof/cases/1/proof",
        "does not hold",
    ),
    "hypotheses of both cases": (
        edited(TWO_WAY, "/proof/cases/1/proof", opposed(3, 2)),
        "/proof/cases/1/proof/strict/0",
        "no hypothesis 3 in scope",
    ),
    "foreign variable": (
        edited(TWO_WAY, "/proof/polynomial", poly("z")),
        "/proof/polynomial",
        "variables in scope",
    ),
    "missing alternative": (
        edited(EITHER, "/proof/proofs/1", ABSENT),
        "/proof/proofs",
        "expected 2",
    ),
    "alternatives swapped": (
        edited(EITHER, "/proof/proofs", EITHER["proof"]["proofs"][::-1]),
        "/proof/proofs/0/cofactors/0/equation",
        "not of the form",
    ),
    "not a disjunction": (
        edited(EITHER, "/proof/hypothesis", 1),
        "/proof/hypothesis",
        "not a disjunction",
    ),
}


@pytest.mark.parametrize("document", **table(ACCEPTED))
def test_accepted(document):
    assert_valid(document)


@pytest.mark.parametrize(("document", "place", "reason"), **table(REJECTED))
def test_rejected(document, place, reason):
    assert_rejected(document, place, reason)


def test_an_assumption_in_one_case_makes_the_whole_conditional():
    unwitnessed = {"rule": "gradient", "objective": 2, "proof": identity([], ideal={1: "-1"})}
    assert_conditional(edited(TWO_WAY, "/proof/cases/1/proof", unwitnessed), "x attains a minimum")
