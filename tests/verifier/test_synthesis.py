"""Certificates with found values."""

import json
from fractions import Fraction

import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from sosverify import InputError, Report, verify
from sosverify.cli import main
from sosverify.polynomial import Polynomial
from sosverify.report import with_decimals
from tests.verifier.builders import (
    ABSENT,
    DISK,
    DISK_BOUND,
    VALLEY_ON_ITS_GRADIENT_VARIETY,
    assert_conditional,
    assert_rejected,
    assert_valid,
    check,
    combination,
    definition,
    derivation,
    edited,
    expression,
    formula,
    found,
    identity,
    poly,
    quick,
    read,
    squares,
    table,
)

TRIVIAL = identity([0])
LYAPUNOV = """variables x y
find V = polynomial(x, y; degree 2..4), c
require V >= x^2/2 where y <= 1
require diff(V, x)*(y - x) - diff(V, y)*x <= -c*x^2
maximize c - at(V, x = 1, y = 0)
"""
PROOFS = identity([1], squares(("1/2", "y"))), TRIVIAL
FOUND = found(LYAPUNOV, {"V": "x^2/2 + y^2/2", "c": "1"}, *PROOFS)
V, FIRST, SECOND = "/problem/find/0", "/problem/require/0", "/problem/require/1"


def template(text, value):
    return found(
        f"variables x y; find p = polynomial({text}); require p*p >= 0",
        {"p": value},
        identity([0], squares(value)),
    )


def defining(*definitions, values=None):
    """A requirement that holds whatever the definitions are."""
    text = "variables x y; find p = polynomial(x), c; require c + p >= 0 where 0 > 0"
    document = found(text, values or {"p": "x^2", "c": "2"}, TRIVIAL)
    return edited(document, f"{FIRST}/definitions", list(definitions))


def diff(p, x="x", name="d"):
    return definition(name, "diff", p, x)


def at(*arguments, name="a"):
    return definition(name, "at", *arguments)


