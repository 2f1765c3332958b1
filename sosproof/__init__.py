"""Prove polynomial inequalities and bounds, with exact sum-of-squares certificates.

The names exported here, and the module `derivative_free`, are the public interface. Each is
imported on first use, so that a command loads only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sosproof.api import Result as Result
    from sosproof.api.certify import certify as certify
    from sosproof.api.find import find as find
    from sosproof.api.find import psd as psd
    from sosproof.api.infimum import infimum as infimum
    from sosproof.formats.importers import Imported as Imported
    from sosproof.formats.importers import import_certificate as import_certificate
    from sosproof.optimum import Infimum as Infimum
    from sosproof.result import Relaxation as Relaxation
    from sosverify import InputError as InputError
    from sosverify import __version__ as __version__

_HOMES = {
    "certify": "sosproof.api.certify",
    "find": "sosproof.api.find",
    "psd": "sosproof.api.find",
    "infimum": "sosproof.api.infimum",
    "Infimum": "sosproof.optimum",
    "import_certificate": "sosproof.formats.importers",
    "Imported": "sosproof.formats.importers",
    "Relaxation": "sosproof.result",
    "Result": "sosproof.api",
    "InputError": "sosverify",
    "__version__": "sosverify",
}

if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)

    def __getattr__(name):
        if name == "derivative_free":
            return import_module(f"sosproof.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'sosproof' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__():
        return __all__
