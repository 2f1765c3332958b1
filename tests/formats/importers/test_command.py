"""`sosproof import`, and the worked example."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

from sosproof import foreign, import_certificate
from sosproof.cli import main
from sosverify import verify

ROOT = Path(__file__).parents[3]
PROBLEM, MATRIX = ROOT / "examples/camel.pop", ROOT / "examples/camel_sostools.txt"
EXAMPLE = ["import", str(MATRIX), "--problem", str(PROBLEM)]


def test_the_sostools_example(tmp_path: Path, capsys: pytest.CaptureFixture[str]) -> None:
    output = tmp_path / "camel.cert.json"
    assert main([*EXAMPLE, "--json", "-o", str(output)]) == 1
    rejected = json.loads(capsys.readouterr().out)
    assert (rejected["verdict"], rejected["lower"]) == ("invalid", None)
    assert rejected["residual"]["x^6"] == "1/30000"
    assert not output.exists()

    assert main([*EXAMPLE, "--json", "--repair", "-o", str(output)]) == 0
    accepted = json.loads(capsys.readouterr().out)
    assert (accepted["status"], accepted["repair"]) == ("bounded", "projection")
    assert verify(output, PROBLEM).lower == Fraction(accepted["lower"]) == Fraction("-1.0317")


def test_the_manual_quotes_the_example(capsys: pytest.CaptureFixture[str]) -> None:
    assert main([*EXAMPLE, "--repair"]) == 0
    lines = capsys.readouterr().out.splitlines()
    manual = (ROOT / "docs/importing.md").read_text(encoding="utf-8")
    assert lines[0] in manual
    assert lines[-1] in manual


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        (["--from", "maple"], "unknown format"),
        (["--from", "npy"], "not a .npy"),
        (["--time-limit", "nan"], "positive number"),
        (["--basis", "[1, x]"], "the basis has 2 elements"),
        (["--basis", "missing.txt"], "cannot read missing.txt"),
        (["-o", str(PROBLEM)], "overwrite an input"),
    ],
)
def test_bad_usage(extra: list[str], message: str, capsys: pytest.CaptureFixture[str]) -> None:
    assert main([*EXAMPLE, "--json", *extra]) == 2
    assert message in json.loads(capsys.readouterr().out)["message"]


def test_the_function_has_two_public_homes():
    assert foreign.import_certificate is import_certificate
