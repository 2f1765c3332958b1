import runpy
import subprocess
import sys

import pytest

from sosproof.formats.exporters import sympy_script
from tests.formats.exporters.samples import COMPLETE, PARTIAL, opened


def script(document, folder, old="", new=""):
    text = sympy_script.render(opened(document))
    assert old in text
    path = folder / "check.py"
    path.write_text(text.replace(old, new), encoding="utf-8")
    return str(path)


@pytest.fixture(autouse=True)
def _keep_the_limit_on_digits():
    limit = sys.get_int_max_str_digits()
    yield
    sys.set_int_max_str_digits(limit)


@pytest.mark.parametrize("name", COMPLETE)
def test_the_script_passes(name, tmp_path, capsys):
    runpy.run_path(script(COMPLETE[name], tmp_path))
    checked = capsys.readouterr().out.partition("LEFT OUT: the case analysis")[0]
    assert checked.endswith(("holds\n", "its conditions\n"))


def test_the_script_stands_alone_and_says_what_it_leaves_out(tmp_path):
    command = [sys.executable, script(PARTIAL["gradient reduction"], tmp_path)]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    assert run.stdout.startswith("the identity at /proof/proof holds\nLEFT OUT: the gradient")


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("constant='2'", "constant='3'", "does not hold"),
        ("constant='2'", "constant='0'", "not positive"),
        ("('1', {'x': '1'})", "('-1', {'x': '1'})", "negative"),
        ("strict=[1]", "strict=[0]", "misused"),
        ("'x': '0'", "'x': '1'", "the point"),
    ],
)
def test_a_tampered_script_fails(old, new, fault, tmp_path):
    with pytest.raises(SystemExit, match=fault):
        runpy.run_path(script(COMPLETE["bound"], tmp_path, old, new))


def test_with_nothing_to_check_the_script_fails(tmp_path):
    with pytest.raises(SystemExit, match="nothing"):
        runpy.run_path(script(PARTIAL["curve"], tmp_path))
