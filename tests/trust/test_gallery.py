import hashlib
import json
from importlib.resources import files

import jsonschema
import pytest

from sosverify import verify
from tests.trust.gallery import FOLDER, STATED, certificate, places
from tests.trust.mutations import STEPS
from tests.trust.reference.formulas import ARITIES
from tests.trust.reference.rules import RULES

SCHEMA = json.loads((files("sosverify") / "schema.json").read_text("utf-8"))
ENTRIES = [
    (key, container[key])
    for name in STATED
    for container, key in places(json.loads(certificate(name)))
]


def problem_of(name):
    (path,) = (path for path in FOLDER.glob(f"{name}.*") if path.suffix != ".json")
    return path


@pytest.mark.parametrize("name", STATED)
def test_verifies_against_its_problem_as_stated(name):
    report = verify(certificate(name), problem_of(name))
    assert (report.verdict, report.status) == STATED[name]


@pytest.mark.parametrize("name", STATED)
def test_fits_the_schema(name):
    assert jsonschema.Draft202012Validator(SCHEMA).is_valid(json.loads(certificate(name)))


def test_no_file_has_changed():
    lines = (FOLDER / "SHA256SUMS").read_text("utf-8").splitlines()
    recorded = {name: digest for digest, name in map(str.split, lines)}
    paths = [*FOLDER.glob("*.json"), *map(problem_of, STATED)]
    assert {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in paths} == recorded


def test_every_certificate_is_described():
    assert {path.name for path in FOLDER.glob("*.json")} == {f"{n}.cert.json" for n in STATED}


@pytest.mark.parametrize(
    ("field", "values"),
    [
        ("rule", set(RULES)),
        ("operation", {*ARITIES, "diff", "at"}),
        ("kind", {"rational", "algebraic", "box"}),
        ("status", {"proved", "refuted", "bounded", "unbounded", "infeasible", "found"}),
    ],
)
def test_every_kind_is_there(field, values):
    assert {value for key, value in ENTRIES if key == field} == values


def test_every_kind_of_step_is_there():
    assert {step[0] for key, value in ENTRIES if key == "steps" for step in value} == set(STEPS)


def test_every_kind_of_curve_is_there():
    kinds = {
        tuple(value.keys() - {"numerators", "denominator"})
        for key, value in ENTRIES
        if key == "curve"
    }
    assert kinds == {(), ("root",), ("branch",)}


def test_every_field_of_the_schema_is_used():
    described = {name for node, key in places(SCHEMA) if key == "properties" for name in node[key]}
    assert described - {key for key, value in ENTRIES if value} == set()


def test_a_conditional_certificate_is_there():
    assert {verdict for verdict, _ in STATED.values()} == {"valid", "conditional"}
