import pytest

from tests.verifier.builders import (
    ABSENT,
    DISK,
    VALLEY_ON_ITS_GRADIENT_VARIETY,
    assert_conditional,
    assert_rejected,
    assert_valid,
    at_least,
    certificate,
    edited,
    identity,
    problem,
    squares,
    table,
)


def minor(inequalities, columns):
    return {"inequalities": inequalities, "columns": list(columns)}


def ball(squared_radius, proof):
    return {"squared_radius": str(squared_radius), "proof": proof}


HALF = "1/2"
EDGE = squares((HALF, "1 + y"))
IN_THE_DISK = ball(1, identity([2], squares("1", times=[0])))

# 0: -1 - f > 0. In the witness 1: x^2 + y^2 - 16 > 0; in the proof 1: 2x - 2 = 0 and 2: 2y = 0.
GRADIENT = at_least(
    "minimize x^2 + y^2 - 2*x",
    -1,
    {
        "rule": "gradient",
        "objective": 0,
        "bounded": ball(
            16, identity([0], squares("1", times=[1]), squares("x - 2", "y", (14, "1")), constant=2)
        ),
        "proof": identity([0], ideal={1: "(x - 1)/2", 2: "y/2"}),
    },
)

# 0: g >= 0, 1: -1 - y > 0, 2: 2x = 0, 3: g = 0.
FRITZ_JOHN = at_least(
    DISK,
    -1,
    {
        "rule": "fritz-john",
        "objective": 1,
        "constraints": [0],
        "minors": [minor([0], "xy"), minor([], "y")],
        "bounded": IN_THE_DISK,
        "proof": identity([1], EDGE, ideal={2: "x/4", 3: HALF}),
    },
)

# In the proof 2: 2mx = 0, 3: 1 + 2my = 0, 4: mg = 0. At singular points g = -2x = -2y = 0.
KKT = at_least(
    DISK,
    -1,
    {
        "rule": "kkt",
        "objective": 1,
        "constraints": [0],
        "multipliers": ["m"],
        "bounded": IN_THE_DISK,
        "singular": {
            "minors": [minor([], ""), minor([0], "x"), minor([0], "y")],
            "proof": identity([], ideal={2: "-1", 3: "x/2", 4: "y/2"}),
        },
        "proof": identity([1], EDGE, ideal={2: "-x*y/2", 3: "(1 - y^2)/2", 4: "-y"}),
    },
)

# The claim is false: the one feasible point, 0, is not a KKT point.
NO_KKT_POINT = at_least(
    "minimize x s.t. x^2 = 0",
    1,
    {
        "rule": "kkt",
        "objective": 1,
        "constraints": [0],
        "multipliers": ["m"],
        "bounded": ball(0, identity([2], ideal={0: "-1"})),
        "proof": identity([], ideal={0: "-4*m^2", 2: "-1 - 2*m*x"}),
    },
)

# 1: -4(x - 1)y = 0.
TANGENCY = at_least(
    "minimize (x - 1)^2 + 2*y^2",
    0,
    {
        "rule": "tangency",
        "objective": 0,
        "centre": ["1", "0"],
        "minors": [minor([], "xy")],
        "proof": identity([0], squares("x - 1 + y", "y"), ideal={1: HALF}),
    },
)

# In the witness 1: -6 - x^2 > 0; in the proof 1: 1 - 4x^4 >= 0.
TENTACLE = at_least(
    "minimize x^2",
    -1,
    {
        "rule": "tentacle",
        "objective": 0,
        "floor": {"value": "-5", "proof": identity([1], squares("x", (6, "1")))},
        "proof": identity([0], squares("1", times=[1]), squares("2*x^2", "x")),
    },
)
LINE_ON_ITS_TENTACLE = at_least(
    "minimize x",
    -1,
    {
        "rule": "tentacle",
        "objective": 0,
        "proof": identity([0], squares("1 + x"), squares("1", times=[1]), constant=2),
    },
)

