"""Prove polynomial inequalities and bounds, with exact sum-of-squares certificates.

The names exported here, and the module `derivative_free`, are the public interface. Each is
imported on first use, so that a command loads only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sosproof.api.certify import certify
    from sosproof.api.infimum import infimum
    from sosproof.formats.importers import Imported, import_certificate
    from sosproof.optimum import Infimum
    from sosproof.result import Relaxation, Result
    from sosverify import InputError, __version__

__all__ = [
    "Imported",
    "Infimum",
    "InputError",
    "Relaxation",
    "Result",
    "__version__",
    "certify",
    "import_certificate",
    "infimum",
]

_HOMES = {
    "certify": "sosproof.api.certify",
    "infimum": "sosproof.api.infimum",
    "Infimum": "sosproof.optimum",
    "import_certificate": "sosproof.formats.importers",
    "Imported": "sosproof.formats.importers",
    "Relaxation": "sosproof.result",
    "Result": "sosproof.result",
    "InputError": "sosverify",
    "__version__": "sosverify",
}

if not TYPE_CHECKING:

    def __getattr__(name):
        if name == "derivative_free":
            return import_module(f"sosproof.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'sosproof' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__():
        return __all__
