"""Standard input in pieces, so that a command is answered before the next one is written."""

import codecs
import re
import sys
from collections.abc import Iterator

from sosverify.errors import InputError
from sosverify.readers import refuse_control_characters
from sosverify.readers.smtlib_syntax import Expression
from sosverify.readers.source import Source, encoding_of

_NAME = "<stdin>"
# No token is cut in two after a bracket, unless that is in a comment, which has to be whole.
_COMPLETE = re.compile(r"(?s:.*\n)?(?:[^;\n]*\))?")
_ESCAPED_BYTE = re.compile("[\udc80-\udcff]")


def standard_input() -> Iterator[str]:
    """A control character ends it, with an error."""
    pieces: list[str] = []
    pending, context = "", ""
    for text in _decoded():
        pending += text
        # The rules look one character back, and at whether there are line feeds: the first of those
        # changes the rule for all that came before it.
        is_first_line_feed = "\n" in text and "\n" not in context
        try:
            _refuse_controls(("".join(pieces) if is_first_line_feed else context) + pending)
        except InputError:
            _refuse_controls("".join(pieces) + pending)  # with its place in the whole text
            raise
        if (complete := _COMPLETE.match(pending)) and (piece := complete[0]):
            pieces.append(piece)
            context = "\n" * ("\n" in context + piece) + piece[-1]
            pending = pending[len(piece) :]
            yield piece
    yield pending


def _refuse_controls(text: str) -> None:
    refuse_control_characters(Source(text.lstrip("\ufeff"), _NAME), "smtlib")


def _decoded() -> Iterator[str]:
    if sys.stdin is None:
        raise InputError("cannot read standard input: it is closed")
    stream = sys.stdin.buffer
    data = stream.read(4)  # enough to tell the encoding, and less than any command
    encoding = encoding_of(data)
    decoder = codecs.getincrementaldecoder(encoding)("surrogateescape")
    try:
        while data:
            yield decoder.decode(data)
            data = stream.read1()  # type: ignore[union-attr]
        yield decoder.decode(b"", final=True)
    except UnicodeError:
        raise InputError(f"standard input is not {encoding.upper()} text") from None


def refuse_undecoded_bytes(command: Expression) -> None:
    """A byte of a legacy code page may stand in a comment, which no command holds."""
    for part in command.walk():
        if found := _ESCAPED_BYTE.search(part.text):
            opening = "|" * (part.kind in ("quoted", "string"))
            *ended, last = re.split(r"\r\n?|\n", opening + part.text[: found.start()])
            column = (1 if ended else part.column) + len(last)
            raise InputError(
                f"line {part.line + len(ended)}, column {column}: the byte "
                f"0x{ord(found[0]) & 0xFF:02x} is not UTF-8 text; write the script as UTF-8"
            )
