"""A plain product is read by a shortcut, which must change nothing."""

import re
from unittest.mock import patch

from hypothesis import example, given, settings
from hypothesis import strategies as st

from sosverify import InputError
from sosverify.readers import pop, pop_tokens
from sosverify.readers.source import Source
from tests.verifier.builders import quick

SUMMANDS = ["x", "2*x*y", "-0.50*y^2*x*y", "3/4*x**3", "0*y", "g*x", "sin^2", "z", "1e1*x", "x^"]
JOINTS = [" + ", "-", " - -", " +\n", "/", "*", "^", ") + (", " >= "]


def outcome(text):
    try:
        return pop.parse(Source(text, "test"))
    except InputError as error:
        return str(error)


@settings(quick, max_examples=200)
@given(
    st.sampled_from(["minimize (@)", "let f(x) = (@); minimize f(2) + x + x", "prove @ > 0"]),
    st.lists(st.tuples(st.sampled_from(JOINTS), st.sampled_from(SUMMANDS)), max_size=5),
)
@example("minimize @", [(" - ", summand) for summand in SUMMANDS[:6]])
@example("minimize @", [("^", "-2*x"), ("/", "-2*x")])
@example("let f(x) = @; minimize f(2)", [(" - ", "2*x*y")])
def test_the_shortcut_changes_no_reading_and_no_error(frame, pieces):
    body = "x" + "".join(joint + summand for joint, summand in pieces) + " + y"
    text = "let g = x + y + sin + e1\n" + frame.replace("@", body)
    with patch.object(pop_tokens, "PRODUCT", re.compile("(?!)")):
        expected = outcome(text)
    assert outcome(text) == expected


def test_a_plain_product_is_one_token():
    tokens = pop_tokens.Tokens(Source("x*y - 2*x*y^3 + x", "test"))
    assert [tokens.take().kind for _ in range(7)][3:] == ["-", "product", "+", "name"]
