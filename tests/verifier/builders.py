"""Certificates written by hand: polynomials as text, and every rule as a plain dictionary."""

import copy
import json
from importlib.resources import files
from pathlib import Path

from hypothesis import settings
from jsonschema import Draft202012Validator

from sosverify import verify
from sosverify.polynomial import monomial_text
from sosverify.problem import Objective, Relation
from sosverify.readers.pop import parse
from sosverify.readers.source import Source

ROOT = Path(__file__).parents[2]
SCHEMA = Draft202012Validator(json.loads((files("sosverify") / "schema.json").read_text("utf-8")))
ABSENT = object()
quick = settings(derandomize=True, deadline=None, max_examples=40, database=None)


def read(text):
    return parse(Source(text, "test.pop"))[0]


def expression(text):
    return read(f"minimize {text}").goal.polynomial


def encode(polynomial):
    return {monomial_text(monomial): str(c) for monomial, c in polynomial.terms.items()}


def poly(text):
    return encode(expression(text))


def matrix(*rows):
    return [[str(entry) for entry in row] for row in rows]


def _formula(formula):
    if isinstance(formula, Relation):
        left, right = encode(formula.left), encode(formula.right)
        return {"left": left, "relation": formula.symbol, "right": right}
    return {formula.word: [_formula(part) for part in formula.parts]}


def problem(text):
    return _problem(read(text))


def _problem(parsed):
    goal = parsed.goal
    definitions = [
        {"name": d.name, "operation": d.operation, "arguments": list(map(encode, d.arguments))}
        for d in parsed.definitions
    ]
    return {
        "variables": list(parsed.stated_variables),
        **({"integers": list(parsed.stated_integers)} if parsed.stated_integers else {}),
        **({"definitions": definitions} if definitions else {}),
        "constraints": [_formula(constraint) for constraint in parsed.stated_constraints],
        **(
            {goal.sense: encode(goal.polynomial)}
            if isinstance(goal, Objective)
            else {"prove": _formula(goal)}
        ),
    }


def certificate(text, status, bounds=None, version=1, **evidence):
    return {
        "format": "sosproof-certificate",
        "version": version,
        "problem": problem(text),
        "claim": {"status": status, **(bounds or {})},
        **evidence,
    }


def _unknown(unknown):
    name, variables, least, most, monomials = unknown
    if monomials is not None:
        terms = {"monomials": list(map(monomial_text, monomials))}
    else:
        terms = {"least": least} | ({} if most is None else {"most": most})
    return {"name": name} | ({"variables": list(variables), **terms} if variables else {})


def found(text, values, *proofs):
    parsed = read(text)
    objective = _problem(parsed.objective.symbolic) if parsed.objective else {}
    objective.pop("constraints", None)
    stated = {
        "variables": list(parsed.variables),
        "find": list(map(_unknown, parsed.unknowns)),
        "require": [_problem(requirement.symbolic) for requirement in parsed.requirements],
    }
    return {
        "format": "sosproof-certificate",
        "version": 2,
        "problem": stated | objective,
        "claim": {"status": "found", "values": {name: poly(p) for name, p in values.items()}},
        "proofs": list(proofs),
    }


def proved(text, proof):
    return certificate(text, "proved", proof=proof)


def at_least(text, lower, proof):
    return certificate(text, "bounded", {"lower": str(lower)}, proof=proof)


def squares(*entries, times=()):
    """Each entry is a polynomial to square, or a weight and such a polynomial."""
    pairs = [entry if isinstance(entry, tuple) else (1, entry) for entry in entries]
    return {
        "factors": list(times),
        "squares": [{"weight": str(weight), "polynomial": poly(p)} for weight, p in pairs],
    }


def gram(basis, *rows, factor=None):
    block = {"basis": [poly(entry) for entry in basis], "matrix": matrix(*rows)}
    return {"factors": [], "gram": {**block, **({"factor": matrix(*factor)} if factor else {})}}


