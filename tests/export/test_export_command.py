import json

import pytest

from sosproof.cli import main
from tests.export.samples import COMPLETE, PARTIAL, nested
from tests.verifier.builders import edited

FORMATS = ["coq", "smtlib", "latex", "sympy"]


@pytest.fixture
def export(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(document, *arguments):
        (tmp_path / "c.json").write_text(json.dumps(document))
        return main(["export", "c.json", *arguments]), *capsys.readouterr()

    return run


@pytest.mark.parametrize("to", FORMATS)
def test_the_file_is_what_would_be_printed(to, export, tmp_path):
    assert export(COMPLETE["names"], "--to", to, "-o", "out.v") == (0, "", "")
    assert export(COMPLETE["names"], "--to", to) == (0, (tmp_path / "out.v").read_text("utf-8"), "")


@pytest.mark.parametrize("to", FORMATS)
@pytest.mark.parametrize("part", PARTIAL)
def test_what_is_left_out_is_said_twice(part, to, export):
    code, out, err = export(PARTIAL[part], "--to", to)
    assert code == 0
    assert f"left out: the {part}" in err
    assert f"LEFT OUT: the {part}" in out.replace("}", "")


@pytest.mark.parametrize("to", FORMATS)
def test_a_deep_proof_does_not_exhaust_the_stack(to, export):
    assert export(nested(250), "--to", to)[0] == 0


@pytest.mark.parametrize(
    ("document", "arguments", "message"),
    [
        (edited(COMPLETE["bound"], "/proof/constant", "3"), ["-o", "out.v"], "is invalid"),
        ([], ["-o", "out.v"], "c.json"),
        (COMPLETE["bound"], ["-o", "c.json"], "overwrite an input"),
        (COMPLETE["bound"], ["-o", "missing/out.v"], "folder does not exist"),
        (COMPLETE["bound"], ["--to", "lean"], "invalid choice"),
    ],
)
def test_bad_input_writes_nothing(document, arguments, message, export, tmp_path):
    code, out, err = export(document, "--to", "coq", *arguments)
    assert (code, out) == (2, "")
    assert message in err
    assert [path.name for path in tmp_path.iterdir()] == ["c.json"]


def test_a_file_name_that_coqc_refuses_is_pointed_out(export):
    code, _, err = export(COMPLETE["bound"], "--to", "coq", "-o", "my-proof.v")
    assert code == 0
    assert "coqc needs a file name" in err
