"""Each step of a derivation. Most of the rejected ones would refute a scope that has a solution."""

import pytest

from tests.verifier.builders import (
    assert_conditional,
    assert_rejected,
    assert_valid,
    combination,
    definition,
    derivation,
    edited,
    formula,
    gram,
    identity,
    poly,
    refutation,
    squares,
    table,
)

NEGATIVE, UNBOUNDED, COUNT = "may be as great as", "no upper bound", "wrong number of entries"
NO_SUCH, UNKNOWN_NAME = "there is no hypothesis", "not a monomial"
FRACTIONAL, KIND = "not known to be an integer", "not of the form"
ABSURD, CLOSE = "0 >= 1", combination(0)  # a constraint, and the step that refutes it
CLAUSES = "x > 0 or y > 0; x <= 0 or y > 0; x > 0 or y <= 0; x <= 0 or y <= 0"


def suppose(text):
    return ["suppose", formula(text)]


def define(*parts, **condition):
    return ["define", definition(*parts, **condition)]


def square(term):
    return ["square", {key: value for key, value in term.items() if key != "factors"}]


def between_integers(*steps, first):
    """Rounds 0 < t and t < 1, which are supposed as the hypotheses `first` and the next."""
    rounding = [suppose("t > 0 and t < 1"), ["round", first], combination(first + 1, first + 2)]
    return refutation(ABSURD, *steps, *rounding, CLOSE)