ACCEPTED = {
    "a Lyapunov function": FOUND,
    "the least and the greatest degree": template("x, y; degree 1..2", "x + x*y"),
    "any degree": template("x", "x^9 + 1"),
    "a least degree": template("x; degree 2..", "x^2 + x^9"),
    "zero": template("x; degree 2..3", "0"),
    "every listed monomial": template("x, y; monomials x*y, 1", "x*y - 1"),
    "some listed monomials": template("x, y; monomials x*y, 1", "3"),
    "no variables": found("find c; require c >= 1; minimize c", {"c": "1"}, TRIVIAL),
    "a term in another variable": defining(
        definition("t", "abs", "y"), diff("t*p"), at("t", "x", "1")
    ),
    "a term that is put in": defining(definition("t", "abs", "x"), at("p", "x", "t")),
    "a term whose variable was replaced": defining(
        at("p", "x", "y"), definition("t", "abs", "a"), diff("t")
    ),
    "a derivative of a derivative": defining(diff("p"), diff("d", name="e")),
    "an unknown in a numerator": defining(definition("t", "quotient", "c", "x")),
    "an unknown under an odd root": defining(definition("t", "root", "c", "3")),
}
ENCLOSED = "needs a polynomial in 'x'"
EXCLUDING = "is in a divisor or under a root"
PLAIN = "must be a listed variable, and none may repeat"
ABS = definition("t", "abs", "x")
REJECTED = {
    "a wrong number": (edited(FOUND, "/claim/values/c", poly("2")), "/proofs/1", "does not hold"),
    "a wrong polynomial": (edited(FOUND, "/claim/values/V", {}), "/proofs/0", "does not hold"),
    "a missing value": (
        edited(FOUND, "/claim/values/c", ABSENT),
        "/claim/values",
        "'c' is missing",
    ),
    "a value for a variable": (edited(FOUND, "/claim/values/x", {}), "/claim/values", "field 'x'"),
    "a number with a variable": (
        edited(FOUND, "/claim/values/c", poly("x")),
        "/claim/values/c",
        "in scope",
    ),
    "a value with an unknown": (
        edited(FOUND, "/claim/values/V", poly("c*x^2")),
        "/claim/values/V",
        "in scope",
    ),
    "a variable outside the template": (template("x", "y"), "/claim/values/p", "in scope"),
    "too high a degree": (template("x, y; degree 2", "x^2*y + 1"), "/claim/values/p", "template"),
    "too low a degree": (template("x; degree 2..", "x^2 + x"), "/claim/values/p", "template"),
    "a variable for degree 0": (template("x; degree 0", "x"), "/claim/values/p", "template"),
    "an unlisted monomial": (
        template("x; monomials x^2, 1", "x + 1"),
        "/claim/values/p",
        "template",
    ),
    "a missing proof": (edited(FOUND, "/proofs/1", ABSENT), "/proofs", "expected 2 entries"),
    "a surplus proof": (edited(FOUND, "/proofs", [*PROOFS, TRIVIAL]), "/proofs", "expected 2"),
    "another status": (edited(FOUND, "/claim/status", "proved"), "/claim/status", "found"),
    "a bound": (edited(FOUND, "/claim/upper", "1/2"), "/claim", "field 'upper'"),
    "instances": (edited(FOUND, "/instances", []), "/", "field 'instances'"),
    "version 1": (edited(FOUND, "/version", 1), "/problem/find", "version 2"),
    "found without unknowns": (
        edited(DISK_BOUND, "/claim/status", "found"),
        "/claim/status",
        "not one of",
    ),
    "diff without unknowns": (
        edited(DISK_BOUND, "/problem/definitions", [diff("x")]),
        "/problem/definitions/0/operation",
        "not one of",
    ),
    "no requirement": (edited(FOUND, "/problem/require", []), "/problem", "a requirement"),
    "no unknown": (
        edited(
            defining(),
            "/problem",
            {
                "variables": [],
                "find": [],
                "require": [{"variables": [], "constraints": [], "prove": formula("0 >= 0")}],
            },
        ),
        "/problem",
        "an unknown",
    ),
    "an objective as a requirement": (
        edited(FOUND, FIRST, DISK_BOUND["problem"]),
        FIRST,
        "'prove' is missing",
    ),
    "two objectives": (edited(FOUND, "/problem/minimize", {}), "/problem", "field 'maximize'"),
    "definitions without an objective": (
        edited(FOUND, "/problem/maximize", ABSENT),
        "/problem",
        "field 'definitions'",
    ),
    "an objective in a variable": (
        edited(FOUND, "/problem/maximize", poly("V")),
        "/problem",
        "depends on",
    ),
    "a root in the objective": (
        edited(FOUND, "/problem/definitions", [definition("_at1", "sqrt", "2")]),
        "/problem/definitions/0/operation",
        "not one of",
    ),
    "a degree of a number": (
        edited(FOUND, "/problem/find/1/most", 1),
        "/problem/find/1",
        "field 'most'",
    ),
    "a misspelt degree": (edited(FOUND, f"{V}/degree", 2), V, "field 'degree'"),
    "a number without a name": (
        edited(FOUND, "/problem/find/1/name", 1),
        "/problem/find/1/name",
        "a string",
    ),
    "a polynomial without a name": (edited(FOUND, f"{V}/name", 1), f"{V}/name", "a string"),
    "degrees and monomials": (edited(FOUND, f"{V}/monomials", ["x"]), V, "field 'least'"),
    "a template in a foreign variable": (
        edited(FOUND, f"{V}/variables/1", "z"),
        f"{V}/variables/1",
        "not one of",
    ),
    "a template with a variable twice": (
        edited(FOUND, f"{V}/variables/1", "x"),
        f"{V}/variables",
        "twice",
    ),
    "a monomial that is no string": (
        edited(template("x; monomials 1", "1"), f"{V}/monomials/0", 1),
        f"{V}/monomials/0",
        "a string",
    ),
    "a foreign monomial": (
        edited(template("x; monomials x", "x"), f"{V}/monomials/0", "y"),
        f"{V}/monomials/0",
        "in scope",
    ),
    "an unknown named as a variable": (edited(FOUND, f"{V}/name", "x"), "/problem/find", "twice"),
    "an unknown twice": (edited(FOUND, f"{V}/name", "c"), "/problem/find", "twice"),
    "an unknown that is no name": (edited(FOUND, f"{V}/name", "?0"), "/problem/find", "not a name"),
    "a requirement's variable named as an unknown": (
        edited(FOUND, f"{FIRST}/variables", ["x", "y", "c"]),
        f"{FIRST}/variables",
        "twice",
    ),
    "an unknown that is an integer": (
        edited(FOUND, f"{FIRST}/integers", ["c"]),
        f"{FIRST}/integers/0",
        "not one of",
    ),
    "a definition that captures a value's variable": (
        edited(defining(definition("x", "polynomial", "0")), f"{FIRST}/variables", ["y"]),
        f"{FIRST}/variables",
        "is missing",
    ),
    "a definition named as an unknown": (
        defining(diff("p", name="c")),
        f"{FIRST}/definitions",
        "twice",
    ),
    "an operation named as a variable": (
        defining(diff("p", name="y")),
        f"{FIRST}/definitions",
        "twice",
    ),
    "the objective's operation named as an unknown": (
        edited(FOUND, "/problem/definitions/0/name", "c"),
        "/problem/definitions",
        "twice",
    ),
    "a name from another requirement": (
        edited(FOUND, f"{SECOND}/definitions", []),
        f"{SECOND}/prove/left",
        "in scope",
    ),
    **{
        name: (defining(*listed), f"{FIRST}/definitions/{len(listed) - 1}", reason)
        for name, (reason, *listed) in {
            "diff by an unknown": (PLAIN, diff("p", "c")),
            "diff by a defined name": (PLAIN, ABS, diff("t", "t")),
            "diff by a multiple": (PLAIN, diff("p", "2*x")),
            "diff by a product": (PLAIN, diff("p", "x*y")),
            "diff by a constant": (PLAIN, diff("p", "1")),
            "a variable twice in at": (PLAIN, at("p", "x", "0", "x", "1")),
            "at without a value": ("a value for each", at("p", "x", "0", "y")),
            "diff of a term": (ENCLOSED, ABS, diff("t")),
            "at of a term": (ENCLOSED, ABS, at("t", "y", "0", "x", "1")),
            "a term in a term": (ENCLOSED, ABS, definition("s", "floor", "t"), diff("s")),
            "a term of an unknown": (ENCLOSED, definition("t", "abs", "p"), diff("t")),
            "a term of a derivative": (
                ENCLOSED,
                diff("p", name="e"),
                definition("t", "abs", "e"),
                diff("t"),
            ),
            "a term of what was put in": (
                ENCLOSED,
                at("y", "y", "x"),
                definition("t", "abs", "a"),
                diff("t"),
            ),
            "a term that was put in": (ENCLOSED, ABS, at("p", "x", "t"), diff("a")),
            "a term behind a derivative": (ENCLOSED, ABS, diff("t*y", "y", "e"), diff("e")),
            "a condition": (
                ENCLOSED,
                definition("t", "ite", "0", "1", condition="x > 0"),
                diff("t"),
            ),
            "an unknown divisor": (EXCLUDING, definition("t", "quotient", "1", "c - 2")),
            "an unknown under a root": (EXCLUDING, definition("t", "sqrt", "-p - 1")),
            "an unknown under a fourth root": (EXCLUDING, definition("t", "root", "-c", "4")),
            "an unknown behind a divisor": (
                EXCLUDING,
                at("x", "x", "c"),
                definition("t", "quotient", "1", "a"),
            ),
        }.items()
    },
}


