"""A batch in which the reading of a problem named stall.pop does not end."""

import os
import time
from pathlib import Path

from sosproof.cli.batch import task
from tests.waiting import PATIENCE

MARKER = Path("stalled.pid")
_settle = task._settle


def _stall(source):
    MARKER.write_text(str(os.getpid()))
    time.sleep(PATIENCE)
    raise AssertionError("nothing ended the reading")


def settle(given, send):
    if given.source.name.endswith("stall.pop"):
        task.read_any = _stall
    _settle(given, send)