ACCEPTED = {
    "a sum of inequalities": refutation("x >= y; y >= x + 1", combination(0, 1)),
    "zero, with a strict term first": refutation("x > y; y >= x", combination(0, 1)),
    "zero, with a strict term last": refutation("x >= y; y > x", combination(0, 1)),
    "a positive constant is strict": refutation("x - y >= 1; y >= x", combination(0, 1, (1,))),
    "a product": refutation("x > z; y > z; (x - z)*(y - z) <= 0", combination((1, 0, 1), 2)),
    "a square": refutation("x^2 + y^2 < 2*x*y", combination(0, (1, "x - y"))),
    "a hypothesis times a square": refutation("x >= z; x*y^2 < z*y^2", combination((1, 0, "y"), 1)),
    "an inequation, squared": refutation("x != y; (x - y)^2 <= 0", combination(0, 1)),
    "an inequation times a strict inequality": refutation(
        "x != y; z > y; (x - y)^2*(z - y) <= 0", combination((1, 0, 1), 2)
    ),
    "a negative multiple of an equation": refutation("x = y; x > y", combination((-1, 0), 1)),
    "a polynomial multiple of an equation and an inequality": refutation(
        "x = y; z >= y; x*(x - y)*(z - y) > 0", combination((poly("-x"), 0, 1), 2)
    ),
    "a weight of zero": refutation(f"{ABSURD}; x > y", combination(0, (0, 1))),
    "decimal weights": refutation("10*x > 10*y; y >= x", combination(("0.1", 0), ("1000e-3", 1))),
    "a lemma": refutation(
        "x^2 <= 1; x*y >= 2; y^2 <= 1",
        suppose("x*y > 1"),
        combination(0, 2, (2, 3), (1, "x - y")),
        combination(1, 3),
    ),
    "branches within branches": refutation(
        "x*y < 0; x^2*y > 0; x*y^2 > 0",
        ["suppose", "x", ">=", "0"],
        ["suppose", "y", ">=", "0"],
        combination(0, (1, 3, 4)),
        combination(1, (1, 4, "x")),
        combination(2, (1, 3, "y")),
    ),
    "a decimal is exact": refutation(
        f"{ABSURD}; x = 1/10",
        ["suppose", "x", "!=", "0.1"],
        combination(2, (poly("1/10 - x"), 1)),
        CLOSE,
    ),
    "the negation of a disjunction gives each part": refutation(
        "x^2 + y^2 <= 0; x*y > 0",
        suppose("x^2 > 0 or y^2 > 0"),
        [
            "proof",
            {
                "rule": "cases",
                "hypothesis": 0,
                "proofs": [identity([2], squares("1", times=[1]), squares(v)) for v in "yx"],
            },
            2,
            0,
        ],
        combination((2, 1), 2, 3, (1, "x - y")),
    ),
    "rounding a weak bound": refutation("n >= 1/3; n < 1", ["round", 0], combination(1, 2)),
    "rounding a strict bound": refutation("n > 0; n < 1", ["round", 0], combination(1, 2)),
    "rounding a strict fraction": refutation("n > -1/2; n < 0", ["round", 0], combination(1, 2)),
    "rounding a polynomial": refutation(
        "3*m*n - n^2 <= 5/2; 3*m*n - n^2 > 2", ["round", 0], combination(1, 2)
    ),
    "a cut": refutation(
        "2*m + 2*n = 1",
        suppose("m + n < 1/2"),
        combination(0, (2, 1)),
        ["round", 1],
        combination((-1, 0), (2, 2)),
    ),
    "a list of squares": refutation("x^2 < 0", square(squares("x")), combination(0, 1)),
    "a Gram matrix": refutation(
        "x^2 + y^2 < x*y", square(gram("xy", [1], ["-1/2", 1])), combination(0, 1)
    ),
    "a learned clause": refutation(
        CLAUSES, suppose("y <= 0"), ["propagation", 0, 1], ["propagation", 2, 3]
    ),
    "a clause that was learned from a conjunction": refutation(
        "x*y < 0; x > 0; y > 0",
        suppose("x > 0 and y > 0"),
        combination(0, (1, 3, 4)),
        ["propagation", 3],
    ),
    "a part that is denied in other words": refutation(
        "x = y or x < z; y - x != 0; 0 <= x - z", ["propagation", 0]
    ),
    "a conjunction that is denied by a clause": refutation(
        "x > 0 and y > 0 or z > 0; y <= 0 or x <= 0; z <= 0", ["propagation", 0]
    ),
    "a clause that the same step has assumed": edited(
        refutation("z > 0 or x > 0 and x > 0; z <= 0", ["propagation", 0, 3]),
        "/problem/constraints/0/or/1/and/1",
        formula("x <= 0 or z > 0"),
    ),
    "a hypothesis outlives a copy of it": refutation(
        "x > 0 or y > 0; x <= 0; y <= 0",
        suppose("x <= 0"),
        ["propagation", 0],
        ["propagation", 0],
    ),
    "a proof, with the hypotheses in the order cited": refutation(
        "z > 0; x >= y; x < y", ["proof", identity([0], squares("1", times=[1])), 2, 1]
    ),
    "a proof has the integers and the new names": refutation(
        "n > 0; n < 1",
        define("t", "polynomial", "n"),
        ["proof", derivation(["round", 0], combination(1, 2, (0, "t"))), 0, 1],
    ),
    "a split keeps the integers": edited(
        refutation("n^2 < n"),
        "/proof",
        {
            "rule": "split",
            "polynomial": poly("n"),
            "cases": [
                {"relation": "<=", "proof": derivation(combination(0, 1, (1, "n")))},
                {"relation": ">", "proof": derivation(["round", 1], combination(0, (1, 1, 2)))},
            ],
        },
    ),
    "a name for a polynomial": refutation(
        "x*y > 0; x*y < 0", define("t", "polynomial", "x*y"), combination(0, 2, 1, (-1, 2))
    ),
    "the floor is at most its argument, and above it less one": refutation(
        "x > y; x <= y",
        define("t", "floor", "x"),
        suppose("t > x"),
        combination(2, 4),
        suppose("t <= x - 1"),
        combination(3, 5),
        combination(0, 1),
    ),
    "a quotient by what is not zero": refutation(
        "y != 0; x > x", define("t", "quotient", "x", "-y"), combination(1)
    ),
    "a square root of what is not negative": refutation(
        "x >= 0; x > x", define("t", "sqrt", "x"), combination(1)
    ),
    "an even root of what is not negative": refutation(
        "x >= 0; x > x", define("t", "root", "x", "4"), combination(1)
    ),
    "an odd root, and a division, of anything": refutation(
        ABSURD, define("t", "root", "x", "3"), define("u", "division", "t", "y"), CLOSE
    ),
    "a name is free again after its supposition": refutation(
        ABSURD, suppose("x > 0"), define("t", "abs", "x"), CLOSE, define("t", "abs", "y"), CLOSE
    ),
    "a name outlives a later supposition": between_integers(
        define("t", "floor", "x"), suppose("x > 0"), CLOSE, first=4
    ),
    "a floor is an integer": between_integers(define("t", "floor", "x"), first=3),
    "so is a polynomial in integers": between_integers(define("t", "polynomial", "m*n"), first=2),
    **{
        f"so is the {operation} of integers": between_integers(
            define("t", operation, *arguments), first=4
        )
        for operation, arguments in [("abs", "n"), ("min", "mn"), ("max", "mn")]
    },
    "so is a choice between integers": between_integers(
        define("t", "ite", "n", "2", condition="x > 1/2"), first=2
    ),
}