@pytest.mark.parametrize("document", **table(ACCEPTED))
def test_accepted(document):
    assert_valid(document)


@pytest.mark.parametrize(("document", "place", "reason"), **table(REJECTED))
def test_rejected(document, place, reason):
    assert_rejected(document, place, reason)


def test_the_claim_shows_the_values_and_each_requirement(tmp_path, capsys):
    (path := tmp_path / "found.json").write_text(json.dumps(FOUND))
    assert main([str(path), "--expect", "found"]) == 0
    assert capsys.readouterr().out.splitlines() == [
        "valid: found",
        "  with V = 0.5*x^2 + 0.5*y^2, c = 1",
        "  (1) for all real x, y with y <= 1: V >= 0.5*x^2",
        "  (2) for all real x, y: -diff(V, x)*x + diff(V, x)*y - diff(V, y)*x <= -c*x^2",
        "  the objective -at(V, x = 1, y = 0) + c is 0.5",
    ]


def test_the_claim_names_what_a_requirement_excludes():
    text = "find p = polynomial(x); require at(p, x = 1/x) = 0"
    assert check(found(text, {"p": "0"}, identity([2]))).claim == (
        "with p = 0; (1) points where a term is undefined (x = 0) are excluded; "
        "for all real x: at(p, x = _div1) = 0; here _div1 = (1)/(x)"
    )


