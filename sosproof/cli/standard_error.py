"""Standard error may be closed, full, or a terminal that has gone. That must not cost an answer."""

import contextlib
import io
import os
from typing import TextIO


class Forgiving(io.TextIOBase):
    """Drops what the stream cannot take."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream

    def isatty(self) -> bool:
        return self._stream is not None and self._stream.isatty()

    def write(self, text: str) -> int:
        if self._stream is not None:
            try:
                self._stream.write(text)
                self._stream.flush()
            except OSError:
                # Python would try once more at exit, and change the exit code.
                with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:
                    os.dup2(nowhere.fileno(), self._stream.fileno())
        return len(text)
