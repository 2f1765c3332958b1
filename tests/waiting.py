"""Tests wait for events, and move clocks themselves. Speed is measured in benchmarks/."""

import math
import time
from types import SimpleNamespace

PATIENCE = 300  # seconds; only so that a test which has lost its way fails rather than hangs


def wait_for(condition):
    """Its first true value."""
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, "what the test waits for does not happen"
        time.sleep(0.02)
    return found


def running_out(condition):
    """In place of a module's `time`: every deadline has passed once the condition holds."""
    return SimpleNamespace(monotonic=lambda: math.inf if condition() else time.monotonic())
