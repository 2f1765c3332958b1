"""Have the kernel kill other processes when this one dies, however it dies. Linux only.

They hold the reading end of a pipe that is never written to, and that signals when the writing
end closes. A thread that watched for it could not run while native code holds the interpreter.
"""

import contextlib
import os
import signal
import sys

if sys.platform == "linux":
    import fcntl


class Lifeline:
    def __init__(self) -> None:
        self.reading: list[int] = []  # the descriptors to pass on
        self._writing: list[int] = []
        if sys.platform == "linux":
            reading, writing = os.pipe()
            try:  # the numbers of the standard streams may be free here, but are not in a child
                self.reading = [fcntl.fcntl(reading, fcntl.F_DUPFD_CLOEXEC, 3)]
                self._writing = [fcntl.fcntl(writing, fcntl.F_DUPFD_CLOEXEC, 3)]
            finally:
                os.close(reading)
                os.close(writing)

    def tie(self, victim: int) -> None:
        """A process's number, or a group's with a minus sign."""
        if sys.platform == "linux":
            with contextlib.suppress(OSError):
                fcntl.fcntl(self.reading[0], fcntl.F_SETOWN, victim)
                fcntl.fcntl(self.reading[0], fcntl.F_SETSIG, signal.SIGKILL)
                fcntl.fcntl(self.reading[0], fcntl.F_SETFL, os.O_ASYNC)

    def let_go(self) -> None:
        """A fork must, or else it would hold itself up."""
        while self._writing:
            os.close(self._writing.pop())

    def close(self) -> None:
        self.let_go()
        while self.reading:
            os.close(self.reading.pop())
