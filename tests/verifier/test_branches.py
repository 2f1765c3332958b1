"""Curves that follow a zero of one equation."""

import pytest

from tests.verifier.builders import (
    ABSENT,
    assert_rejected,
    assert_valid,
    certificate,
    edited,
    poly,
    problem,
    table,
)

EQUATION = "y^3 - 2*x^3 - 1"
OPPOSITE, UNSHOWN = "opposite signs", "does not show"
# Along (t, r*t) the equation ends with the sign of r^3 - 2.
BRANCH = certificate(
    f"variables x y; maximize y subject to {EQUATION} = 0; y > x/2",
    "unbounded",
    curve={
        "numerators": {"x": poly("t"), "y": poly("r*t")},
        "denominator": poly("1"),
        "branch": {"equation": poly(EQUATION), "interval": ["1", "2"]},
    },
)


def about(goal, *constraints):
    text = "; ".join([f"variables x y; {goal} subject to", *constraints])
    return edited(BRANCH, "/problem", problem(text))


def between(*ends):
    return edited(BRANCH, "/curve/branch/interval", list(ends))


ACCEPTED = {
    "a branch": BRANCH,
    "ends in either order": between("2", "1"),
    "the equation's negative": about("maximize y", f"0 = {EQUATION}"),
    "a weak inequality": about("minimize -y", f"{EQUATION} >= 0"),
}
REJECTED = {
    "both ends negative": (between("0", "1"), "/curve/branch", OPPOSITE),
    "both ends positive": (between("2", "3"), "/curve/branch", OPPOSITE),
    "zero at one end": (
        edited(BRANCH, "/curve/branch/equation", poly("y - x")),
        "/curve/branch",
        OPPOSITE,
    ),
    "one end": (between("1"), "/curve/branch/interval", "expected 2 entries"),
    "no equation": (edited(BRANCH, "/curve/branch/equation", ABSENT), "/curve/branch", "missing"),
    "an unknown field": (edited(BRANCH, "/curve/branch/r", "1"), "/curve/branch", "unknown field"),
    "a root as well": (edited(BRANCH, "/curve/root", {}), "/curve", "unknown field 'root'"),
    "the parameter in the equation": (
        edited(BRANCH, "/curve/branch/equation", poly("y - t")),
        "/curve/branch/equation",
        "not a monomial",
    ),
    "another equation": (about("maximize y", "y^3 = 2*x^3"), "/curve", UNSHOWN),
    "a strict inequality": (about("maximize y", f"{EQUATION} > 0"), "/curve", UNSHOWN),
    "true at the midpoint only": (about("maximize y", "3*y > 4*x"), "/curve", UNSHOWN),
    "true at the lower end only": (about("maximize y", "5*y < 6*x"), "/curve", UNSHOWN),
    "the wrong direction": (about("minimize y"), "/curve", "does not diverge"),
    "an objective that is zero on it": (about(f"maximize {EQUATION}"), "/curve", "not diverge"),
}


@pytest.mark.parametrize("document", **table(ACCEPTED))
def test_accepted(document):
    assert_valid(document)


@pytest.mark.parametrize(("document", "place", "reason"), **table(REJECTED))
def test_rejected(document, place, reason):
    assert_rejected(document, place, reason)
