import json
from itertools import product

import pytest
from gmpy2 import mpq

from sosverify import verify
from tests.verifier.builders import ABSENT, SCHEMA, certificate, edited, poly, proved, read, squares


def verdict(document, text=None):
    return verify(json.dumps(document), text)


def refuted(text, **coordinates):
    point = {"kind": "rational", "coordinates": {x: str(v) for x, v in coordinates.items()}}
    return certificate(text, "refuted", point=point)


ROOT_SIGN = "prove sqrt(x) >= 0"
TERMS = [squares("1", times=[0])]
PROOF = {"rule": "identity", "constant": "1", "strict": [2], "terms": TERMS, "cofactors": []}


def test_the_claim_says_what_is_excluded_without_the_problem_file():
    document = proved(ROOT_SIGN, PROOF)
    SCHEMA.validate(document)
    assert verdict(document).claim == (
        "points where a term is undefined (x < 0) are excluded; "
        "for all real x: _sqrt1 >= 0; here _sqrt1 = sqrt(x)"
    )


@pytest.mark.parametrize(
    ("term", "value"),
    [
        ("abs(x)", lambda x, y: abs(x)),
        ("min(x, y)", min),
        ("max(x, y, 1)", lambda x, y: max(x, y, 1)),
        ("x/y", lambda x, y: mpq(x, y) if y else None),
        ("sqrt(x)", lambda x, y: x if x >= 0 else None),
    ],
)
def test_a_point_must_give_each_term_its_value(term, value):
    text = f"variables x y; prove {term} > 5"
    name = read(text).variables[-1]
    for x, y, t in product((-1, 0, 1), repeat=3):
        report = verdict(refuted(text, x=x, y=y, **{name: t}), text)
        assert (report.verdict == "valid") == (t == value(x, y))


@pytest.mark.parametrize(("numerator", "expected"), [("1/1", "invalid"), ("2", "valid")])
def test_division_by_zero_is_a_function_of_the_numerator(numerator, expected):
    document = refuted("variables x y; prove x > y + 9", x=1, y=numerator, s=3, t=4)
    document["problem"]["definitions"] = [
        {"name": name, "operation": "division", "arguments": [poly(top), {}]}
        for name, top in ("sx", "ty")
    ]
    assert verdict(document).verdict == expected


@pytest.mark.parametrize(("t", "expected"), [(7, "valid"), (8, "invalid")])
def test_ite_takes_the_branch_of_its_condition(t, expected):
    document = refuted("prove x > 9", x=1, t=t)
    condition = {"left": poly("x"), "relation": ">", "right": {}}
    choice = {"operation": "ite", "condition": condition, "arguments": [poly("7"), poly("8")]}
    document["problem"]["definitions"] = [{"name": "t", **choice}]
    SCHEMA.validate(document)
    assert verdict(document).verdict == expected


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"arguments": [{"_sqrt1": "1"}]}, "not a monomial"),
        ({"name": "x"}, "declared twice"),
        ({"name": "a b"}, "not a name"),
        ({"name": 1}, "expected a string"),
        ({"operation": "sin"}, "not one of"),
        ({"operation": "max"}, "two or more"),
        ({"operation": "quotient"}, "expected 2 entries"),
        ({"condition": {}}, "unknown field"),
    ],
)
def test_faulty_definitions(change, reason):
    document = proved(ROOT_SIGN, PROOF)
    document["problem"]["definitions"][0] |= change
    assert reason in verdict(document).reason


@pytest.mark.parametrize(
    "other", ["prove sqrt(-x) >= 0", "prove _sqrt1 >= 0 s.t. _sqrt1 >= 0; _sqrt1^2 = x"]
)
def test_other_definitions_make_another_problem(other):
    assert "not the same definitions" in verdict(proved(ROOT_SIGN, PROOF), other).reason


@pytest.mark.parametrize(("condition", "expected"), [("(< 0 x)", "valid"), ("(< x 0)", "invalid")])
def test_the_condition_of_an_ite_is_compared_by_its_meaning(condition, expected):
    document = refuted("variables x _ite1; prove 0 != 0 s.t. _ite1 > 0", x=1, _ite1=7)
    positive = {"left": poly("x"), "relation": ">", "right": {}}
    choice = {"operation": "ite", "condition": positive, "arguments": [poly("7"), poly("8")]}
    document["problem"] |= {"variables": ["x"], "definitions": [{"name": "_ite1", **choice}]}
    text = f"(declare-const x Real)(assert (> (ite {condition} 7 8) 0))"
    assert verdict(document, text).verdict == expected


def test_the_claim_says_that_division_by_zero_is_arbitrary():
    document = refuted("prove abs(x) > 9", x=1, _abs1=1, t=5)
    assert "arbitrary" not in verdict(edited(document, "/point/coordinates/t", ABSENT)).claim
    division = {"name": "t", "operation": "division", "arguments": [poly("x"), {}]}
    document["problem"]["definitions"].append(division)
    assert "division by zero is an arbitrary function" in verdict(document).claim


@pytest.mark.parametrize(
    ("text", "definitions"),
    [
        ("let g = 1/x; min x", []),
        ("min 0*(1/x)", ["_div1 = (1)/(x)"]),
        ("min x^-2 + 1/x", ["_div1 = (1)/(x)"]),
        ("min abs(-2) + sqrt(9/4) + max(1, 2) + x/2", []),
        ("min sqrt(0)", []),
        ("min abs(x) + _abs1", ["_abs2 = abs(x)"]),
        ("let abs(u) = u; min abs(x)", []),
        ("max (x) s.t.\nmax(x, y) <= 1", ["_max1 = max(x, y)"]),
        (
            "let f(u) = sqrt(u); let g(u) = f(f(u + 1)); min g(x)",
            ["_sqrt1 = sqrt(x + 1)", "_sqrt2 = sqrt(_sqrt1)"],
        ),
    ],
)
def test_the_terms_that_get_a_variable(text, definitions):
    assert list(map(str, read(text).definitions)) == definitions
