import errno
import gzip
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from sosverify import InputError, cli, verify
from tests.verifier.builders import (
    DISK,
    DISK_BOUND,
    VALLEY_ON_ITS_GRADIENT_VARIETY,
    edited,
)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    contents = {
        "valid.json": json.dumps(DISK_BOUND),
        "invalid.json": json.dumps(edited(DISK_BOUND, "/claim/lower", "0")),
        "conditional.json": json.dumps(VALLEY_ON_ITS_GRADIENT_VARIETY),
        "cut.json": json.dumps(DISK_BOUND)[:100],
        "empty.json": "",
        "disk.pop": DISK,
        "other.pop": "minimize x + y + xy",
        "broken.pop": "minimize 1/2x",
    }
    for name, text in contents.items():
        Path(name).write_text(text)
    Path("binary").write_bytes(b"\x89PNG\xff")


@pytest.fixture
def run(capsys):
    return lambda line: (cli.main(line.split()), *capsys.readouterr())


@pytest.mark.parametrize(
    ("line", "code", "verdict", "detail"),
    [
        ("valid.json", 0, "valid", "y >= -1"),
        ("valid.json --problem disk.pop", 0, "valid", "y >= -1"),
        ("valid.json --problem other.pop", 1, "invalid", "another problem"),
        ("invalid.json", 1, "invalid", "at /proof"),
        ("conditional.json", 3, "conditional", "assuming, without proof, that"),
    ],
)
def test_verdicts(run, line, code, verdict, detail):
    found, out, _ = run(line)
    assert (found, out.split(":")[0]) == (code, verdict)
    assert detail in out
    found, out, _ = run(f"{line} --json")
    assert (found, json.loads(out)["verdict"]) == (code, verdict)


def test_the_json_fields(run):
    assert json.loads(run("valid.json --json")[1]) == {
        "verdict": "valid",
        "status": "bounded",
        "claim": "for all real x, y with x^2 + y^2 <= 1: y >= -1",
        "lower": "-1",
        "upper": None,
        "assumptions": [],
        "reason": None,
        "place": None,
        "values": None,
        "value": None,
    }
    invalid = json.loads(run("invalid.json --json")[1])
    assert (invalid["place"], invalid["lower"], invalid["status"]) == ("/proof", None, None)
    conditional = json.loads(run("conditional.json --json")[1])
    assert (conditional["status"], len(conditional["assumptions"])) == ("conditional", 1)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "required"),
        ("valid.json --nonsense", "unrecognized"),
        ("missing.json", "cannot read missing.json"),
        ("valid.json invalid.json --problem broken.pop", "broken.pop: line 1"),
        ("empty.json", "not valid JSON"),
        ("cut.json", "not valid JSON"),
        ("binary", "not UTF-8"),
        ("disk.pop", "not valid JSON"),
        ("valid.json --problem missing.pop", "cannot read missing.pop"),
        ("valid.json --problem broken.pop", "broken.pop: line 1, column 13"),
        ("valid.json --problem valid.json", "valid.json: line 1"),
    ],
)
def test_bad_input_gets_one_line(run, line, message):
    code, out, err = run(line)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err
    code, out, _ = run(f"{line} --json")
    assert (code, json.loads(out)["status"]) == (2, "error")
    assert message in json.loads(out)["message"]


def test_warnings_go_to_standard_error(run):
    _, out, err = run("valid.json --problem other.pop --json")
    assert json.loads(out)["verdict"] == "invalid"
    assert err.startswith("warning: other.pop: line 1, column 18")


@pytest.mark.parametrize(
    ("line", "given"), [("-", "valid.json"), ("valid.json --problem -", "disk.pop")]
)
def test_standard_input(run, monkeypatch, line, given):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(Path(given).read_bytes())))
    assert run(line)[0] == 0


@pytest.mark.parametrize(("stream", "line"), [("stdin", "-"), ("stdout", "valid.json")])
def test_a_closed_stream_is_bad_usage(run, monkeypatch, stream, line):
    with monkeypatch.context() as patch:
        patch.setattr(sys, stream, None)
        code, _, err = run(line)
    assert (code, err.count("\n")) == (2, 1)
    assert "closed" in err


