"""Check a certificate, exactly as `sosverify` does."""

from sosverify.cli import add_arguments, execute

__all__ = ["add_arguments", "execute"]
