import pytest

from tests.verifier.builders import (
    ABSENT,
    assert_rejected,
    assert_valid,
    certificate,
    edited,
    matrix,
    poly,
    problem,
    rational,
    table,
)

UNSHOWN = "does not show"


def refuted(text, point):
    return certificate(text, "refuted", point=point)


def root(polynomial, low, high):
    return {"polynomial": poly(polynomial), "interval": [str(low), str(high)]}


def algebraic(generator, **coordinates):
    values = {name: poly(value) for name, value in coordinates.items()}
    return {"kind": "algebraic", "root": generator, "coordinates": values}


def box(centre, radius, unknowns, equations, *rows):
    return {
        "kind": "box",
        "centre": centre,
        "radius": radius,
        "unknowns": list(unknowns),
        "equations": [poly(equation) for equation in equations],
        "preconditioner": matrix(*rows),
    }


def unbounded(text, denominator="1", generator=None, **numerators):
    curve = {
        "numerators": {name: poly(value) for name, value in numerators.items()},
        "denominator": poly(denominator),
        **({"root": generator} if generator else {}),
    }
    return certificate(text, "unbounded", curve=curve)


SQRT2 = root("r^2 - 2", "7/5", "3/2")
IRRATIONAL = "prove x <= 1 s.t. x^2 = 2"
ALGEBRAIC = refuted(IRRATIONAL, algebraic(SQRT2, x="r"))
BOX = refuted(IRRATIONAL, box({"x": "141/100"}, "1/100", "x", ["x^2 - 2"], ["1/3"]))
HYPERBOLA = "minimize -x s.t. x*y = 1, y > 0"

ACCEPTED = {
    "rational": refuted("prove x^2 >= x", rational(x="1/2")),
    "on the boundary": refuted("prove x > 1/3 s.t. 3*x >= 1", rational(x="1/3")),
    "on an equation": refuted("prove x >= y s.t. x^2 + y^2 = 1", rational(x="3/5", y="4/5")),
    "one alternative": refuted("prove 0 <= x <= 1 s.t. x < 0 or x > 1", rational(x=2)),
    "no variables": refuted("prove 1 >= 2", rational()),
    "algebraic": ALGEBRAIC,
    "algebraic, ends swapped": edited(ALGEBRAIC, "/point/root/interval", ["3/2", "7/5"]),
    "algebraic, not monic": edited(ALGEBRAIC, "/point/root/polynomial", poly("6 - 3*r^2")),
    "algebraic, two coordinates": refuted(
        "prove x <= y s.t. x*y = 1, x = 2*y", algebraic(SQRT2, x="r", y="r/2")
    ),
    "algebraic, a variable named r": refuted(
        "prove r <= x s.t. r^2 = 8, x^2 = 2", algebraic(SQRT2, r="2*r", x="r")
    ),
    "box": BOX,
    "box, equation negated": edited(BOX, "/problem", problem("prove x <= 1 s.t. 2 = x^2")),
    "box, active inequality": edited(BOX, "/problem", problem("prove x <= 1 s.t. x^2 <= 2")),
    "box, a fixed coordinate": refuted(
        "prove x <= y s.t. x^2 + y^2 = 3, y = 1",
        box({"x": "141/100", "y": "1"}, "1/100", "x", ["x^2 + y^2 - 3"], ["1/3"]),
    ),
    "box, two unknowns": refuted(
        "prove x <= 1 s.t. x^2 + y^2 = 4, x = y",
        box(
            {"x": "141/100", "y": "141/100"},
            "1/100",
            "xy",
            ["x^2 + y^2 - 4", "x - y"],
            ["3/17", "1/2"],
            ["3/17", "-1/2"],
        ),
    ),
    "line": unbounded("minimize x^3 + 1000*x^2", x="-t"),
    "line, maximizing": unbounded("maximize x*y s.t. x >= 1e9", x="t", y="1"),
    "curve with a denominator": unbounded(HYPERBOLA, "t", x="t^2", y="1"),
    "curve with an algebraic slope": unbounded(
        "minimize -x s.t. x^2 = 2*y^2", generator=SQRT2, x="r*t", y="t"
    ),
    "curve, a variable named t": unbounded("minimize t s.t. x = t^2", t="-t", x="t^2"),
    "curve, one alternative": unbounded("minimize x s.t. x >= 1 or x <= -1", x="-t"),
}

