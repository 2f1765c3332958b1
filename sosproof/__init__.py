"""Prove polynomial inequalities and bounds, with exact sum-of-squares certificates.

The names exported here are the public interface; the other modules are internal.
"""

from sosproof.api import certify
from sosproof.exact.api import infimum
from sosproof.exact.result import Infimum
from sosproof.result import Relaxation, Result
from sosverify import InputError, __version__

__all__ = ["Infimum", "InputError", "Relaxation", "Result", "__version__", "certify", "infimum"]
