"""Standard input in pieces, so that a command is answered before the next one is written."""

import codecs
import re
import sys
from collections.abc import Iterator

from sosverify.errors import InputError
from sosverify.readers.source import encoding_of

# No token is cut in two after a bracket, unless that is in a comment, which has to be whole.
_COMPLETE = re.compile(r"(?s:.*\n)?(?:[^;\n]*\))?")


def standard_input() -> Iterator[str]:
    if sys.stdin is None:
        raise InputError("cannot read standard input: it is closed")
    stream, pending = sys.stdin.buffer, ""
    data = stream.read(4)  # enough to tell the encoding, and less than any command
    decoder = codecs.getincrementaldecoder(encoding_of(data))()
    try:
        while data:
            pending += decoder.decode(data)
            complete = _COMPLETE.match(pending)
            if complete and complete[0]:
                yield complete[0]
                pending = pending[complete.end() :]
            data = stream.read1()  # type: ignore[union-attr]
        yield pending + decoder.decode(b"", final=True)
    except UnicodeError:
        raise InputError("standard input is not UTF-8 text") from None