def cofactors(multiples):
    return [{"equation": index, "polynomial": poly(p)} for index, p in multiples.items()]


def identity(strict, *terms, ideal=None, constant=1):
    return {
        "rule": "identity",
        "constant": str(constant),
        "strict": strict,
        "terms": list(terms),
        "cofactors": cofactors(ideal or {}),
    }


def derivation(*steps):
    return {"rule": "derivation", "steps": list(steps)}


def combination(*terms):
    """A term is a hypothesis's number, or a weight with such numbers and polynomials to square."""
    listed = [term if isinstance(term, tuple) else (1, term) for term in terms]
    return [
        "combination",
        *(
            [
                w if isinstance(w, dict) else str(w),
                *(poly(f) if isinstance(f, str) else f for f in fs),
            ]
            for w, *fs in listed
        ),
    ]


def refutation(constraints, *steps):
    """A derivation from the constraints alone, in real x, y, z and integer m, n."""
    text = f"variables x y z m n; integer m n; minimize 0 subject to {constraints}"
    return certificate(text, "infeasible", version=2, proof=derivation(*steps))


def formula(text):
    return _formula(read(f"prove {text}").goal)


def definition(name, operation, *arguments, condition=None):
    node = {"name": name, "operation": operation, "arguments": list(map(poly, arguments))}
    return node | ({"condition": formula(condition)} if condition else {})


def rational(**coordinates):
    return {"kind": "rational", "coordinates": {v: str(c) for v, c in coordinates.items()}}


def parts(value, pointer=""):
    """Every value in a document, outermost first, with its JSON Pointer."""
    yield pointer, value
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from parts(item, f"{pointer}/{key}")


def edited(document, pointer, value):
    """A copy with the value at a JSON Pointer replaced, added, or (for ABSENT) removed."""
    result = parent = copy.deepcopy(document)
    *path, last = (int(k) if k.isdigit() else k for k in pointer.split("/")[1:])
    for key in path:
        parent = parent[key]
    last = str(last) if isinstance(parent, dict) else last
    if value is ABSENT:
        del parent[last]
    else:
        parent[last] = value
    return result


def check(document, problem_text=None):
    """Verify a certificate. Whatever the verifier accepts must fit the schema too."""
    report = verify(json.dumps(document), problem_text)
    if report.verdict != "invalid":
        SCHEMA.validate(document)
    return report


def assert_valid(document):
    report = check(document)
    assert (report.verdict, report.reason, report.assumptions) == ("valid", None, ())


def assert_conditional(document, *phrases):
    report = check(document)
    assert (report.verdict, report.status, report.reason) == ("conditional", "conditional", None)
    assert len(report.assumptions) == len(phrases)
    for assumption, phrase in zip(report.assumptions, phrases, strict=True):
        assert phrase in assumption


def assert_rejected(document, place, reason):
    report = check(document)
    assert (report.verdict, report.place) == ("invalid", place), report
    assert reason in report.reason
    assert (report.status, report.claim, report.lower, report.upper) == (None,) * 4


def table(cases):
    """Named cases, as the keyword arguments of pytest.mark.parametrize."""
    return {"argvalues": list(cases.values()), "ids": list(cases)}


DISK = "variables x y; minimize y subject to x^2 + y^2 <= 1"
DISK_BOUND = at_least(
    DISK, -1, identity([1], squares("1 + y", "x"), squares("1", times=[0]), constant=2)
)

# x^2 = (x*f_x - y*f_y)/2 and x = x^2*y - f_y/2, so 1 - f, a multiple of x, is in the ideal.
VALLEY_ON_ITS_GRADIENT_VARIETY = proved(
    "prove (x*y - 1)^2 + x^2 >= 1",
    {
        "rule": "gradient",
        "objective": 0,
        "proof": identity(
            [0],
            ideal={1: "-(2*y - x*y^2 - x)*x*y/2", 2: "(2*y - x*y^2 - x)*(y^2 + 1)/2"},
        ),
    },
)
