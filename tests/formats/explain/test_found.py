import re
from html import unescape

import numpy as np
import pytest

from sosproof import cli
from sosproof.formats.explain.page import as_page
from sosproof.formats.explain.requirements import matrix_of
from sosproof.formats.explain.sampling import margin
from sosproof.formats.explain.statement import explain
from sosproof.formats.explain.survey import survey
from sosproof.formats.explain.views import chosen_view, common_window
from tests.formats.explain.test_explain import Page, opened, text_of
from tests.formats.found import (
    FOUND,
    conditional_result,
    found_result,
    matrix_certificate,
    with_values,
)
from tests.support import parse


def page_of(result):
    certificate = opened(result.certificate)
    return as_page(certificate, explain(certificate), None, "test")


def words(html):
    return unescape(re.sub("<[^>]*>", "", html)).replace("\N{MINUS SIGN}", "-")


def tags(html):
    return [words(tag) for tag in re.findall(r'<g class="tag .*?</g>', html)]


def regions(variables, *conditions):
    return [parse(f"variables {variables}\nprove 0 >= 1 subject to {text}") for text in conditions]


@pytest.mark.parametrize("name", FOUND)
def test_each_requirement_has_its_proof(name):
    result, count = found_result(name), FOUND[name][0].count("require")
    text = text_of(result.certificate)
    assert re.findall(r"Step (\d+)\. ", text) == [str(k + 1) for k in range(count)]
    assert all(f"{unknown} = {value}" in text for unknown, value in result.values.items())
    assert ("legend" in Page(page_of(result)).classes) == (name != "no variables")
    assert "step" in Page(result._repr_html_()).classes


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("barrier", "(2) B >= g + 1 where 3 <= x <= 4 and 0 <= y <= 1"),
        ("barrier", "(3) diff(B, x)*(-x + y) + diff(B, y)*(-x - y) <= -1 where B = 6"),
        ("barrier", "with x^2 + y^2 = 6 it holds that -2*x^2 - 2*y^2 <= -1"),
        ("interval", "is c. These values make it 1.5. That no others do better is not claimed."),
        ("matrix", "for all real x: (1) [[c, x], [x, 1]] is psd where x^2 <= 1"),
        ("names", "real fun, R: (1) λ >= 0 where _abs1 <= 1 and _abs1 = abs(fun)"),
    ],
)
def test_requirements_keep_their_unknowns(name, expected):
    assert expected in text_of(found_result(name).certificate)


def test_values_are_never_abridged():
    value = "123456789012345678901/70000000000000000003"
    text = text_of(with_values("find c\nrequire c*x^2 >= 0", {"c": value}).certificate)
    assert f"c = {value} each" in text
    assert "rounded, except in the values" in text


def test_integer_variables_are_said_to_be():
    result = with_values("integer n\nfind c\nrequire n^2 >= c*n where n <= 5", {"c": "1"})
    assert "holds for all integer n:" in text_of(result.certificate)
    assert "Integrality is ignored" in words(page_of(result))


def test_an_assumption_is_never_lost():
    text = text_of(conditional_result().certificate)
    assert text.startswith("Conditional: NOT a proof")
    assert re.search("ASSUMED, NOT PROVED: .* in requirement 1", text)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("barrier", ["(1)", "(2)", "(3)", "B = g = 2.25", "B = 3.25", "B = 6"]),
        ("interval", ["(1) (2)", "p = 0", "p = 1", "p = c = 1.5"]),
        ("number", ["(1)"]),
        ("diagonal", ["(1)", "(2)", "B = 0", "B = 1"]),
    ],
)
def test_regions_and_named_levels_are_drawn(name, expected):
    html = page_of(found_result(name))
    assert tags(html) == expected
    assert ("Only a slice" in words(html)) == (name == "diagonal")
    assert ('<path class="curve' in html) == (name == "barrier")