ACCEPTED = {
    "gradient": GRADIENT,
    "gradient, maximizing": certificate(
        "maximize 2*x - x^2 - y^2", "bounded", {"upper": "1"}, proof=GRADIENT["proof"]
    ),
    "gradient, with an idle variable": edited(GRADIENT, "/problem/variables", ["z", "x", "y"]),
    "fritz-john": FRITZ_JOHN,
    "fritz-john, renumbered": edited(
        edited(
            edited(
                FRITZ_JOHN, "/problem", problem("variables x y; min y s.t. x > 0, x^2+y^2 <= 1")
            ),
            "/proof/constraints",
            [1],
        ),
        "/proof/objective",
        2,
    ),
    "fritz-john, on an equation": at_least(
        "variables x y; minimize y s.t. x^2 + y^2 = 1",
        -1,
        {
            "rule": "fritz-john",
            "objective": 1,
            "constraints": [0],
            "minors": [minor([], "xy")],
            "bounded": ball(1, identity([2], ideal={0: "-1"})),
            "proof": identity([1], EDGE, ideal={0: "-1/2", 2: "-x/4"}),
        },
    ),
    "kkt": KKT,
    "kkt, by the sign of a multiplier": at_least(
        "minimize x s.t. x >= 0",
        0,
        {
            "rule": "kkt",
            "objective": 1,
            "constraints": [0],
            "multipliers": ["m"],
            "bounded": ball(0, identity([1], squares("1", times=[0]))),
            "singular": {"minors": [minor([0], "x")], "proof": identity([], ideal={2: "-1"})},
            "proof": identity([1], squares("1", times=[0, 4]), ideal={2: "x"}),
        },
    ),
    "kkt, without constraints": edited(
        edited(GRADIENT, "/proof/rule", "kkt"), "/proof/multipliers", []
    ),
    "tangency": TANGENCY,
    # 2: det((0, 1), (2x, 2y)) * g = -2xg = 0.
    "tangency, with an inequality": at_least(
        "variables x y; minimize y s.t. y >= x^2",
        0,
        {
            "rule": "tangency",
            "objective": 1,
            "constraints": [0],
            "centre": ["0", "0"],
            "minors": [minor([], "xy")],
            "proof": identity([1], squares("1", "x", times=[0]), squares("x"), ideal={2: "x/2"}),
        },
    ),
    "tentacle": TENTACLE,
}

CONDITIONAL = {
    "the valley on its gradient variety": (
        VALLEY_ON_ITS_GRADIENT_VARIETY,
        ["x^2*y^2 + x^2 - 2*x*y attains a minimum on the set of real x, y"],
    ),
    "gradient": (edited(GRADIENT, "/proof/bounded", ABSENT), ["attains a minimum"]),
    "fritz-john": (edited(FRITZ_JOHN, "/proof/bounded", ABSENT), ["with -x^2 - y^2 + 1 >= 0"]),
    "kkt, not bounded": (edited(KKT, "/proof/bounded", ABSENT), ["attains a minimum"]),
    "kkt, not regular": (NO_KKT_POINT, ["KKT conditions hold"]),
    "kkt, neither": (edited(NO_KKT_POINT, "/proof/bounded", ABSENT), ["attains", "KKT"]),
    "tentacle": (LINE_ON_ITS_TENTACLE, ["x is bounded below"]),
    "an assumption inside a witness": (
        edited(GRADIENT, "/proof/bounded/proof", edited(GRADIENT["proof"], "/bounded", ABSENT)),
        ["attains a minimum"],
    ),
}

