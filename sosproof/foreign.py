"""A second public home of `import_certificate`, which programs may import from."""

from sosproof.formats.importers import Imported, import_certificate

__all__ = ["Imported", "import_certificate"]