def test_a_region_that_fills_the_slice_leaves_the_window_to_the_level():
    text = """variables u x y
        find E = polynomial(x, y; degree 2)
        require at(E, x = x/2 + u, y = y/2) <= E/2 + 200 where u^2 <= 1"""
    html = page_of(with_values(text, {"E": "x^2 + y^2"}))
    assert tags(html) == ["E = 400"]
    assert "the plane u = 0" in words(html)
    assert "all of the picture" in words(html)


def test_a_point_is_drawn_and_an_empty_region_is_not():
    text = "find c\nrequire x >= c where x = 1 and y = 2\nrequire x >= c where x^2 + y^2 <= -1"
    html = page_of(with_values(text, {"c": "1"}))
    assert tags(html) == ["(1)"]
    assert "-1: not seen in this picture" in words(html)


def test_numbers_beyond_floats_cost_only_the_picture():
    result = with_values("find p = polynomial(x; degree 2)\nrequire p >= 0", {"p": "10^400*x^2"})
    assert "out of the range" in words(page_of(result))


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ("18 <= x <= 23 and 0 <= y <= 0.01", [(18, 23), (0, 0.01)]),
        ("(x - 900)^2 + (x - 900)*y + y^2 <= 300", [(880, 920), (-20, 20)]),
        ("x^2 <= 0.01", [(-0.1, 0.1)]),
        ("x^2 + y^2 >= 9", [(-3, 3), (-3, 3)]),
        ("x^2 + y^2 = 400", [(-20, 20), (-20, 20)]),
        ("(x - 3*y)^2 <= 1", [(-2, 2), (-2, 2)]),
    ],
)
def test_the_window_holds_a_region_and_little_else(condition, expected):
    names = ("x", "y")[: len(expected)]
    given = regions(" ".join(names), condition)
    spans = common_window(given, given[0], chosen_view(names, given, set()))
    for (low, high), (least, most) in zip(spans, expected, strict=True):
        assert low < least < most < high < low + 2 * (most - least)


@pytest.mark.parametrize(
    ("conditions", "is_tilted"),
    [
        (["a^2 + b^2 + c^2 + d^2 <= 1", "c >= 2"], False),
        (["a^2 + b^2 + (c - 7)^2 + (d + 3)^2 <= 0.01"], False),
        ([f"(a - {k})^2 + (b - {k})^2 + (c + {k})^2 + (d - {k})^2 <= 0.1" for k in (1, -2)], True),
    ],
)
def test_the_slice_meets_every_region(conditions, is_tilted):
    given = regions("a b c d", *conditions)
    view = chosen_view(("a", "b", "c", "d"), given, set())
    axes = (np.linspace(*span, 100) for span in common_window(given, given[0], view))
    points = np.stack(np.meshgrid(*axes), axis=-1)
    assert all((margin(r.constraints, view.grid(r, points)) > 0).any() for r in given)
    assert any(value.degree() for value in view.others.values()) == is_tilted


def test_a_claim_on_a_matrix_shows_the_matrix():
    certificate = matrix_certificate()
    assert "positive semidefinite: [x^2 + 1, x] [x, 1]" in text_of(certificate)
    assert survey(opened(certificate), 10) is None


@pytest.mark.parametrize(
    "claim", ["_v1^2 >= -1", "_v1^2 > 0", "_v1*_v2 >= 0 subject to _v1 >= _v2", "x^2 >= 0"]
)
def test_other_claims_are_not_taken_for_matrices(claim):
    assert not matrix_of(parse(f"prove {claim}"))


def test_the_command(tmp_path, capsys):
    (path := tmp_path / "c.json").write_text(found_result("number").certificate)
    assert cli.main(["explain", str(path), "--html", "-"]) == 0
    assert "rho = 4" in words(capsys.readouterr().out)
    path.write_text(conditional_result().certificate)
    assert cli.main(["explain", str(path)]) == 3
    (path := tmp_path / "p.pop").write_text(FOUND["number"][0])
    assert cli.main(["explain", str(path)]) == 2
    assert "is a problem, not a certificate" in capsys.readouterr().err
