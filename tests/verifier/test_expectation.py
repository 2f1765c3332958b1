"""A pipeline passes only on what it asked for."""

import json
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sosverify import InputError, cli, verify
from sosverify.report import readable_claim, readable_text
from tests.verifier.builders import (
    DISK_BOUND,
    VALLEY_ON_ITS_GRADIENT_VARIETY,
    certificate,
    edited,
    quick,
)

BELOW = {"kind": "rational", "coordinates": {"x": "0", "y": "-4/5"}}
DOCUMENTS = {
    "bound": DISK_BOUND,
    "both": edited(DISK_BOUND, "/claim/upper", "-4/5") | {"point": BELOW},
    "refutation": certificate("prove x + y >= 0", "refuted", point=BELOW),
    "conditional": VALLEY_ON_ITS_GRADIENT_VARIETY,
    "invalid": edited(DISK_BOUND, "/claim/lower", "0"),
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, document in DOCUMENTS.items():
        (tmp_path / name).write_text(json.dumps(document))
    return lambda line: (cli.main(line.split()), capsys.readouterr().out)


@pytest.mark.parametrize(
    ("name", "wanted", "passes"),
    [
        ("refutation", {}, True),
        ("refutation", {"expect": "refuted"}, True),
        ("refutation", {"expect": "proved"}, False),
        ("refutation", {"lower": "-1e9"}, False),
        ("bound", {"expect": "bounded", "lower": "-1"}, True),
        ("bound", {"lower": "-3/2"}, True),
        ("bound", {"lower": "-.999999999999999999999999"}, False),
        ("bound", {"lower": "0"}, False),
        ("bound", {"upper": "1e9"}, False),
        ("bound", {"expect": "proved", "lower": "-1"}, False),
        ("both", {"lower": "-1", "upper": "-8e-1"}, True),
        ("both", {"upper": "+0"}, True),
        ("both", {"upper": "-81/100"}, False),
        ("conditional", {"expect": "bounded"}, False),
        ("conditional", {"lower": "-1e9"}, False),
        ("invalid", {"lower": "0"}, False),
    ],
)
def test_only_what_was_expected_passes(run, name, wanted, passes):
    report = verify(json.dumps(DOCUMENTS[name]), **wanted)
    assert (bool(report), report.verdict) == (passes, "valid" if passes else "invalid")
    flags = " ".join(f"--{flag} {value}" for flag, value in wanted.items())
    code, out = run(f"{name} {flags} --json")
    assert (code, json.loads(out)) == (0 if passes else 1, report.to_json())
    assert run(f"{name} ./{name} {flags}")[0] == code


def test_a_miss_says_what_is_shown_instead(run):
    assert "shows 'refuted', and 'proved' was expected" in run("refutation --expect proved")[1]
    assert "no lower bound >= -0.5: it shows -1\n  at /claim/lower" in run("bound --lower -1/2")[1]
    assert "no upper bound <= 0: it shows none" in run("bound --upper 0")[1]
    assert "is conditional" in run("conditional --lower 0")[1]
    assert "at /proof" in run("invalid --lower 1")[1]


@pytest.mark.parametrize("upper", [-0.8, Fraction(-4, 5), Decimal("-0.8"), 0, Fraction(10**5000)])
def test_a_bound_may_be_any_kind_of_number(upper):
    assert verify(json.dumps(DOCUMENTS["both"]), upper=upper)


@pytest.mark.parametrize(
    "wanted",
    [
        *({"expect": status} for status in ("", "valid", "conditional", True)),
        *({"lower": value} for value in ("", "1,5", "1/0", "1d-6", float("nan"), False, [1])),
        {"upper": float("inf")},
    ],
    ids=str,
)
def test_an_expectation_that_cannot_be_read_is_bad_input(wanted):
    with pytest.raises(InputError, match=r"cannot expect|must be a number"):
        verify(json.dumps(DISK_BOUND), **wanted)


def test_a_report_is_true_only_when_valid():
    truths = {name: bool(verify(json.dumps(document))) for name, document in DOCUMENTS.items()}
    assert [name for name, truth in truths.items() if not truth] == ["conditional", "invalid"]


def test_many_files_are_counted_by_status(run):
    line = " ".join(DOCUMENTS)
    assert run(line)[1].splitlines()[-2] == "valid, by status: 1 refuted, 2 bounded"
    statuses = json.loads(run(f"{line} --json")[1])["statuses"]
    absent = dict.fromkeys(("proved", "unbounded", "infeasible", "found"), 0)
    assert statuses == {"refuted": 1, "bounded": 2, **absent}
    assert "by status" not in run("invalid conditional")[1]


def test_people_get_a_short_decimal_and_programs_a_fraction(run):
    assert run("both")[1].endswith("y >= -1; and at one such point it is <= -0.8\n")
    fields = json.loads(run("both --json")[1])
    assert (fields["upper"], fields["claim"][-4:]) == ("-4/5", "-4/5")
    assert readable_claim("x >= 1/2*y; x^2 >= 1/4; x <= 1/3") == "x >= 1/2*y; x^2 >= 0.25; x <= 1/3"


@pytest.mark.parametrize(
    "text", ["-1.031628454", "0", "1000", "0.000001", "1e-30", "2.5e+40", "1/3", f"1/{2**80}"]
)
def test_how_numbers_are_shown(text):
    assert readable_text(Fraction(text)) == text


@quick
@given(st.integers(), st.integers(0, 90), st.integers(-40, 40), st.sampled_from([1, 1, 3]))
def test_a_shown_number_is_exact(top, twos, tens, odd):
    number = Fraction(top, 2**twos * odd) * Fraction(10) ** tens
    assert Fraction(readable_text(number)) == number
