import pytest

from tests.verifier.builders import (
    ABSENT,
    DISK,
    assert_conditional,
    assert_rejected,
    assert_valid,
    at_least,
    cofactors,
    edited,
    identity,
    matrix,
    poly,
    proved,
    squares,
    table,
)


def witness(leading, power, remainder, ideal=None):
    return {
        "leading": poly(leading),
        "power": power,
        "remainder": poly(remainder),
        "cofactors": cofactors(ideal or {}),
    }


def variety(minors, proof, *witnesses):
    return {
        "minors": minors,
        "proof": proof,
        **({"properness": list(witnesses)} if witnesses else {}),
    }


def polar(rows, *varieties, constraints=(), slacks=()):
    return {
        "rule": "polar",
        "objective": len(constraints),
        "constraints": list(constraints),
        "slacks": list(slacks),
        "matrix": matrix(*rows),
        "varieties": list(varieties),
    }


HALF = "1/2"
PLANE = ([1, 0], [0, 1])
SPACE = ([1, 0, 0], [0, 1, 0], [0, 0, 1])
SHEAR = ([1, 1], [0, 1])  # x = X1 + X2 and y = X2
SECOND = "/proof/varieties/1"

# The claim is false. On both varieties hypothesis 1 is x = 0: first a minor, then a coordinate.
ON_THE_AXIS = identity([0], ideal={1: "y"})
SADDLE = proved(
    "prove x*y >= 0", polar(PLANE, variety([[2]], ON_THE_AXIS), variety([], ON_THE_AXIS))
)


def saddle_with(*witnesses):
    return edited(SADDLE, f"{SECOND}/properness", list(witnesses))


# Hypothesis 1 is f_x + f_y = 0 on the first variety, and x - y = 0 on the second.
BOWL = at_least(
    "minimize x^2 + y^2 - 2*x",
    -1,
    polar(
        SHEAR,
        variety([[2]], identity([0], squares((HALF, "x - 1 - y")), ideal={1: "(x - 1 + y)/4"})),
        variety(
            [],
            identity([0], squares("x - 1", "x"), ideal={1: "-x - y"}),
            witness("2", 2, "T + X2^2 - (X1 + X2 - 1)^2"),
        ),
    ),
)

# 0: g >= 0, 1: -1 - y > 0, 2: g - s^2 = 0; then 3: -2s = 0, or 3: x = 0.
SLACK = at_least(
    DISK,
    -1,
    polar(
        SPACE,
        variety(
            [[2, 3]], identity([1], squares("1 + y", "x"), ideal={2: "1", 3: "-s/2"}, constant=2)
        ),
        variety(
            [],
            identity([1], squares("1 + y", "s"), ideal={2: "1", 3: "x"}, constant=2),
            witness("1", 1, "T - 1"),
            witness("1", 2, "1 - X1^2 - (T - 1)^2", {2: "-1"}),
        ),
        constraints=[0],
        slacks=["s"],
    ),
)

THREE_VARIETIES = proved(
    "prove x^2 + y^2 + z^2 >= 0",
    polar(
        SPACE,
        variety([[2], [3]], identity([0], squares("x"), ideal={1: "y/2", 2: "z/2"})),
        variety(
            [[3]],
            identity([0], squares("y"), ideal={1: "z/2", 2: "x"}),
            witness("1", 2, "T - X1^2", {1: "-z/2"}),
            witness("1", 1, "0", {1: HALF}),
        ),
        variety(
            [],
            identity([0], squares("z"), ideal={1: "x", 2: "y"}),
            witness("1", 2, "T - X1^2 - X2^2"),
        ),
    ),
)

VALLEY = identity([0], squares("x*y - 1", "x"))

ACCEPTED = {
    "sheared": BOWL,
    "slack variable": SLACK,
    "three varieties": THREE_VARIETIES,
    "infimum not attained": at_least(
        "minimize (x*y - 1)^2 + x^2",
        0,
        polar(
            SHEAR,
            variety([[2]], VALLEY),
            variety([], VALLEY, witness("1", 4, "T + X2^4 - ((X1 + X2)*X2 - 1)^2 - (X1 + X2)^2")),
        ),
    ),
    "leading coefficient in f": edited(
        SLACK, f"{SECOND}/properness/0", witness("T + 3", 1, "(T + 3)*(T - 1)")
    ),
    "a curve needs no witness": at_least(
        "variables x y; minimize y s.t. x^2 + y^2 = 1",
        -1,
        polar(
            PLANE,
            variety([], identity([1], squares("1 + y", "x"), ideal={0: "-1"}, constant=2)),
            constraints=[0],
        ),
    ),
    "power zero": at_least(
        "variables x y z; minimize x + y + z s.t. x + y + z = 0",
        0,
        polar(
            SPACE,
            variety([], identity([1], ideal={0: "1"})),
            variety([], identity([1], ideal={0: "1"}), *[witness("T", 0, "0", {0: "1"})] * 2),
            constraints=[0],
        ),
    ),
    "variables named like the witness's": proved(
        "variables X2 T; prove X2^2 + T^2 >= 0",
        polar(
            PLANE,
            variety([[2]], identity([0], squares("X2"), ideal={1: "T/2"})),
            variety([], identity([0], squares("T"), ideal={1: "X2"}), witness("1", 2, "T - X1^2")),
        ),
    ),
}

