import html
import json
import re
from fractions import Fraction

import pytest

from sosproof import Result
from sosproof.formats.explain import markup
from sosproof.formats.explain.page import as_page
from sosproof.formats.explain.statement import explain
from sosproof.formats.explain.terminal import as_text
from tests.formats.exporters.samples import opened
from tests.verifier.builders import certificate, identity, rational, squares


def minimum(value):
    return certificate(
        f"minimize x^2/3 + {value}",
        "bounded",
        {"lower": value, "upper": value},
        proof=identity([0], squares(("1/3", "x"))),
        point=rational(x=0),
    )


def breakable(text):
    """What is shown, but for the terms that stay whole."""
    return html.unescape(
        re.sub(
            r'(?s)<(head|style|figure)\b.*?</\1>|<span class="term">.*?</span>|<[^>]*>', "", text
        )
    )


@pytest.mark.parametrize("is_full", [False, True])
def test_a_bound_that_is_a_short_decimal_is_shown_as_one(is_full):
    text = as_text(explain(opened(minimum("-515814227/500000000")), is_full), 100)
    assert text.startswith("The minimum is exactly -1.031628454\n")
    assert (text.count(">= -1.031628454"), text.count("<= -1.031628454")) == (1, 2)
    assert not re.search("515814227|about|rounded", text)


def test_any_other_bound_is_a_fraction():
    text = as_text(explain(opened(minimum("-2/7"))), 100)
    assert all(part in text for part in ("exactly -2/7", ">= -2/7", "about -0.2857142858"))


def test_no_fraction_or_sign_can_break():
    document, bound = minimum("-2/7"), Fraction(-2, 7)
    proof = opened(document)
    result = Result("bounded", "auto", lower=bound, upper=bound, certificate=json.dumps(document))
    for text in (as_page(proof, explain(proof), None, "test"), result._repr_html_()):
        assert "2/7" in text
        assert not re.search(r"/|[-\u2212]\s*\d", breakable(text))


def test_a_sign_stays_with_its_term():
    terms = re.findall('"term">(.*?)</span>', markup.plain("(1)/(x) - 1/3*x >= -1.5e-7"))
    assert terms == ["(1)/(x)", "- 1/3*x", "&gt;= -1.5e-7"]


@pytest.mark.parametrize("text", ["a { b", "{<b>} <i>1/2</i> & {", "x\n\t<y"])
def test_all_text_is_kept_and_escaped(text):
    assert html.unescape(re.sub("<[^>]*>", "", markup.plain(text))) == text
