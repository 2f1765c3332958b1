"""Integer variables in problems, points, curves and reductions, and what else needs version 2."""

from fractions import Fraction
from itertools import product
from math import floor

import pytest

from tests.verifier.builders import (
    ABSENT,
    DISK_BOUND,
    assert_rejected,
    assert_valid,
    certificate,
    check,
    combination,
    definition,
    derivation,
    edited,
    formula,
    identity,
    poly,
    rational,
    refutation,
    squares,
    table,
)
from tests.verifier.test_points import SQRT2, algebraic, box

EXACTLY, WHENEVER = "n must be exactly an integer", "n must be an integer whenever t is"
NO_SUCH = "there is no hypothesis"


def refuted(point, constraints="x >= x"):
    text = f"variables x n; integer n; prove x + n < 0 subject to {constraints}"
    return certificate(text, "refuted", version=2, point=point)


def defining(document, *definitions):
    return edited(document, "/problem/definitions", list(definitions))


def unbounded(n, denominator="1", **extra):
    numerators = {"x": poly("t^5"), "n": poly(n)}
    curve = {"numerators": numerators, "denominator": poly(denominator), **extra}
    return certificate("variables x n; integer n; max x", "unbounded", version=2, curve=curve)


def below_a_reduction(constraints, before, cited, *steps):
    """A reduction on the cited hypotheses, of which the last is its objective."""
    rule = {
        "rule": "fritz-john",
        "objective": len(cited) - 1,
        "constraints": list(range(len(cited) - 1)),
        "minors": [],
        "proof": derivation(*steps),
    }
    return refutation(constraints, *before, ["proof", rule, *cited])


def with_t_below_zero(constraints):
    """Refutes t < 0 for t = x^2, below a reduction that needs the definition."""
    steps = combination(0, 1, *[(1, "x")] * len(constraints))
    rule = {"rule": "tangency", "objective": 1, "constraints": constraints, "minors": []}
    rule |= {"centre": ["0"] * (1 + len(constraints)), "proof": derivation(steps)}
    before = ["define", definition("t", "polynomial", "x^2")], ["suppose", "t", "<", "0"]
    return refutation("x > x", *before, ["proof", rule, 1, 2], combination(0))


BRANCH = {"equation": poly("n"), "interval": ["-1", "1"]}
SQUARE_ROOT = box({"x": "141/100", "n": "2"}, "1/100", "x", ["x^2 - n"], ["1/3"])
FLOOR = defining(refuted(rational(x="3/2", n=0, k=1)), definition("k", "floor", "x"))
CHOICE = edited(
    defining(
        refutation("x > 0", ["round", 0], combination(1, 3)),
        definition("t", "ite", "1", "0", condition="x > 0"),
    ),
    "/problem/constraints/0",
    formula("t > 0 and t < 1"),
)

ACCEPTED = {
    "a choice between integers is an integer": CHOICE,
    "a rational point": refuted(rational(x="1/2", n="4/2")),
    "an algebraic point": refuted(algebraic(SQRT2, x="r", n="2"), "x^2 = n"),
    "a box": refuted(SQUARE_ROOT, "x^2 = n"),
    "a floor": FLOOR,
    "the floor of an irrational number": defining(
        refuted(algebraic(SQRT2, x="r", n="0", k="1")), definition("k", "floor", "x")
    ),
    "an integer that is listed twice": edited(FLOOR, "/problem/integers", ["n", "n"]),
    "a floor is an integer in a proof": edited(
        defining(
            refutation("x > 0", ["round", 0], combination(1, 4)), definition("k", "floor", "x")
        ),
        "/problem/constraints/0",
        formula("k > 0 and k < 1"),
    ),
    "a curve": unbounded("3*t^2 - 1"),
    "a curve that stays at zero": unbounded("0", "t"),
    "a curve with a denominator": unbounded("(2*t + 1/3)*(t^2 - 5)", "2*t + 1/3"),
    "a curve with a root": unbounded("t", root=SQRT2),
    "a definition that a reduction cites": with_t_below_zero(constraints=[0]),
    "a proof of version 1": edited(DISK_BOUND, "/version", 2),
}

