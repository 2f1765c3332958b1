"""One line on a terminal that shows what the search is doing."""

import contextlib
import math
import os
import sys
import time
from collections.abc import Iterator

from sosproof.algebra.printing import to_decimal
from sosproof.cli.certificate_file import CertificateFile
from sosproof.formats.summary import safe_decimal
from sosproof.result import Result
from sosproof.runtime.messages import Activity, TreeProgress, Watch


def _columns() -> int:
    """Of standard error: the output may well go to a file."""
    with contextlib.suppress(OSError):
        return os.get_terminal_size(2).columns or 80
    return 80


def _tree_fields(tree: TreeProgress) -> list[str]:
    """The gap is relative as the tolerance is."""
    sides = {"bound": tree.dual, "best": tree.primal}
    known = {name: x for name, x in sides.items() if x is not None and math.isfinite(x)}
    fields = [f"{name} {value + 0.0:.7g}" for name, value in known.items()]
    if len(known) == 2:
        gap = abs(known["best"] - known["bound"]) / max(1, abs(known["best"]))
        fields.append(f"gap {gap:.1e}")
    return [*fields, f"nodes {tree.nodes}", f"open {tree.open}"]


class Progress:
    """Silent unless standard error is a terminal."""

    def __init__(self, started: float) -> None:
        self._started = started
        self._width = 0
        self._tree: TreeProgress | None = None

    def show(self, activity: Activity, best: Result) -> None:
        if not sys.stderr.isatty():
            return
        if activity.tree or activity.engine:  # while a bound is verified, its tree stays in view
            self._tree = activity.tree
        line, room = f"{time.monotonic() - self._started:5.1f} s", _columns() - 1
        if self._tree:
            fields = [*_tree_fields(self._tree), *[activity.text] * (activity.tree is None)]
            while len("  ".join([line, *fields])) > room and fields:  # half a number would mislead
                fields.pop()
        else:
            sides = {"lower": best.lower, "upper": best.upper}
            fields = [f"{k} {safe_decimal(v, k, 8)}" for k, v in sides.items() if v is not None]
            if best.value is not None:
                fields.append(f"objective {to_decimal(best.value, 8):g}")
            fields.append(activity.text)
        self._write("  ".join([line, *fields])[:room])

    def clear(self) -> None:
        if self._width:
            self._write("")

    def _write(self, text: str) -> None:
        print(f"\r{text.ljust(self._width)}\r", end="", file=sys.stderr, flush=True)
        self._width = len(text)


@contextlib.contextmanager
def watching(started: float, output: CertificateFile) -> Iterator[Watch]:
    """What a command does while it waits: show the best answer so far, and save it."""
    progress = Progress(started)

    def watch(activity: Activity, best: Result) -> None:
        output.save_so_far(best)
        progress.show(activity, best)

    try:
        yield watch
    finally:
        progress.clear()
