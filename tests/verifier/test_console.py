import json
import os
import subprocess
import sys

import pytest

from tests.verifier.builders import at_least, identity, squares

LONG = "9" * 20_000  # more than a buffer holds, so that it is `print` that fails


def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    return open(writing, "wb")


def full_disk():
    if not os.path.exists("/dev/full"):
        pytest.skip("this system has no /dev/full")
    return open("/dev/full", "wb")


@pytest.mark.skipif(os.name != "posix", reason="other systems report a closed pipe differently")
@pytest.mark.parametrize("output", [closed_pipe, full_disk])
@pytest.mark.parametrize(
    ("bound", "flag"), [(0, "--json"), (LONG, "--"), (0, "--help")], ids=["short", "long", "help"]
)
def test_output_that_cannot_be_written_ends_with_one_line(output, bound, flag):
    document = at_least(f"minimize x^2 + {bound}", bound, identity([0], squares("x")))
    with output() as stream:
        done = subprocess.run(
            [sys.executable, "-m", "sosverify", flag, "-"],
            input=json.dumps(document),
            stdout=stream,
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | {"PYTHONUNBUFFERED": ""},
        )
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert done.stderr.startswith("error: cannot write the output: ")