REJECTED = {
    "a fraction": (refuted(rational(x=1, n="1/2")), "/point/coordinates/n", EXACTLY),
    **{
        f"the algebraic number {n}": (
            refuted(algebraic(SQRT2, x="r", n=n)),
            "/point/coordinates/n",
            EXACTLY,
        )
        for n in ("r", "1/2", "r + 1")
    },
    "a fraction at the centre of a box": (
        refuted(box({"x": "1", "n": "1/2"}, "1", "", [])),
        "/point/centre/n",
        EXACTLY,
    ),
    "an unknown of a box": (
        refuted(box({"x": "5", "n": "1"}, "1", "n", ["2*n - 1"], ["1/2"]), "2*n = 1"),
        "/point/centre/n",
        EXACTLY,
    ),
    "a fraction that reaches a bound": (
        certificate(
            "integer n; minimize (2*n - 1)^2",
            "bounded",
            {"lower": "0", "upper": "0"},
            version=2,
            proof=identity([0], squares("2*n - 1")),
            point=rational(n="1/2"),
        ),
        "/point/coordinates/n",
        EXACTLY,
    ),
    **{
        f"the curve ({n})/({denominator})": (
            unbounded(n, denominator, **extra),
            "/curve/numerators/n",
            WHENEVER,
        )
        for n, denominator, extra in [
            ("t + 1/2", "1", {}),
            ("t", "2", {}),
            ("1", "t", {}),
            ("t^2 + 1", "t", {}),
            ("r", "1", {"root": SQRT2}),
            ("r*t", "1", {"root": SQRT2}),
            ("t + r", "1", {"root": SQRT2}),
            ("r*t", "t", {"branch": BRANCH}),
        ]
    },
    "a floor that is a fraction along a curve": (
        edited(
            defining(unbounded("0"), definition("k", "floor", "1/2")),
            "/curve/numerators/k",
            poly("1/2"),
        ),
        "/curve/numerators/k",
        "must be an integer",
    ),
    "an unknown integer": (
        edited(FLOOR, "/problem/integers", ["y"]),
        "/problem/integers/0",
        "one of",
    ),
    "a defined name among the integers": (
        edited(FLOOR, "/problem/integers", ["k"]),
        "/problem/integers/0",
        "not one of",
    ),
    **{
        f"{operation}({argument}) is no integer": (
            defining(refutation("x > x", ["round", 1]), definition("t", operation, argument)),
            "/proof/steps/0",
            "not known to be an integer",
        )
        for operation, argument in (("abs", "x"), ("abs", "n/2"), ("sqrt", "n"))
    },
    "a choice is no integer in a problem that lists none": (
        edited(CHOICE, "/problem/integers", []),
        "/proof/steps/0",
        "not known to be an integer",
    ),
    **{
        f"the root of index {index}": (
            defining(FLOOR, definition("k", "root", "x", index)),
            "/problem/definitions/0/arguments",
            "a whole number above 2",
        )
        for index in ("2", "0", "-3", "7/2", "n + 3")
    },
    # n = 0 is a solution, and the only critical point is n = 1/2.
    "an integer below a reduction": (
        edited(
            refutation("n^2 - n < 1"),
            "/proof",
            {
                "rule": "gradient",
                "objective": 0,
                "proof": derivation(["suppose", "n", ">", "0"], ["round", 2]),
            },
        ),
        "/proof/proof/steps/1",
        "not known to be an integer",
    ),
    "a floor below a reduction": (
        below_a_reduction(
            "x > 0", [["define", definition("t", "floor", "1/2")]], [2], ["round", 0]
        ),
        "/proof/steps/1/1/proof/steps/0",
        "not known to be an integer",
    ),
    # 0: x >= 0, 1: 1 - x >= 0, 2: x^2 - x > 0, 3 to 5: the equations, 6: m >= 0, 7: n >= 0.
    "a multiplier that is named after an integer": (
        edited(
            refutation("x >= 0; x <= 1; x^2 > x"),
            "/proof",
            {
                "rule": "kkt",
                "objective": 2,
                "constraints": [0, 1],
                "multipliers": ["m", "n"],
                "proof": derivation(["round", 7]),
            },
        ),
        "/proof/proof/steps/0",
        "not known to be an integer",
    ),
    "a definition that a reduction does not cite": (
        with_t_below_zero(constraints=[]),
        "/proof/steps/2/1/proof/steps/0/2/1",
        NO_SUCH,
    ),
    "a lemma's bound below a reduction": (
        below_a_reduction(
            "x*y > 0; x^2 <= 0",
            [["suppose", "x", "!=", "0"], combination(1, 2)],
            [0],
            combination(0),
        ),
        "/proof/steps/2/1/proof/steps/0",
        "no upper bound",
    ),
}

