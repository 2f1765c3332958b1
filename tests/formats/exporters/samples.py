"""Small certificates that between them use every rule and encoding that is exported."""

import json
import os
import shutil

import pytest

from sosproof.proof.certificate import open_certificate
from sosverify.readers.source import Source
from tests.verifier.builders import (
    DISK_BOUND,
    VALLEY_ON_ITS_GRADIENT_VARIETY,
    certificate,
    gram,
    identity,
    poly,
    proved,
    rational,
    squares,
)


def opened(document):
    return open_certificate(Source(json.dumps(document), "sample"))


def program(name):
    """The path of a program that continuous integration must have."""
    if path := shutil.which(name):
        return path
    if "CI" in os.environ:
        pytest.fail(f"{name} is not on PATH, and CI is set")
    pytest.skip(f"{name} is not on PATH, so the export cannot be checked by it")


def split(polynomial, *cases):
    listed = [{"relation": relation, "proof": proof} for relation, proof in cases]
    return {"rule": "split", "polynomial": poly(polynomial), "cases": listed}


def cases(hypothesis, *proofs):
    return {"rule": "cases", "hypothesis": hypothesis, "proofs": list(proofs)}


def relation(left, symbol, right):
    return {"left": poly(left), "relation": symbol, "right": poly(right)}


def nested(depth):
    """x^2 >= 0, under needless splits."""
    proof = leaf = identity([0], squares("x"))
    for _ in range(depth):
        proof = split("x", (">=", leaf), ("<=", proof))
    return proved("prove x^2 >= 0", proof)


def named(names):
    """A bound and a point, in variables with these names."""
    document = certificate("minimize 0", "bounded", {"lower": "0", "upper": "1"})
    document["problem"] |= {"variables": names, "minimize": {f"{v}^2": "1" for v in names}}
    roots = [{"weight": "1", "polynomial": {v: "1"}} for v in names]
    return document | {
        "proof": identity([0], {"factors": [], "squares": roots}),
        "point": {"kind": "rational", "coordinates": dict.fromkeys(names, "-1/100")},
    }


def disjunctions():
    """Three parts, the second a conjunction and the last itself a disjunction."""
    document = proved(
        "prove x >= 1/2",
        cases(
            0,
            identity([1], squares((1, "1"), times=[2]), squares(("1/2", "1"))),
            identity([1], squares((3, "1"), times=[3]), squares(("3/2", "1"))),
            cases(
                2,
                identity([1], squares(("5/2", "1")), ideal={3: "1"}),
                identity([1], squares("1", times=[3]), squares(("7/2", "1"))),
            ),
        ),
    )
    second = {"and": [relation("x", "!=", "1/7"), relation("x/3", ">=", "2/3")]}
    third = {"or": [relation("x", "=", "3"), relation("4", "<", "x")]}
    document["problem"]["constraints"] = [{"or": [relation("x", ">=", "1"), second, third]}]
    return document


AWKWARD_NAMES = [
    *["R", "S", "O", "Z", "Q", "I", "PI", "fun", "forall", "Type", "mod", "at", "o", "_", "__"],
    *["False", "nil", "x1", "x_1", "Checker", "Evidence_bound", "pow", "IZR", "lambda", "None"],
    *["true", "not", "let", "Real", "square", "point", "v_x", "x", "import", "sys", "coding"],
    *["\u03b1", "\u03bb", "\u03a0", "\u03a3", "\u03c2", "\u0391", "\u03bf2", "\u03b8_\u03a9"],
]
BIG = 10**40 + 7

COMPLETE = {
    "bound": DISK_BOUND
    | {"claim": {"status": "bounded", "lower": "-1", "upper": "-1"}, "point": rational(x=0, y=-1)},
    "maximum": certificate(
        "maximize -x^2 - 3/4",
        "bounded",
        {"lower": "-1", "upper": "-3/4"},
        proof=identity([0], squares("x")),
        point=rational(x="1/2"),
    ),
    "infeasible": certificate(
        "minimize x subject to x^2 + 1/3 = 0",
        "infeasible",
        proof=identity([], squares((3, "x")), ideal={0: "-3"}),
    ),
    "refuted": certificate(
        "prove -x*y > 1/2 or x = 0 subject to x != y",
        "refuted",
        point=rational(x="-1/3", y=1),
    ),
    "unequal": proved(
        "prove x/3 = 1/5 subject to (x/3 - 1/5)^2 <= 0", identity([1], squares("1", times=[0]))
    ),
    "singular": proved("prove (x - y)^2 >= 0", identity([0], gram(["x", "y"], [1], [-1, 1]))),
    "factor": proved(
        "prove 5*x^2 - 2*x*y + 3*y^2 >= 0",
        identity([0], gram(["x", "y"], [5], [-1, 3], factor=[[2], ["-1/3", 1]])),
    ),
    "pivots": proved(
        f"prove {BIG}*x^2 + 2*x*y + y^2 >= 0", identity([0], gram(["x", "y"], [BIG], [1, 1]))
    ),
    "rounded": proved(
        f"prove {BIG}*x^2 + 2*x*y + {BIG}*y^2 >= 0",
        identity([0], gram(["x", "y"], [BIG], [1, BIG])),
    ),
    "split": proved(
        "prove x^3/2 >= 0 or x < 0",
        split(
            "x/7",
            ("<", identity([2], squares(("1/7", "1"), times=[1]))),
            ("=", identity([0], squares((0, "x")), ideal={2: "7*x^2/2"})),
            (">", identity([0], squares(("7/2", "x"), times=[2]))),
        ),
    ),
    "cases": disjunctions(),
    "constant": proved("prove 1 > 0", identity([], squares("1", times=[0]))),
    "deep": nested(40),
    "names": named(AWKWARD_NAMES),
}

_ROOT = {"polynomial": poly("r^2 - 2"), "interval": ["1", "2"]}
PARTIAL = {
    "gradient reduction": VALLEY_ON_ITS_GRADIENT_VARIETY,
    "algebraic point": certificate(
        "prove x^2 != 2",
        "refuted",
        point={"kind": "algebraic", "root": _ROOT, "coordinates": {"x": poly("r")}},
    ),
    "curve": certificate(
        "minimize x", "unbounded", curve={"numerators": {"x": poly("-t")}, "denominator": poly("1")}
    ),
}