REJECTED = {
    "the valley, with the proof as its witness": (
        edited(
            VALLEY_ON_ITS_GRADIENT_VARIETY,
            "/proof/bounded",
            ball(1, VALLEY_ON_ITS_GRADIENT_VARIETY["proof"]["proof"]),
        ),
        "/proof/bounded/proof/cofactors/0/equation",
        "not of the form p = 0",
    ),
    "the valley, with an empty witness": (
        edited(VALLEY_ON_ITS_GRADIENT_VARIETY, "/proof/bounded", {}),
        "/proof/bounded",
        "is missing",
    ),
    "the valley, with a flag for a witness": (
        edited(VALLEY_ON_ITS_GRADIENT_VARIETY, "/proof/bounded", True),
        "/proof/bounded",
        "expected an object",
    ),
    "another radius": (
        edited(GRADIENT, "/proof/bounded/squared_radius", "15"),
        "/proof/bounded/proof",
        "does not hold",
    ),
    "gradient with constraints": (
        edited(GRADIENT, "/proof/constraints", []),
        "/proof",
        "unknown field",
    ),
    "weak objective": (edited(FRITZ_JOHN, "/proof/objective", 0), "/proof/objective", "p > 0"),
    "an equation as the objective": (
        edited(NO_KKT_POINT, "/proof/objective", 0),
        "/proof/objective",
        "p > 0",
    ),
    "a disequation as the objective": (
        edited(VALLEY_ON_ITS_GRADIENT_VARIETY, "/problem/prove/relation", "="),
        "/proof/objective",
        "p > 0",
    ),
    "a disequation as a constraint": (
        edited(FRITZ_JOHN, "/problem/constraints/0/relation", "!="),
        "/proof/constraints/0",
        "not of the form p = 0 or p >= 0",
    ),
    "strict constraint": (
        edited(FRITZ_JOHN, "/problem/constraints/0/relation", "<"),
        "/proof/constraints/0",
        "not of the form p = 0 or p >= 0",
    ),
    "a hypothesis from outside the reduction": (
        at_least(
            "minimize x s.t. x > 0",
            0,
            {
                "rule": "tangency",
                "objective": 1,
                "centre": ["0"],
                "minors": [],
                "proof": identity([1], squares("1", times=[0])),
            },
        ),
        "/proof/proof/strict/0",
        "no hypothesis 1 in scope",
    ),
    "a variable from outside the reduction": (
        edited(
            ACCEPTED["gradient, with an idle variable"], "/proof/proof/terms", [squares((0, "z"))]
        ),
        "/proof/proof/terms/0/squares/0/polynomial",
        "variables in scope",
    ),
    "a minor that is not maximal": (
        edited(FRITZ_JOHN, "/proof/minors/0/columns", ["x"]),
        "/proof/minors/0/columns",
        "expected 2 entries",
    ),
    "a minor in an unknown column": (
        edited(FRITZ_JOHN, "/proof/minors/0/columns", ["x", "z"]),
        "/proof/minors/0/columns/1",
        "is not one of",
    ),
    "a minor of an unknown inequality": (
        edited(FRITZ_JOHN, "/proof/minors/0/inequalities", [1]),
        "/proof/minors/0/inequalities",
        "must be an inequality",
    ),
    "a minor without the other inequalities": (
        edited(FRITZ_JOHN, "/proof/proof", identity([], ideal={3: "-1"})),
        "/proof/proof",
        "does not hold",
    ),
    "a multiplier named as a variable": (
        edited(KKT, "/proof/multipliers", ["x"]),
        "/proof/multipliers",
        "declared twice",
    ),
    "too few multipliers": (
        edited(KKT, "/proof/multipliers", []),
        "/proof/multipliers",
        "expected 1",
    ),
    "a sign for an equation's multiplier": (
        edited(NO_KKT_POINT, "/proof/proof/terms", [squares((0, "1"), times=[3])]),
        "/proof/proof/terms/0/factors/0",
        "no hypothesis 3 in scope",
    ),
    "singular points denied": (
        edited(
            NO_KKT_POINT,
            "/proof/singular",
            {"minors": [minor([], "x")], "proof": identity([], ideal={2: "-1"})},
        ),
        "/proof/singular/proof",
        "does not hold",
    ),
    "another centre": (edited(TANGENCY, "/proof/centre/0", "0"), "/proof/proof", "does not hold"),
    "a short centre": (edited(TANGENCY, "/proof/centre", ["1"]), "/proof/centre", "expected 2"),
    "tangency without the sphere": (
        edited(TANGENCY, "/proof/minors/0/columns", ["x"]),
        "/proof/minors/0/columns",
        "expected 2 entries",
    ),
    "a floor from the tentacle": (
        edited(
            LINE_ON_ITS_TENTACLE,
            "/proof/floor",
            {"value": "0", "proof": LINE_ON_ITS_TENTACLE["proof"]["proof"]},
        ),
        "/proof/floor/proof",
        "does not hold",
    ),
    "tentacle with constraints": (
        edited(TENTACLE, "/proof/constraints", []),
        "/proof",
        "unknown field",
    ),
}


@pytest.mark.parametrize("document", **table(ACCEPTED))
def test_accepted(document):
    assert_valid(document)


@pytest.mark.parametrize(("document", "assumptions"), **table(CONDITIONAL))
def test_conditional(document, assumptions):
    assert_conditional(document, *assumptions)


@pytest.mark.parametrize(("document", "place", "reason"), **table(REJECTED))
def test_rejected(document, place, reason):
    assert_rejected(document, place, reason)