@pytest.mark.parametrize(("failure", "expected"), [(KeyError, 4), (KeyboardInterrupt, 130)])
def test_a_failure_never_exits_as_a_verdict(run, monkeypatch, failure, expected):
    def fail(*_):
        raise failure

    monkeypatch.setattr(cli, "verify_against", fail)
    code, out, err = run("valid.json --json")
    assert (code, json.loads(out)["status"], err.count("\n")) == (expected, "error", 1)


@pytest.mark.parametrize(("name", "code"), [("conditional.json", 3), ("binary", 2)])
def test_as_a_process(name, code):
    done = subprocess.run([sys.executable, "-m", "sosverify", name], capture_output=True, text=True)
    assert done.returncode == code
    assert "Traceback" not in done.stderr


def test_the_function_takes_text_or_paths_and_prints_nothing(capsys):
    report = verify(json.dumps(DISK_BOUND), DISK)
    assert report.verdict == "valid"
    assert (
        report == verify("valid.json", "disk.pop") == verify(Path("valid.json"), Path("disk.pop"))
    )
    assert len(verify("valid.json", "other.pop").warnings) == 1
    with pytest.raises(InputError, match="cannot read"):
        verify("missing.json")
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("line", "code", "verdicts"),
    [
        ("valid.json ./valid.json", 0, "valid valid"),
        ("valid.json conditional.json", 3, "valid conditional"),
        ("missing.json conditional.json", 2, "unreadable conditional"),
        ("cut.json invalid.json valid.json", 1, "unreadable invalid valid"),
        ("valid.json conditional.json --problem disk.pop", 1, "valid invalid"),
        (".", 1, "conditional unreadable unreadable invalid valid"),
    ],
)
def test_many_files_get_the_worst_verdict(run, line, code, verdicts):
    found, out, _ = run(f"{line} --json")
    answer = json.loads(out)
    assert (found, [file["verdict"] for file in answer["files"]]) == (code, verdicts.split())
    assert answer["verdict"] == ("valid", "invalid", "unreadable", "conditional")[code]
    assert sum(answer["counts"].values()) == len(answer["files"])
    found, out, _ = run(line)
    assert found == code
    assert all(f"{file['file']}: {file['verdict']}" in out for file in answer["files"])


def test_a_folder_is_searched_for_certificates_only(run):
    Path("proofs/deep").mkdir(parents=True)
    Path("proofs/.hidden").mkdir()
    Path("proofs/.hidden/old.json").write_text("")
    Path("proofs/problem.json").write_text('{"type": "polynomial"}')
    code, _, err = run("proofs")
    assert (code, "no certificates in proofs" in err) == (2, True)
    Path("valid.json").rename("proofs/deep/valid.json")
    code, out, err = run("proofs")
    assert (code, out.splitlines()[-1]) == (0, "total: 1 valid")
    assert "skipped proofs/problem.json" in err
    Path("proofs/emptied.cert.json").write_text("{}")
    assert run("proofs")[0] == 2


@pytest.mark.parametrize(
    ("name", "content", "code", "total"),
    [
        ("b.cert.json.gz", "valid.json", 0, "2 valid"),
        ("b.cert.json.gz", "invalid.json", 1, "1 invalid, 1 valid"),
        ("B.JSON.GZ", "invalid.json", 1, "1 invalid, 1 valid"),
        ("b.json.gz", "cut.json", 2, "1 unreadable, 1 valid"),
        ("b.cert.json.gz", "other.json", 2, "1 unreadable, 1 valid"),
        ("b.json.gz", "other.json", 0, "1 valid"),
        ("b.pop.gz", "disk.pop", 0, "1 valid"),
    ],
)
def test_a_compressed_certificate_in_a_folder_is_checked(run, name, content, code, total):
    Path("other.json").write_text("{}")
    Path("proofs").mkdir()
    Path("proofs", name).write_bytes(gzip.compress(Path(content).read_bytes()))
    Path("valid.json").rename("proofs/a.json")
    found, out, _ = run("proofs")
    assert (found, out.splitlines()[-1]) == (code, f"total: {total}")


def test_a_folder_that_cannot_be_listed_is_not_passed_over(run, monkeypatch):
    def scandir(path, real=os.scandir):
        if path.endswith("locked"):
            raise PermissionError(errno.EACCES, "Permission denied", path)
        return real(path)

    Path("proofs/locked").mkdir(parents=True)
    Path("valid.json").rename("proofs/valid.json")
    monkeypatch.setattr(os, "scandir", scandir)
    code, _, err = run("proofs")
    assert (code, "locked: Permission denied" in err) == (2, True)