def test_the_json_has_the_values():
    fields = check(FOUND, LYAPUNOV).to_json()
    assert (fields["status"], fields["value"]) == ("found", "1/2")
    assert fields["values"] == {"V": "0.5*x^2 + 0.5*y^2", "c": "1"}
    report = check(ACCEPTED["zero"])
    assert (report.values, report.value, report.lower, report.upper) == ({"p": "0"}, *[None] * 3)


def test_the_values_bound_the_optimum_from_one_side_only():
    greatest, least = json.dumps(FOUND), json.dumps(ACCEPTED["no variables"])
    assert verify(greatest, lower=Fraction(1, 2))
    assert verify(least, upper=1)
    assert not verify(greatest, lower="0.51")
    assert not verify(greatest, upper=100)
    assert not verify(least, lower=-100)
    assert not verify(greatest, expect="bounded")


def test_one_conditional_proof_makes_the_verdict_conditional():
    text = "find c; require c >= 1; require (x*y - 1)^2 + x^2 >= c"
    document = found(text, {"c": "1"}, TRIVIAL, VALLEY_ON_ITS_GRADIENT_VARIETY["proof"])
    assert_conditional(document, "in requirement 2")
    assert not verify(json.dumps(document), expect="found")


@pytest.mark.parametrize(
    ("old", "new", "part"),
    [
        ("2..4", "2..5", "unknowns"),
        ("2..4", "4", "unknowns"),
        ("2..4", "2..", "unknowns"),
        ("degree 2..4", "monomials x^2, y^2", "unknowns"),
        ("(x, y;", "(x;", "unknowns"),
        (" where y <= 1", "", "constraints in requirement 1"),
        ("-c*x^2", "-c*y^2", "claim in requirement 2"),
        ("x)*(y - x) - diff(V, y)", "y)*(y - x) - diff(V, x)", "definitions in requirement 2"),
        ("maximize", "integer x; maximize", "integer variables in requirement 1"),
        ("maximize", "require c >= 0; maximize", "number of requirements"),
        ("require V >= x^2/2 where y <= 1", "", "number of requirements"),
        ("maximize", "minimize", "objective"),
        ("x = 1", "x = 2", "objective"),
        ("maximize", "#", "objective"),
        (LYAPUNOV, DISK, "unknowns"),
    ],
)
def test_another_problem_is_refused(old, new, part):
    report = check(FOUND, LYAPUNOV.replace(old, new))
    assert (report.place, report.reason.partition("not the same ")[2]) == ("/problem", part)


