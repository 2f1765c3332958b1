import pytest

from sosverify import InputError
from sosverify.readers.source import read_source

TEXT = "minimize θ²\r\n"


@pytest.mark.parametrize("mark", ["", "\ufeff"], ids=["plain", "marked"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_encodings(tmp_path, encoding, mark):
    path = tmp_path / "problem.pop"
    path.write_bytes((mark + TEXT).encode(encoding))
    assert read_source(path).text == TEXT


def test_a_code_page_is_not_guessed(tmp_path):
    path = tmp_path / "problem.pop"
    path.write_bytes("# one\nminimize x²".encode("cp1252"))
    with pytest.raises(InputError, match="line 2, column 11: the byte 0xb2 is not UTF-8"):
        read_source(path)


def test_a_file_cannot_stand_in_for_a_statement(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("minimize x", "my problem.pop"):
        (tmp_path / name).write_text("maximize y")
    assert read_source("minimize x").text == "minimize x"
    assert read_source("my problem.pop").text == "maximize y"


def test_other_types_are_bad_input():
    with pytest.raises(InputError, match="expected text or a path, not int"):
        read_source(3)


def test_a_path_that_no_file_can_have_is_bad_input():
    with pytest.raises(InputError, match=r"cannot read a\\x00b"):
        read_source("a\0b")
