"""One line on a terminal that shows what the search is doing."""

import contextlib
import shutil
import sys
import time
from collections.abc import Callable, Iterator

from sosproof.cli.certificate_file import CertificateFile
from sosproof.formats.summary import safe_decimal
from sosproof.result import Result


class Progress:
    """Silent unless standard error is a terminal."""

    def __init__(self, started: float) -> None:
        self._started = started
        self._width = 0

    def show(self, activity: str, best: Result) -> None:
        sides = {"lower": best.lower, "upper": best.upper}
        known = "".join(f"{k} {safe_decimal(v, k, 8)}  " for k, v in sides.items() if v is not None)
        self._write(f"{time.monotonic() - self._started:5.1f} s  {known}{activity}")

    def clear(self) -> None:
        if self._width:
            self._write("")

    def _write(self, text: str) -> None:
        if sys.stderr.isatty():
            text = text[: shutil.get_terminal_size().columns - 1]
            print(
                f"\r{text:{self._width}}\r" if self._width else f"\r{text}\r",
                end="",
                file=sys.stderr,
                flush=True,
            )
            self._width = len(text)


@contextlib.contextmanager
def watching(started: float, output: CertificateFile) -> Iterator[Callable[[str, Result], None]]:
    """What a command does while it waits: show the best answer so far, and save it."""
    progress = Progress(started)

    def watch(activity: str, best: Result) -> None:
        output.save_so_far(best)
        progress.show(activity, best)

    try:
        yield watch
    finally:
        progress.clear()
