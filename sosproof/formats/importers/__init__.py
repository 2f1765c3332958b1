"""Other tools' certificates: read, converted, and then judged by the verifier."""

from sosproof.formats.importers.api import import_certificate
from sosproof.formats.importers.outcome import Imported

__all__ = ["Imported", "import_certificate"]
