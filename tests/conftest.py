"""The suite's answers must not depend on how it was started, or on how busy the machine is."""

import os
import signal

import pytest
from hypothesis import HealthCheck, settings

# As in the worker, so that searches in this process take their sums in the same order.
for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(name, "1")

# Every `settings` of a test inherits these.
settings.register_profile(
    "untimed",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("untimed")


@pytest.fixture(scope="session", autouse=True)
def _commands_hear_signals():
    """A background job inherits SIGINT and SIGQUIT as ignored, and nohup adds SIGHUP.

    A handler that does nothing keeps this process as deaf as it was asked to be. Unlike an ignored
    signal, it is not passed on to the programs that a test starts.
    """
    names = ("SIGINT", "SIGQUIT", "SIGHUP", "SIGTERM")
    for number in (getattr(signal, name) for name in names if hasattr(signal, name)):
        if signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, lambda *_: None)
