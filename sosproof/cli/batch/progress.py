"""A progress bar, drawn only if standard error is a terminal."""

import shutil
import sys
import time
from collections import Counter

_CELLS = 24  # leaves room for the counts on a line of 80


def tally(counts: Counter[str]) -> str:
    return ", ".join(f"{count} {status}" for status, count in counts.most_common())


class Bar:
    def __init__(self, total: int) -> None:
        self._total, self._started = total, time.monotonic()

    def show(self, counts: Counter[str]) -> None:
        done, (minutes, seconds) = counts.total(), divmod(int(time.monotonic() - self._started), 60)
        cells = "#" * (_CELLS * done // self._total)
        clock = f"{minutes}:{seconds:02}"
        self._write(f"[{cells:-<{_CELLS}}] {done}/{self._total}  {clock}  {tally(counts)}")

    def clear(self) -> None:
        self._write("")

    def _write(self, text: str) -> None:
        if sys.stderr is not None and sys.stderr.isatty():
            width = shutil.get_terminal_size().columns - 1
            print(f"\r{text[:width]:{width}}\r", end="", file=sys.stderr, flush=True)
