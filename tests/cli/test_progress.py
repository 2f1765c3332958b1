import contextlib
import json
import os
import subprocess
import sys

import pytest

pty = pytest.importorskip("pty")


def test_progress_shows_on_a_terminal_and_is_wiped(tmp_path):
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "sosproof", "certify", "--json", "-e", "minimize x^2 + y^2"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=terminal) as run:
        os.close(terminal)
        shown = b""
        with contextlib.suppress(OSError):
            while piece := os.read(screen, 4096):
                shown += piece
        os.close(screen)
        assert json.load(run.stdout)["status"] == "bounded"
    assert b"searching" in shown
    assert b"\n" not in shown
    assert shown.rstrip(b"\r").rpartition(b"\r")[2].isspace()
