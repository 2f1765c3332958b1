import io
import sys

import pytest

from sosproof.cli import main


class Pipe(io.BytesIO):
    def __init__(self, data, size):
        super().__init__(data)
        self.size = size

    def read1(self, _=-1):
        return self.read(self.size)


@pytest.fixture(params=[1, 7, 4096])
def piped(request, monkeypatch, capsys):
    def run(data):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(Pipe(data, request.param)))
        return main(["smt"]), *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(push)\n(push) ; \x1b[8m\n", "line 2, column 10: unexpected control character U+001B"),
        ("(push)\n(push)\r(pop)\n", "line 2, column 7: unexpected control character U+000D"),
        ("(push)\r(pop)\n", "line 1, column 7: unexpected control character U+000D"),
        ("; a\u2028 (pop)\n", "line 1, column 4: unexpected control character U+2028"),
        ("(set-info :a |\n\u202e|)", "line 2, column 1: unexpected control character U+202E"),
        ("(push)\x1a(pop)", "line 1, column 7: unexpected control character U+001A"),
    ],
)
def test_a_control_character_ends_the_dialogue(text, message, piped):
    code, out, err = piped(f'{text}(echo "a")'.encode())
    assert (code, out) == (2, "")
    assert message in err


@pytest.mark.parametrize(
    "data",
    [
        b'(push)\r\n(echo "a")\r\n\x1a',
        b'(push)\r(echo "a")\r',
        b'; caf\xe9 \x93(pop)\x94 \x85 x\n(echo "a") ; \xe9',
        b'(echo ; caf\xe9\n"a")',
        '; café\n(echo "a")'.encode("utf-16"),
    ],
)
def test_ordinary_text_is_read(data, piped):
    assert piped(data) == (0, '"a"\n', "")


@pytest.mark.parametrize(
    ("data", "place"),
    [
        (b"(declare-const caf\xe9 Real)", "line 1, column 19"),
        (b'(echo "caf\xe9")', "line 1, column 11"),
        (b"(set-info :source |a\ncaf\xe9|)", "line 2, column 4"),
    ],
)
def test_a_legacy_byte_outside_a_comment_refuses_its_command(data, place, piped):
    code, out, _ = piped(data + b'(echo "a")')
    error, echoed = out.splitlines()
    assert (code, echoed) == (2, '"a"')
    assert error.startswith(f'(error "{place}: the byte 0xe9 ')
