import os
import shutil
import subprocess
import sys

import pytest

from sosproof.cli.batch import memory


@pytest.mark.parametrize(
    ("text", "mebibytes"), [("500", 500), ("500M", 500), ("1.5g", 1536), ("2 GiB", 2048)]
)
def test_sizes(text, mebibytes):
    assert memory.read_size(text) == mebibytes * 2**20


@pytest.mark.parametrize("has_proc", [True, False])
def test_descendants_are_counted(monkeypatch, tmp_path, has_proc):
    if not has_proc:
        if not shutil.which("ps"):
            pytest.skip("ps is not installed")
        monkeypatch.setattr(memory, "_PROC", tmp_path)
    code = "held = b'x' * 2**26; print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as child:
        child.stdout.readline()
        assert memory.family(os.getpid())[child.pid] > 2**26
        assert memory.exceeds(child.pid, 2**26)
        assert not memory.exceeds(child.pid, 2**27)
        child.communicate(b"\n")
