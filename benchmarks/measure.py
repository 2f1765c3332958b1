"""Run a whole process, for its time and peak memory."""

import contextlib
import os
import signal
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Measurement:
    output: str
    seconds: float
    megabytes: float  # of the largest process in the tree


def measure(command: list[str], limit: float) -> Measurement:
    with tempfile.TemporaryFile("w+") as output:
        started = time.monotonic()
        process = subprocess.Popen(
            command, stdout=output, stderr=subprocess.DEVNULL, start_new_session=True
        )

        def stop() -> None:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)

        timer = threading.Timer(limit, stop)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.monotonic() - started, status
        timer.cancel()
        stop()
        output.seek(0)
        return Measurement(output.read(), seconds, usage.ru_maxrss / 1024)
