import json
import re

from sosverify import limits
from sosverify.definitions import ARITY, CALCULUS
from sosverify.points import POINTS
from sosverify.rules import RULES
from sosverify.rules.derivation import INFERENCES, REFUTATIONS
from tests.verifier.builders import DISK, ROOT, SCHEMA, check, expression, read

FORMAT = (ROOT / "docs" / "certificate-format.md").read_text("utf-8")
LANGUAGE = (ROOT / "docs" / "problem-language.md").read_text("utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)


def test_the_example_certificates_are_valid():
    identity, found, derivation = map(json.loads, blocks(FORMAT, "json"))
    report = check(identity, DISK)
    assert (report.verdict, report.lower, report.upper) == ("valid", -1, -1)
    report = check(found, "find p = polynomial(x; degree 2); require diff(p, x) = x")
    assert (report.status, report.values) == ("found", {"p": "0.5*x^2"})
    report = check(derivation)
    assert (report.verdict, report.claim) == ("valid", "for all integer n: n^2 - 3*n >= -2")


def test_code_specification_and_schema_name_the_same_rules_and_points():
    SCHEMA.check_schema(SCHEMA.schema)
    definitions = SCHEMA.schema["$defs"]
    assert re.findall(r"^### `(.*)`$", FORMAT, re.MULTILINE) == [*RULES, *POINTS]
    assert definitions["proof"]["properties"]["rule"]["enum"] == list(RULES)
    assert definitions["point"]["properties"]["kind"]["enum"] == list(POINTS)


def test_code_specification_and_schema_name_the_same_steps_and_operations():
    definitions, steps = SCHEMA.schema["$defs"], [*INFERENCES, *REFUTATIONS]
    assert list(dict.fromkeys(re.findall(r'`\["(\w+)", ', FORMAT))) == steps
    assert definitions["step"]["prefixItems"][0]["enum"] == steps
    section = FORMAT.split("| `operation` |")[1].split("\n\n")[0]
    assert set(re.findall(r"^\| `(\w+)` \|", section, re.MULTILINE)) == set(ARITY)
    assert set(definitions["definition"]["properties"]["operation"]["enum"]) == {*ARITY, *CALCULUS}


def test_the_specification_states_the_limits():
    stated = re.findall(r"\| ([0-9,]+) \|$", FORMAT.split("## Limits")[1], re.MULTILINE)
    actual = [f"{value:,}" for value in vars(limits).values() if isinstance(value, int)]
    assert sorted(stated) == sorted(actual)


def test_the_example_problems_are_read():
    *plain, lyapunov, matrix = map(read, blocks(LANGUAGE, "pop"))
    assert [len(problem.constraints) for problem in plain] == [4, 1, 2, 0]
    assert [len(synthesis.requirements) for synthesis in (lyapunov, matrix)] == [3, 1]


def test_expressions_are_read_as_the_manual_says():
    section = LANGUAGE.split("## Expressions")[1].split("## ")[0]
    written, meant = zip(*re.findall(r"\| `(.*)` \| `(.*)` \|", section), strict=True)
    assert list(map(expression, written)) == list(map(expression, meant))
