"""Other tools' certificates: read, converted, and then judged by the verifier."""

from sosproof.foreign.api import import_certificate
from sosproof.foreign.outcome import Imported

__all__ = ["Imported", "import_certificate"]
