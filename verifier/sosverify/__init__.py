"""An exact, independent checker for sum-of-squares certificates.

The names exported here are the public interface; the submodules are internal.
"""

from sosverify.api import verify
from sosverify.errors import InputError
from sosverify.limits import set_limit_factor
from sosverify.report import Report

__all__ = ["InputError", "Report", "set_limit_factor", "verify"]
__version__ = "0.1.0"