CONDITIONAL = {
    "x*y on the identity matrix": (SADDLE, "the coordinates (x, y) are generic for x*y"),
    "witness left out": (edited(BOWL, f"{SECOND}/properness", ABSENT), "(x - y, y) are generic"),
    "one of two left out": (edited(THREE_VARIETIES, f"{SECOND}/properness", ABSENT), "generic"),
}

REJECTED = {
    "singular matrix": (
        edited(SADDLE, "/proof/matrix", matrix([1, 2], [2, 4])),
        "/proof/matrix",
        "singular",
    ),
    "matrix without the slack": (
        edited(SLACK, "/proof/matrix", matrix(*PLANE)),
        "/proof/matrix",
        "expected 3 entries",
    ),
    "transposed matrix": (
        edited(BOWL, "/proof/matrix", matrix([1, 0], [1, 1])),
        f"{SECOND}/properness/0",
        "does not hold",
    ),
    "missing variety": (edited(SADDLE, SECOND, ABSENT), "/proof/varieties", "expected 2 entries"),
    "empty list of witnesses": (saddle_with(), f"{SECOND}/properness", "expected 1 entries"),
    "a flag for a witness": (
        edited(SADDLE, f"{SECOND}/properness", True),
        f"{SECOND}/properness",
        "expected a list",
    ),
    "one witness short": (
        edited(SLACK, f"{SECOND}/properness/1", ABSENT),
        f"{SECOND}/properness",
        "expected 2 entries",
    ),
    "one witness twice": (
        edited(SLACK, f"{SECOND}/properness/1", witness("1", 1, "T - 1")),
        f"{SECOND}/properness/1",
        "does not hold",
    ),
    "false witness": (saddle_with(witness("1", 1, "T")), f"{SECOND}/properness/0", "does not hold"),
    "c = 0": (saddle_with(witness("0", 1, "0")), f"{SECOND}/properness/0/leading", "not be zero"),
    "c = 0, written out": (
        saddle_with({**witness("0", 1, "0"), "leading": {"T": "0"}}),
        f"{SECOND}/properness/0/leading",
        "must not be zero",
    ),
    "c depends on a coordinate": (
        saddle_with(witness("X1", 1, "T")),
        f"{SECOND}/properness/0/leading",
        "variables in scope",
    ),
    "remainder of too high a degree": (
        saddle_with(witness("1", 1, "X2")),
        f"{SECOND}/properness/0/remainder",
        "degree must be below 1",
    ),
    "remainder of too high a degree in another coordinate": (
        edited(SLACK, f"{SECOND}/properness/1", witness("1", 2, "1 - X1^2 - X2^2", {2: "-1"})),
        f"{SECOND}/properness/1/remainder",
        "degree must be below 2",
    ),
    "remainder with power zero": (
        saddle_with(witness("1", 0, "1")),
        f"{SECOND}/properness/0/remainder",
        "degree must be below 0",
    ),
    "minor from the wrong columns": (
        edited(saddle_with(witness("1", 1, "0", {1: "1"})), f"{SECOND}/minors", [[1]]),
        f"{SECOND}/minors/0",
        "columns 3 to 2 only",
    ),
    "minor from the variety's own column": (
        edited(SADDLE, "/proof/varieties/0/minors", [[1]]),
        "/proof/varieties/0/minors/0",
        "columns 2 to 2 only",
    ),
    "minor past the last column": (
        edited(SADDLE, "/proof/varieties/0/minors", [[3]]),
        "/proof/varieties/0/minors/0",
        "columns 2 to 2 only",
    ),
    "minor with one wrong column": (
        edited(SLACK, "/proof/varieties/0/minors", [[1, 3]]),
        "/proof/varieties/0/minors/0",
        "columns 2 to 3 only",
    ),
    "minor too small": (
        edited(SLACK, "/proof/varieties/0/minors", [[2]]),
        "/proof/varieties/0/minors/0",
        "expected 2 entries",
    ),
    "the section used in a witness": (
        saddle_with(witness("T", 0, "0", {1: "y"})),
        f"{SECOND}/properness/0/cofactors/0/equation",
        "no hypothesis 1 in scope",
    ),
    "the section used on the first variety": (
        edited(SADDLE, "/proof/varieties/0/minors", []),
        "/proof/varieties/0/proof/cofactors/0/equation",
        "no hypothesis 1 in scope",
    ),
    "a witness on the first variety": (
        edited(SADDLE, "/proof/varieties/0/properness", []),
        "/proof/varieties/0",
        "unknown field",
    ),
    "slack named as a variable": (edited(SLACK, "/proof/slacks", ["x"]), "/proof/slacks", "twice"),
    "missing slack": (edited(SLACK, "/proof/slacks", []), "/proof/slacks", "expected 1 entries"),
    "no varieties at all": (
        at_least("minimize x s.t. x = 0", 1, polar([[1]], constraints=[0])),
        "/proof",
        "fewer equations than variables",
    ),
}


@pytest.mark.parametrize("document", **table(ACCEPTED))
def test_accepted(document):
    assert_valid(document)


@pytest.mark.parametrize(("document", "assumption"), **table(CONDITIONAL))
def test_conditional(document, assumption):
    assert_conditional(document, assumption)


@pytest.mark.parametrize(("document", "place", "reason"), **table(REJECTED))
def test_rejected(document, place, reason):
    assert_rejected(document, place, reason)
