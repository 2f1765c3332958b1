"""The suite itself, started as `nohup make test &` starts it."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.waiting import PATIENCE

if not hasattr(os, "fork"):
    pytest.skip("needs POSIX signals", allow_module_level=True)

REQUESTS = (signal.SIGINT, signal.SIGQUIT, signal.SIGHUP, signal.SIGTERM)


def test_a_command_inherits_no_ignored_signal():
    code = "import signal as s; print(*(n for n in s.valid_signals() if s.getsignal(n) == 1))"
    ignored = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert str(int(signal.SIGPIPE)) in ignored  # as in every Python process
    assert set(REQUESTS).isdisjoint(map(int, ignored))


def test_nor_does_it_in_a_background_job_without_terminal_or_input():
    def detach():
        os.setsid()
        os.close(0)
        for number in REQUESTS:
            signal.signal(number, signal.SIG_IGN)

    chosen = f"{__file__}::{test_a_command_inherits_no_ignored_signal.__name__}"
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", chosen],
        cwd=Path(__file__).parents[2],
        preexec_fn=detach,
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )
    assert (done.returncode, "1 passed" in done.stdout) == (0, True), done.stdout