REJECTED = {
    "not a counterexample": (refuted("prove x^2 >= x", rational(x=1)), "/point", UNSHOWN),
    "slightly infeasible": (
        refuted("prove x < 1 s.t. x <= 1", rational(x=f"{10**50 + 1}/{10**50}")),
        "/point",
        "does not show that x <= 1",
    ),
    "near an equation": (refuted(IRRATIONAL, rational(x="665857/470832")), "/point", "x^2 = 2"),
    "on a strict boundary": (refuted("prove x >= 1 s.t. x > 0", rational(x=0)), "/point", "x > 0"),
    "one alternative holds": (refuted("prove x > 0 or x < 1", rational(x=2)), "/point", UNSHOWN),
    "missing coordinate": (refuted("prove x >= y", rational(x=0)), "/point/coordinates", "missing"),
    "extra coordinate": (refuted("prove x > 0", rational(x=0, y=0)), "/point/coordinates", "'y'"),
    "unknown kind": (edited(BOX, "/point/kind", "float"), "/point/kind", "is not one of"),
    "interval with no root": (
        edited(ALGEBRAIC, "/point/root/interval", ["3/2", "2"]),
        "/point/root",
        "does not change sign",
    ),
    "interval with three ends": (
        edited(ALGEBRAIC, "/point/root/interval", ["1", "2", "3"]),
        "/point/root/interval",
        "expected 2 entries",
    ),
    "no real root": (
        refuted("prove x > 5 s.t. x^2 = -1", algebraic(root("r^2 + 1", -1, 1), x="r")),
        "/point/root",
        "does not change sign",
    ),
    "zero polynomial": (edited(ALGEBRAIC, "/point/root/polynomial", {}), "/point/root", "sign"),
    "the other root": (edited(ALGEBRAIC, "/point/root/interval", ["-2", "-1"]), "/point", UNSHOWN),
    "interval too wide": (edited(ALGEBRAIC, "/point/root/interval/0", "0"), "/point", "x > 1"),
    "another number": (
        edited(ALGEBRAIC, "/point/root/polynomial", poly("r^2 - 2.0001")),
        "/point",
        "x^2 = 2",
    ),
    "box with no zero": (edited(BOX, "/point/centre/x", "3/2"), "/point", "may leave the box"),
    "box below the zero": (edited(BOX, "/point/centre/x", "7/5"), "/point", "may leave the box"),
    "box, an unknown that is no variable": (
        edited(BOX, "/point/unknowns", ["y"]),
        "/point/unknowns/0",
        "is not one of",
    ),
    "box, zero radius": (edited(BOX, "/point/radius", "0"), "/point/radius", "must be positive"),
    "box, singular preconditioner": (
        edited(BOX, "/point/preconditioner", [["0"]]),
        "/point/preconditioner",
        "singular",
    ),
    "box, an equation unsolved": (
        edited(BOX, "/problem", problem("prove x <= 1 s.t. x^2 = 2, x = 1.41")),
        "/point",
        "x = 141/100",
    ),
    "box across a boundary": (
        edited(BOX, "/problem", problem("prove x <= 1 s.t. x^2 = 2, x <= 1.412")),
        "/point",
        UNSHOWN,
    ),
    "box, too many equations": (
        edited(BOX, "/point/equations", [poly("x^2 - 2"), poly("x")]),
        "/point/equations",
        "expected 1 entries",
    ),
    "box, an unknown twice": (
        edited(BOX, "/point/unknowns", ["x", "x"]),
        "/point/unknowns",
        "twice",
    ),
    "curve that leaves the set": (
        unbounded("minimize -x s.t. x <= 1e30", x="t"),
        "/curve",
        "does not show that x <=",
    ),
    "curve that only nears the set": (
        unbounded(HYPERBOLA, "t", x="t^2 + 1", y="1"),
        "/curve",
        "x*y",
    ),
    "curve that goes up": (unbounded("minimize x", x="t"), "/curve", "does not diverge"),
    "curve that goes down": (unbounded("maximize x", x="-t"), "/curve", "does not diverge"),
    "curve with a limit": (unbounded("minimize x", "t", x="1 - t"), "/curve", "does not diverge"),
    "constant objective": (unbounded("minimize x - x", x="t"), "/curve", "does not diverge"),
    "slope of unknown sign": (
        unbounded("minimize x", generator=root("r^2 - 2", 0, 2), x="(1 - r)*t"),
        "/curve",
        "does not diverge",
    ),
    "slope that may be zero": (
        unbounded("minimize x", generator=root("r^3", -1, 1), x="-r^2*t"),
        "/curve",
        "does not diverge",
    ),
    "zero denominator": (unbounded("min x", "0", x="-t"), "/curve/denominator", "must be positive"),
    "negative denominator": (
        unbounded("minimize x s.t. x >= 0", "5 - t", x="t^2"),
        "/curve/denominator",
        "must be positive",
    ),
    "r without a root": (
        edited(ACCEPTED["curve with an algebraic slope"], "/curve/root", ABSENT),
        "/curve/numerators/x",
        "variables in scope",
    ),
}


@pytest.mark.parametrize("document", **table(ACCEPTED))
def test_accepted(document):
    assert_valid(document)


@pytest.mark.parametrize(("document", "place", "reason"), **table(REJECTED))
def test_rejected(document, place, reason):
    assert_rejected(document, place, reason)


def unit_box(equations, *rows):
    point = {
        "kind": "box",
        "centre": {"x": "0", "y": "0"},
        "radius": "1",
        "unknowns": ["x", "y"],
        "equations": [poly(equation) for equation in equations],
        "preconditioner": matrix(*rows),
    }
    return refuted(f"variables x y; prove {equations[0]} != 0 or {equations[1]} != 0", point)


def test_a_box_mapped_strictly_inside_itself_needs_no_inverse(monkeypatch):
    monkeypatch.delattr("sosverify.points.inverse")
    assert_valid(unit_box(["x - y/3", "y - 1/2"], [1, 0], [0, 1]))


@pytest.mark.parametrize("equation", ["x - 1", "x + 1", "x - y"])
def test_a_box_may_be_mapped_up_to_its_edge(equation):
    assert_valid(unit_box([equation, "y"], [1, 0], [0, 1]))


@pytest.mark.parametrize(
    ("equations", "rows"),
    [
        (["1", "y"], [[0, 0], [0, 1]]),
        (["x", "1"], [[1, 0], [0, 0]]),
        (["x + y + 1", "x + y - 1"], [["1/4", "1/4"], ["1/4", "1/4"]]),
    ],
    ids=["first row", "last row", "equal rows"],
)
def test_a_singular_preconditioner_cannot_take_that_shortcut(equations, rows):
    assert_rejected(unit_box(equations, *rows), "/point/preconditioner", "singular")
