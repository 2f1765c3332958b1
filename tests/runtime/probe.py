"""A search that only says which process it is, and then does what its problem's variable names."""

import os
import subprocess
import sys

from sosproof.result import Result
from sosproof.runtime.messages import Improvement
from sosverify import limits

HOARD = []


def settle(problem, options, send):
    (name,), pid = problem.variables, os.getpid()
    if name == "hoard":
        HOARD.append(b"x" * (256 << 20))
    if name == "litter":
        pid = subprocess.Popen([sys.executable, "-c", "import signal; signal.pause()"]).pid
    send(Improvement(Result("unknown", str(pid), reason=str(limits.factor()))))
