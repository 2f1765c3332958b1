import pytest

from tests.verifier.builders import (
    ABSENT,
    assert_rejected,
    assert_valid,
    certificate,
    edited,
    gram,
    identity,
    proved,
    squares,
    table,
)

SQUARE = proved("prove x^2 + y^2 >= 2*x*y", identity([0], squares("x - y")))
DEFINITE = "prove 4*x^2 + 4*x*y + 3*y^2 >= 0"
FACTORED = proved(DEFINITE, identity([0], gram("xy", [4], [2, 3], factor=[[2], [1, 1]])))

ACCEPTED = {
    "one square": SQUARE,
    "weights": proved("prove x^2/2 + 3 >= 0", identity([0], squares(("1/2", "x"), (3, "1")))),
    "zero weight": proved("prove x^2 >= 0", identity([0], squares("x", (0, "x + 1")))),
    "definite gram": proved(DEFINITE, identity([0], gram("xy", [4], [2, 3]))),
    "singular gram": proved("prove (x - y)^2 >= 0", identity([0], gram("xy", [1], [-1, 1]))),
    "gram over polynomials": proved(
        "prove (x + 1)^2 + (x + 1)*y + y^2 >= 0",
        identity([0], gram(["x + 1", "y"], [1], ["1/2", 1])),
    ),
    "gram over multiples of monomials": proved(
        "prove x^2 + y^2 >= 0", identity([0], gram(["x/2", "-y"], [4], [0, 1]))
    ),
    "empty gram": proved("prove 1 >= 0", identity([0], gram([]), squares("1"))),
    "rounded factor": FACTORED,
    "strict claim": proved(
        "prove x^2 + 1 > 0", identity([], squares("x"), squares("1", times=[0]))
    ),
    "product of constraints": proved(
        "prove x*y >= 0 s.t. x >= 0, y >= 0", identity([2], squares("1", times=[0, 1]))
    ),
    "product of strict hypotheses": proved(
        "prove x*y > 0 s.t. x > 0, y > 0", identity([0, 1], squares("1", times=[2]))
    ),
    "repeated hypothesis": proved(
        "prove x^3 > 0 s.t. x > 0", identity([0, 0, 0], squares("1", times=[1]))
    ),
    "cofactor": proved("prove x >= 0 s.t. x = y^2", identity([1], squares("y"), ideal={0: "1"})),
    "disequation squared": proved("prove x = 0 s.t. x^2 = 0", identity([1], ideal={0: "-1"})),
    "disequation as a factor": proved(
        "prove x^2 + 1 >= 0 s.t. x != 0", identity([1], squares("1"), squares("1", times=[0]))
    ),
    "denominator": proved(
        "prove x >= 0 s.t. x^3 + x >= 0",
        identity([1], squares("x", times=[1]), squares("1", times=[0])),
    ),
    "infeasible": certificate(
        "min x s.t. x^2 + 1 = 0", "infeasible", proof=identity([], squares("x"), ideal={0: "-1"})
    ),
}

REJECTED = {
    "wrong square": (
        proved("prove x^2 + y^2 >= 2*x*y", identity([0], squares("x + y"))),
        "/proof",
        "it leaves 4*x*y",
    ),
    "tiny residual": (
        proved("prove x^2 >= 1e-400", identity([0], squares("x"))),
        "/proof",
        "does not hold",
    ),
    "zero constant": (proved("prove x >= 0", identity([], constant=0)), "/proof/constant", "posi"),
    "negative constant": (
        proved("prove x >= 0", identity([], squares("1"), constant=-1)),
        "/proof/constant",
        "must be positive",
    ),
    "negative weight": (
        proved("prove -x^2 >= 0", identity([0], squares((-1, "x")))),
        "/proof/terms/0/squares/0/weight",
        "must not be negative",
    ),
    "indefinite gram": (
        proved("prove 2*x*y >= 0", identity([0], gram("xy", [0], [1, 0]))),
        "/proof/terms/0/gram/matrix",
        "not positive semidefinite",
    ),
    "indefinite gram with a factor": (
        proved("prove 2*x*y >= 0", identity([0], gram("xy", [0], [1, 0], factor=[[0], [0, 0]]))),
        "/proof/terms/0/gram/factor",
        "not diagonally dominant",
    ),
    "factor too large": (
        edited(FACTORED, "/proof/terms/0/gram/factor/1/1", "2"),
        "/proof/terms/0/gram/factor",
        "not diagonally dominant",
    ),
    "full matrix": (
        proved(DEFINITE, identity([0], gram("xy", [4, 2], [2, 3]))),
        "/proof/terms/0/gram/matrix/0",
        "expected 1 entries",
    ),
    "a row too many": (
        proved(DEFINITE, identity([0], gram("xy", [4], [2, 3], [0, 0, 1]))),
        "/proof/terms/0/gram/matrix",
        "expected 2 entries",
    ),
    "equation as strict": (
        proved("prove x > 0 s.t. x = 0", identity([0], ideal={0: "-1"})),
        "/proof/strict/0",
        "not of the form p > 0",
    ),
    "cofactor of a disequation": (
        proved("prove x = 0", identity([0], ideal={0: "-x"})),
        "/proof/cofactors/0/equation",
        "not of the form p = 0",
    ),
    "weak hypothesis as strict": (
        proved("prove x^2 > 0", identity([0], squares("x"))),
        "/proof/strict/0",
        "not of the form p > 0",
    ),
    "cofactor of an inequality": (
        proved("prove x <= 0 s.t. x >= 0", identity([1], ideal={0: "-1"})),
        "/proof/cofactors/0/equation",
        "not of the form p = 0",
    ),
    "equation as a factor": (
        proved("prove x >= 0 s.t. x = 0", identity([1], squares("1", times=[0]))),
        "/proof/terms/0/factors/0",
        "not of the form",
    ),
    "disequation unsquared": (
        proved("prove x >= 0 s.t. x != 0", identity([1], squares("1", times=[0]))),
        "/proof",
        "does not hold",
    ),
    "disjunction as a factor": (
        proved("prove x >= 0 s.t. x >= 0 or x < 0", identity([1], squares("1", times=[0]))),
        "/proof/terms/0/factors/0",
        "not of the form",
    ),
    "no such hypothesis": (
        edited(SQUARE, "/proof/strict", [1]),
        "/proof/strict/0",
        "no hypothesis",
    ),
    "both forms": (
        edited(FACTORED, "/proof/terms/0/squares", []),
        "/proof/terms/0",
        "unknown field 'squares'",
    ),
    "generators supplied": (edited(SQUARE, "/proof/ideal", []), "/proof", "unknown field 'ideal'"),
    "missing field": (edited(SQUARE, "/proof/cofactors", ABSENT), "/proof", "is missing"),
    "unknown rule": (edited(SQUARE, "/proof/rule", "trust"), "/proof/rule", "is not one of"),
}


@pytest.mark.parametrize("document", **table(ACCEPTED))
def test_accepted(document):
    assert_valid(document)


@pytest.mark.parametrize(("document", "place", "reason"), **table(REJECTED))
def test_rejected(document, place, reason):
    assert_rejected(document, place, reason)