PLAIN = certificate("prove x < 0", "refuted", version=2, point=rational(x=1))
DERIVED = refutation("x >= 0; x <= 1; x^2 > x", combination(2, (1, 0, 1)))
NEEDS_VERSION_2 = [
    (edited(PLAIN, "/problem/integers", []), "/problem/integers"),
    (edited(DERIVED, "/problem/integers", ABSENT), "/proof"),
    *(
        (
            edited(defining(PLAIN, definition("t", *term)), "/point/coordinates/t", "1"),
            "/problem/definitions/0/operation",
        )
        for term in [("polynomial", "x"), ("floor", "x"), ("root", "x", "3")]
    ),
]


@pytest.mark.parametrize("document", **table(ACCEPTED))
def test_accepted(document):
    assert_valid(document)


@pytest.mark.parametrize(("document", "place", "reason"), **table(REJECTED))
def test_rejected(document, place, reason):
    assert_rejected(document, place, reason)


@pytest.mark.parametrize(("document", "place"), NEEDS_VERSION_2)
def test_version_1_has_none_of_the_additions(document, place):
    assert_valid(document)
    assert_rejected(edited(document, "/version", 1), place, "needs version 2")


@pytest.mark.parametrize(
    ("term", "is_value"),
    [
        (("polynomial", "x^2 - 1"), lambda x, t: t == x * x - 1),
        (("floor", "x"), lambda x, t: t == floor(x)),
        (("root", "x", "3"), lambda x, t: t**3 == x),
        (("root", "x", "4"), lambda x, t: t**4 == x and t >= 0),
    ],
)
def test_a_point_must_give_each_new_term_its_value(term, is_value):
    document = defining(edited(PLAIN, "/problem/prove", formula("x > 9")), definition("t", *term))
    for x, t in product([-1, Fraction(-1, 2), 0, 1], repeat=2):
        assert bool(check(document | {"point": rational(x=x, t=t)})) == is_value(x, t)


def test_the_claim_names_the_integers_the_terms_and_what_is_excluded():
    terms = definition("k", "floor", "x"), definition("p", "polynomial", "2*k")
    roots = definition("u", "root", "n", "3"), definition("v", "root", "x", "4")
    document = defining(refuted(rational(x=1, n=1, k=1, p=2, u=1, v=1), "x > 0"), *terms, *roots)
    assert check(document).claim == (
        "points where a term is undefined (x < 0) are excluded; "
        "there are real x and integer n with x > 0 for which this is false: n + x < 0; "
        "here k = floor(x), p = 2*k, u = root(n, 3), v = root(x, 4)"
    )


@pytest.mark.parametrize("listed", [[], ["x"], ["n", "x"]])
def test_other_integers_make_another_problem(listed):
    text = "variables x n; integer n; prove x + n < 0"
    document = certificate(text, "refuted", version=2, point=rational(x=1, n=1))
    assert check(document, text)
    report = check(edited(document, "/problem/integers", listed), text)
    assert report.reason.endswith("not the same integer variables")