def test_the_other_ways_to_be_about_another_problem():
    assert check(DISK_BOUND, LYAPUNOV).reason.endswith("not the same unknowns")
    text = "variables x; find c; require c >= 1"
    document = found(text, {"c": "1"}, TRIVIAL)
    assert check(document, text)
    assert check(document, f"{text}; minimize c").reason.endswith("objective")
    assert check(edited(document, "/problem/variables", []), text).reason.endswith("variables")
    matrix = "find c; require [[c, 0], [0, 0]] is psd"
    wider = edited(found(matrix, {"c": "0"}, TRIVIAL), "/problem/variables", ["_v1"])
    assert check(wider, matrix).reason.endswith("variables")
    text = "variables x y; find p = polynomial(x, y; monomials {}); require p*p >= 0"
    assert check(ACCEPTED["some listed monomials"], text.format("1, y*x"))
    assert not check(ACCEPTED["some listed monomials"], text.format("1, x"))


def test_a_foreign_name_in_a_value_is_a_constant():
    synthesis, unknown = read(LYAPUNOV), Polynomial.variable("?0")
    values = {"V": unknown * expression("x^2"), "c": Polynomial()}
    problem = synthesis.problems(values)[1]
    assert (problem.variables, problem.goal.left) == (("x", "y"), unknown * expression("2x(y - x)"))
    assert (synthesis.sense, synthesis.objective_at(values)) == ("maximize", -unknown)
    assert read("find c; require c > 0").objective_at(values) == Polynomial()


def test_values_go_into_every_definition():
    choice = definition("t", "ite", "d", "c", condition="p > c or c > 0")
    document = edited(defining(diff("p"), choice), f"{FIRST}/constraints", [])
    document = edited(document, f"{FIRST}/prove", formula("t = 2*x"))
    then = identity([1], ideal={3: "2*x - t"})
    otherwise = derivation(combination(3))  # c <= 0
    proof = {"rule": "cases", "hypothesis": 0, "proofs": [then, otherwise]}
    assert_valid(edited(document, "/proofs", [proof]))


@pytest.mark.parametrize(
    "step",
    [
        lambda k: at(f"a{k}", "x", f"a{k}", name=f"a{k + 1}"),  # the degree
        lambda k: at("0", "x", f"a{k}", "y", f"a{k}", name=f"a{k + 1}"),  # the printed claim
    ],
)
def test_nested_operations_cannot_ask_for_endless_work(step):
    document = defining(at("p", "x", "x", name="a0"), *map(step, range(60)))
    with pytest.raises(InputError, match="past the limit"):
        check(document)


def test_a_substitution_is_within_the_limit_on_the_degree():
    with pytest.raises(InputError, match="the degree is past the limit"):
        check(defining(at("x*y", "x", "x^9000", "y", "y^9000")))


def test_an_operation_adds_no_constraint():
    assert len(read(LYAPUNOV).requirements[1].symbolic.constraints) == 0


@quick
@given(st.lists(st.tuples(st.integers(-(10**4), 10**4), st.integers(0, 40), st.integers(1, 8))))
def test_a_printed_value_reads_back(coefficients):
    value = Polynomial(
        ((("x1", k),) * bool(k), mpq(top, bottom * 10**places))
        for k, (top, places, bottom) in enumerate(coefficients)
    )
    assert expression(with_decimals(str(value))) == value


def test_a_report_stays_a_tuple_of_nine():
    claim = "with V = 1/3*x - 2, c = 0; (1) for all real x: c <= 0"
    report = Report("valid", "found", claim, None, Fraction(0))
    assert (len(report), report.values, report.value) == (9, {"V": "1/3*x - 2", "c": "0"}, 0)
    bounded = Report("valid", "bounded", "for all real x with x = 1: x >= 1", Fraction(1))
    assert (bounded.values, bounded.value) == (None, None)


def test_only_short_decimals_are_printed():
    assert with_decimals("1/8*x^2 - 1/1024*x + 1/3") == "0.125*x^2 - 1/1024*x + 1/3"
