"""POEMA, borderbasix, and telling formats apart."""

import re

import pytest

from sosverify import InputError
from sosverify.names import legal_name, naming_fault
from sosverify.readers import read_problem
from sosverify.readers.source import Source
from tests.verifier.builders import ROOT, read

MANUAL = (ROOT / "docs" / "input-formats.md").read_text("utf-8")
EXAMPLES = dict(re.findall(r"```(\w+)\n(.*?)```", MANUAL, re.DOTALL))
POEMA, BASIX = EXAMPLES["json"], EXAMPLES["borderbasix"]


def with_fields(fields):
    """The POEMA example, with more fields in each polynomial."""
    return POEMA.replace('{"terms', f'{{{fields}, "terms')


def detected(text, name="input"):
    return read_problem(Source(text, name))[0]


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        (EXAMPLES["smt2"], "prove 0 != 0 s.t. x^2 + y^2 < 1; x*y > 1"),
        (POEMA, "min x*y/2 s.t. 0 <= x^2 + y^2 <= 1"),
        (POEMA.replace("0.5", "1E-1").replace("inf", "sup"), "max x*y/10 s.t. 0 <= x^2+y^2 <= 1"),
        (POEMA.replace("[0, 1]", '"<=0"'), "min x*y/2 s.t. x^2 + y^2 <= 0"),
        (POEMA.replace("[1, 1]]", "[1, 2], [2, 2]]"), "min y^3/2 s.t. 0 <= x^2 + y^2 <= 1"),
        ('{"type": "polynomial", "nvar": 2}', "variables x1 x2; min 0"),
        (
            with_fields('"coeftype": "Int64", "variables": ["x", "y"]'),
            "min x*y/2 s.t. 0 <= x^2 + y^2 <= 1",
        ),
        (BASIX, "min x0*x1 - 3*x0 s.t. x0^2 + x1^2 = 4; x1 >= 0"),
        ("0; 0;\r\nx0^2\r\n+ 0.1;", "min x0^2 + 1/10"),
    ],
)
def test_read_by_content(text, meaning):
    assert detected(text).difference(read(meaning)) is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"type": "sdp"}', "at /type: POEMA problems of type 'sdp'"),
        ('{"type": "moment"}', "type 'moment'"),
        (POEMA.replace("0.5", "NaN"), "/objective/polynomial/terms/0/0: expected a finite number"),
        (POEMA.replace("0.5", "1e9999999"), "past the limit"),
        (POEMA.replace("[2], [1]", "[2], [0]"), "from 1 to 2"),
        (POEMA.replace("[1, 1]]", "[1]]"), "expected 2 entries"),
        (POEMA.replace("[1, 1]]", "[1, -1]]"), "not negative"),
        (POEMA.replace('"y"', '"x"'), "listed twice"),
        (POEMA.replace("[2], [1]", "[2], [3]"), "from 1 to 2"),
        (POEMA.replace("[2], [1]", "[2, 2], [1, 0]"), "from 1 to 2"),
        (POEMA.replace("[2], [1]", "[2], [1], []"), "expected [c], [c, exponents] or"),
        (POEMA.replace("0.5, [1, 1]", ""), "expected [c], [c, exponents] or"),
        (POEMA.replace("0.5", "true"), "expected a finite number"),
        (POEMA.replace("inf", "min"), "'min' is not one of"),
        (POEMA.replace("[0, 1]", '">0"'), "'>0' is not one of"),
        (POEMA.replace("[0, 1]", "[0, 1, 2]"), "expected 2 entries"),
        (with_fields('"coeftype": "Mod{7}"'), "real numbers"),
        (with_fields('"coeftype": 7'), "coeftype: expected a string"),
        (with_fields('"variables": ["y", "x"]'), "not the problem's variables"),
        (with_fields('"variables": ["x"]'), "not the problem's variables"),
        (with_fields('"variables": [1]'), "variables/0: expected a string"),
        ('{"claim": {}}', "this is a certificate"),
        ("{}", "'type' is missing"),
        ('{"type": "sdp", "claim": {}}', "type 'sdp'"),
        ('{"type": 1}', "expected a string"),
        ('{"type": "polynomial"}', "'variables' is missing"),
        ('{"type": "polynomial", "nvar": -1}', "not negative"),
        ('{"type": "polynomial", "variables": [1]}', "expected a string"),
        ('{"type": "polynomial", "nvar": 2, "variables": ["x"]}', "expected 2 entries"),
        ("0; x0;", "expected the number of inequalities"),
        ("1; 0; x0;", "found 1 polynomials"),
        (BASIX + "x0;", "found 4 polynomials"),
        ("0; 0; x02;", "line 1, column 7: 'x02' is not one of x0"),
        ("0; 0; 1/x0;", "not a polynomial"),
        ("0; 0; x0", "expected ';'"),
    ],
)
def test_errors(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        detected(text)


def test_the_extension_decides_first():
    with pytest.raises(InputError, match="expected a command"):
        detected("min x", "a.SMT2")


def test_an_unknown_poema_field_gets_a_warning():
    _, warnings = read_problem(Source(POEMA.replace("constraints", "constraint"), "a.json"))
    assert warnings == ("a.json: the field 'constraint' is ignored",)


def test_symbols_get_distinct_legal_names():
    symbols = ["x", "x.", "x_2e_", "__x_2e_", "", "_", "or", "1", "A", "\u0391", "_div1"]
    assert naming_fault([*map(legal_name, symbols), "_div1"]) is None
