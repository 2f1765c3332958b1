"""Prove polynomial inequalities and bounds, with exact sum-of-squares certificates.

The names exported here are the public interface; the other modules are internal.
"""

from sosproof.api import certify
from sosproof.result import Relaxation, Result
from sosverify import InputError, __version__

__all__ = ["InputError", "Relaxation", "Result", "__version__", "certify"]
