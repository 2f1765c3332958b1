import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sosverify import InputError, verify
from sosverify.document import load
from tests.verifier.builders import (
    DISK_BOUND,
    SCHEMA,
    assert_rejected,
    assert_valid,
    check,
    edited,
    parts,
    quick,
)


@pytest.mark.parametrize(
    "number", [2, 2.0, True, None, "", "2.0", "2e0", "+2", "02", " 2", "2/0", "-4/-2", "0x2", "٢"]
)
def test_a_number_has_one_syntax(number):
    document = edited(DISK_BOUND, "/proof/constant", number)
    assert_rejected(document, "/proof/constant", "expected an exact number")
    assert not SCHEMA.is_valid(document)


def test_a_number_may_be_long_and_not_in_lowest_terms():
    assert_valid(edited(DISK_BOUND, "/proof/constant", f"2{'0' * 5000}/1{'0' * 5000}"))


@pytest.mark.parametrize("index", [-1, True, 1.0, "1", None])
def test_an_index_is_a_natural_number(index):
    assert_rejected(edited(DISK_BOUND, "/proof/strict/0", index), "/proof/strict/0", "an integer")


@pytest.mark.parametrize("key", ["", "z", "y*y", "y^0", "y^-1", "y^01", "1*y", "x * y", "2", "y\n"])
def test_a_monomial_has_one_syntax(key):
    document = edited(DISK_BOUND, "/problem/minimize", {key: "1"})
    assert_rejected(document, "/problem/minimize", "is not a monomial")


def test_a_monomial_is_listed_once():
    document = edited(DISK_BOUND, "/problem/minimize", {"y": "1", "x*y": "1", "y*x": "-1"})
    assert_rejected(document, "/problem/minimize", "listed twice")


def test_zero_coefficients_and_first_powers_are_allowed():
    assert_valid(edited(DISK_BOUND, "/problem/minimize", {"y^1": "1", "y*x": "0"}))


@pytest.mark.parametrize("name", ["", "1", "a b", "OR", "z\n", "\N{CYRILLIC SMALL LETTER HA}"])
def test_a_name_cannot_pass_for_something_else(name):
    document = edited(DISK_BOUND, "/problem/variables", ["x", "y", name])
    assert_rejected(document, "/problem/variables", "is not a name")


def test_names_may_not_look_alike():
    names = ["x", "y", "A", "\N{GREEK CAPITAL LETTER ALPHA}"]
    assert_rejected(edited(DISK_BOUND, "/problem/variables", names), "/problem/variables", "Greek")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"a": 1,\n  }', "line ., column .: not valid JSON"),
        ('{"a": 1, "a": 2}', "appears twice"),
        ("[1, 2]", "not a certificate"),
        ('{"a": ' * 100_000, "nested too deeply"),
        (json.dumps(edited(DISK_BOUND, "/problem/minimize", {"y^10001": "1"})), "limit of 10,000"),
    ],
    ids=["syntax", "repeated key", "list", "deep", "exponent"],
)
def test_unreadable(text, message):
    with pytest.raises(InputError, match=message):
        verify(text)


def test_loading_names_the_file_in_an_error():
    with pytest.raises(InputError, match=r"^a\.json: line 1, column 2: not valid JSON"):
        load("{", "a.json")


@pytest.mark.parametrize(("digits", "reason"), [(100, "no hypothesis"), (101, "an integer")])
def test_an_integer_has_at_most_a_hundred_digits(digits, reason):
    document = edited(DISK_BOUND, "/proof/strict/0", 10**digits - 1)
    assert_rejected(document, "/proof/strict/0", reason)


@quick
@given(
    st.sampled_from(
        [p for k in ("problem", "claim", "proof") for p, _ in parts(DISK_BOUND[k], f"/{k}")]
    ),
    st.sampled_from([None, False, -1, 0.5, "?", [None], {"?": None}]),
)
def test_a_value_of_the_wrong_type_is_invalid_wherever_it_is(pointer, value):
    assert check(edited(DISK_BOUND, pointer, value)).verdict == "invalid"