# The document, the place below /proof/steps, and the reason.
REJECTED = {
    "no steps": (refutation(ABSURD), "", "ends before"),
    "no refutation": (refutation(ABSURD, square(squares("x"))), "", "ends before"),
    "an open supposition": (refutation("x >= 0", suppose("x < 0"), combination(0, 1)), "", "ends"),
    "a lemma from no hypotheses": (
        refutation(ABSURD, ["proof", derivation(suppose(ABSURD), CLOSE)]),
        "/0/1/steps",
        "ends before",
    ),
    "a step after the end": (refutation(ABSURD, CLOSE, CLOSE), "/1", "already ended"),
    "an empty step": (refutation(ABSURD, []), "/0", "expected a string"),
    "an unknown step": (refutation(ABSURD, ["assume", formula("x > 0")]), "/0/0", "not one of"),
    **{
        f"{word} with {count} entries": (refutation(ABSURD, [word, *[0] * count]), "/0", COUNT)
        for word, counts in {
            "suppose": (0, 2, 4),
            "define": (0, 2),
            "round": (0, 2),
            "square": (0, 2),
            "propagation": (0,),
            "proof": (0,),
        }.items()
        for count in counts
    },
    "a supposition on an unknown name": (
        refutation(ABSURD, ["suppose", "t", ">", "0"]),
        "/0/1",
        "not one of",
    ),
    "an unknown relation": (refutation(ABSURD, ["suppose", "x", "==", "0"]), "/0/2", "not one of"),
    "a float": (refutation(ABSURD, ["suppose", "x", ">", 0.5]), "/0/3", "exact number"),
    # What a supposition leaves behind.
    "the supposition itself": (
        refutation("x >= 0", suppose("x < 0"), combination(0, 1), combination(0, 1)),
        "/2",
        UNBOUNDED,
    ),
    "a lemma that was proved under it": (
        refutation(
            "x >= y",
            suppose("x < y"),
            suppose("z >= z"),
            combination(0, 1),
            combination(2),
            combination(2),
        ),
        "/4/1/1",
        NO_SUCH,
    ),
    "its bound": (
        refutation("x >= 1", ["suppose", "x", "<=", "0"], combination(0), combination(0)),
        "/2",
        UNBOUNDED,
    ),
    "the first of two bounds": (
        refutation("x >= 2", suppose("x <= 1 and x <= 0"), combination(0), combination(0)),
        "/2",
        UNBOUNDED,
    ),
    "its denial": (
        refutation(
            "x > 0 or y > 0; y <= 0", suppose("x <= 0"), ["propagation", 0], ["propagation", 0]
        ),
        "/2/1",
        "1 parts are left",
    ),
    "the denial by a part that was propagated": (
        refutation(
            "y > 0 or x > 0; y > 0 or x <= 0; x <= 0 or z > 0; z <= 0",
            suppose("y <= 0"),
            ["propagation", 0, 1],
            ["propagation", 2],
        ),
        "/2/1",
        "1 parts are left",
    ),
    "its name": (
        refutation(ABSURD, suppose("x > 0"), define("t", "abs", "x"), CLOSE, suppose("t > 0")),
        "/3/1/left",
        UNKNOWN_NAME,
    ),
    "the integrality of a name that is used again": (
        between_integers(
            suppose("x > 0"),
            define("t", "floor", "x"),
            CLOSE,
            define("t", "polynomial", "x"),
            first=3,
        ),
        "/5",
        FRACTIONAL,
    ),
    "its name, in a later proof": (
        refutation(
            ABSURD,
            suppose("x > 0"),
            define("t", "floor", "x"),
            ["proof", derivation(CLOSE), 0],
            ["proof", derivation(combination(0, (0, "t"))), 0],
        ),
        "/3/1/steps/0/2/1",
        UNKNOWN_NAME,
    ),
    "the bound of a name that is used again": (
        refutation(
            "x <= -1",
            suppose("x >= 0"),
            define("t", "sqrt", "x"),
            combination(0, 1),
            define("t", "polynomial", "x"),
            combination(0, (-1, 2)),
        ),
        "/4",
        UNBOUNDED,
    ),
    "the negation of a weak supposition is strict, and no more": (
        refutation("x <= y; x >= y", suppose("x > y"), combination(0, 2), combination(1, 2)),
        "/2",
        NEGATIVE,
    ),
    # New names.
    **{
        f"the name {name!a}": (
            refutation(ABSURD, define("T", "abs", "y"), define(name, "polynomial", "1")),
            "/1",
            "not a new name",
        )
        for name in ("x", "T", "\u03a4", "or", "x*y", "")
    },
    "a name that looks like an earlier Greek one": (
        refutation(ABSURD, define("\u03a4", "abs", "y"), define("T", "abs", "y")),
        "/1",
        "not a new name",
    ),
    "a circular definition": (
        refutation("x >= x", define("t", "polynomial", "t + 1"), combination(1)),
        "/0/1/arguments/0",
        UNKNOWN_NAME,
    ),
    **{
        f"{operation} of {arguments} where {known}": (
            refutation(known, define("t", operation, *arguments)),
            "/0",
            "the term is defined",
        )
        for known, operation, arguments in [
            ("x < 0", "sqrt", "x"),
            ("x <= 0", "root", "x4"),
            ("x != 0", "quotient", "xy"),
            ("y >= 0", "quotient", "xy"),
            ("x >= 0 or y >= 0", "sqrt", "x"),
        ]
    },
    **{
        f"{operation} of {arguments} is no integer": (
            between_integers(define("t", operation, *arguments), first=first),
            "/2",
            FRACTIONAL,
        )
        for operation, arguments, first in [
            ("polynomial", ["n/2"], 2),
            ("polynomial", ["n + 1/2"], 2),
            ("polynomial", ["n*x"], 2),
            ("max", "nx", 4),
            ("min", "xn", 4),
            ("root", "n3", 2),
            ("division", "mn", 2),
        ]
    },
    "divisions by zero are not tied": (
        refutation(ABSURD, *(define(t, "division", "x", "0") for t in "tu"), ["propagation", 3]),
        "/2/1",
        NO_SUCH,
    ),
    # Rounding.
    "rounding a real": (refutation("x > 0; x < 1", ["round", 0]), "/0", FRACTIONAL),
    "rounding half an integer": (refutation("n/2 > 0; n/2 < 1", ["round", 0]), "/0", FRACTIONAL),
    **{
        f"rounding {hypothesis}": (refutation(hypothesis, ["round", 0]), "/0/1", KIND)
        for hypothesis in ("n = 1", "n != 0", "n > 0 or m > 0")
    },
    **{
        f"rounding {bound} too far": (
            refutation(f"{bound}; n <= 1", ["round", 0], combination(1, 2)),
            "/1",
            NEGATIVE,
        )
        for bound in ("n >= 1", "n > 0", "n >= 1/2", "n > 1/2")
    },
    # Squares.
    "a square is not strict": (
        refutation("x^2 <= 0", square(squares("x")), combination(0, 1)),
        "/1",
        NEGATIVE,
    ),
    "a negative square": (
        refutation(ABSURD, square(squares((-1, "1")))),
        "/0/1/squares/0/weight",
        "must not be negative",
    ),
    "an indefinite Gram matrix": (
        refutation(ABSURD, square(gram("xy", [0], [1, 0]))),
        "/0/1/gram/matrix",
        "not positive semidefinite",
    ),
    "a square with factors": (refutation(ABSURD, ["square", squares("x")]), "/0/1", "'factors'"),
    # Combinations.
    "no terms": (refutation(ABSURD, combination()), "/0", NEGATIVE),
    "an empty term": (refutation(ABSURD, ["combination", []]), "/0/1", "exact number"),
    **{
        f"zero, with {name}": (refutation(constraints, combination(*terms)), "/0", NEGATIVE)
        for name, constraints, terms in [
            ("weak terms", "x >= y; y >= x", [0, 1]),
            ("a strict hypothesis of weight zero", "x > 0", [(0, 0)]),
            ("a strict hypothesis times a weak one", "x > 0; y >= y", [(1, 0, 1)]),
            ("a strict hypothesis times a square", "x > 0", [(1, 0, "0")]),
            ("a strict hypothesis times an equation", "x > 0; y = y", [(1, 0, 1)]),
            ("a polynomial multiple of an equation", "y = y", [(poly("1"), 0)]),
            ("a square", "x^2 <= 0", [0, (1, "x")]),
        ]
    },
    "a positive rest, with a strict term": (
        refutation("x > y; y + 1/10^40 > x", combination(0, 1)),
        "/0",
        NEGATIVE,
    ),
    "an inequation, not squared": (refutation("0 != 1", combination(0)), "/0", NEGATIVE),
    "a polynomial, not squared": (refutation(ABSURD, combination((1, "-1"))), "/0", NEGATIVE),
    **{
        f"a negative weight on {hypothesis}": (
            refutation(hypothesis, combination((-1, 0))),
            "/0/1/0",
            "negative weight",
        )
        for hypothesis in ("1 >= 0", "1 > 0", "1 != 0")
    },
    "a negative constant": (refutation("x = x", combination(0, (-1,))), "/0/2/0", "negative"),
    "a polynomial weight on an inequality": (
        refutation("1 >= 0", combination((poly("-1"), 0))),
        "/0/1/0",
        "exact number",
    ),
    "an unknown name in a weight": (
        refutation(f"{ABSURD}; x = x", combination(0, (poly("t"), 1))),
        "/0/2/0",
        UNKNOWN_NAME,
    ),
    "an unknown name in a square": (
        refutation(ABSURD, combination(0, (0, "t"))),
        "/0/2/1",
        UNKNOWN_NAME,
    ),
    "a disjunction as a factor": (refutation("0 > 1 or 1 > 0", CLOSE), "/0/1/1", KIND),
    "a negative number of a hypothesis": (refutation(ABSURD, combination(-1)), "/0/1/1", "integer"),
    # Propagation.
    "a last clause with a part left": (
        refutation("x > 0 or y > 0; x <= 0", ["propagation", 0]),
        "/0/1",
        "1 parts are left",
    ),
    "a clause with two parts left": (
        refutation("x > 0 or y > 0; x <= 0 or y <= 0", ["propagation", 0, 1]),
        "/0/1",
        "2 parts are left",
    ),
    "an early clause with none left": (
        refutation("x > 0 or y > 0; x <= 0; y <= 0", ["propagation", 0, 0]),
        "/0/1",
        "0 parts are left",
    ),
    **{
        f"{known} does not deny {part}": (
            refutation(f"z > 0 or {part}; z <= 0; {known}", ["propagation", 0]),
            "/0/1",
            "1 parts are left",
        )
        for known, part in [
            ("x <= 0", "x >= 0"),
            ("x >= 0", "x > 0"),
            ("x < 0", "x > 0"),
            ("2*x <= 0", "x > 0"),
            ("x <= 0 or y <= 0", "x > 0"),
            ("x <= 0 or y <= 0 or z <= 0", "x > 0 and y > 0"),
        ]
    },
    "half of a part that is a disjunction is denied": (
        edited(
            refutation("z > 0 or x > 0; z <= 0; x <= 0", ["propagation", 0]),
            "/problem/constraints/0/or/1",
            formula("x > 0 or y > 0"),
        ),
        "/0/1",
        "1 parts are left",
    ),
    "a clause that has the number of a refuted one": (
        refutation(
            "x > 0; y > 0",
            ["suppose", {"and": [formula("x <= 0 or y <= 0"), formula("z > 0")]}],
            ["propagation", 2],
            ["propagation", 2],
        ),
        "/2/1",
        "2 parts are left",
    ),
    "a relation as a clause": (refutation(ABSURD, ["propagation", 0]), "/0/1", "not a disjunction"),
    # Other rules.
    "a wrong proof": (refutation(ABSURD, ["proof", identity([])]), "/0/1", "does not hold"),
    "a wrong proof of a lemma": (
        refutation(ABSURD, suppose("x > 0"), ["proof", identity([])], CLOSE),
        "/1/1",
        "does not hold",
    ),
    "a hypothesis that was not cited": (
        refutation(ABSURD, ["proof", derivation(CLOSE)]),
        "/0/1/steps/0/1/1",
        NO_SUCH,
    ),
    "a bound that was not cited": (
        refutation("x >= 1; x <= 0", ["proof", derivation(CLOSE), 0]),
        "/0/1/steps/0",
        UNBOUNDED,
    ),
    "an inner derivation does not close an outer supposition": (
        refutation(ABSURD, suppose("x > 0"), ["proof", derivation(CLOSE, CLOSE), 0], CLOSE),
        "/1/1/steps/1",
        "already ended",
    ),
    "an inner derivation may not define an outer name": (
        refutation(ABSURD, define("t", "abs", "x"), ["proof", derivation(define("t", "abs", "y"))]),
        "/1/1/steps/0",
        "not a new name",
    ),
}


@pytest.mark.parametrize("document", **table(ACCEPTED))
def test_accepted(document):
    assert_valid(document)


@pytest.mark.parametrize(("document", "place", "reason"), **table(REJECTED))
def test_rejected(document, place, reason):
    assert_rejected(document, f"/proof/steps{place}", reason)


def test_an_assumption_in_a_lemma_makes_the_whole_conditional():
    no_critical_point = {"rule": "gradient", "objective": 0, "proof": identity([], ideal={1: "1"})}
    steps = suppose("x > 0"), ["proof", no_critical_point, 1], combination(0, 1)
    assert_conditional(refutation("x >= 1", *steps), "attains a minimum")


@pytest.mark.parametrize(
    "text",
    ["1.", ".5", "+1", "01.5", "1E3", "1e1000", "1.5/2", "inf", "1_0", "1e3\n", "0." + "1" * 31],
)
def test_what_is_no_decimal(text):
    document = refutation(ABSURD, combination((text, 0)))
    assert_rejected(document, "/proof/steps/0/1/0", "exact number")
