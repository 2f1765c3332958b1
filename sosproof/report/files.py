"""Files are written whole or not at all."""

import contextlib
import os
import secrets
from pathlib import Path

from sosverify.errors import InputError, excerpt


def _refuse(path: Path, cause: str | None) -> InputError:
    return InputError(f"cannot write {excerpt(str(path), 200)}: {cause}")


def require_writable(path: Path) -> None:
    """Fail before a long search rather than after it."""
    try:
        if path.is_dir():
            raise _refuse(path, "it is a folder")
        folder = path.resolve().parent
        if not folder.is_dir():
            raise _refuse(path, "its folder does not exist")
        if not os.access(path if path.exists() else folder, os.W_OK):
            raise _refuse(path, "permission denied")
    except OSError as error:
        raise _refuse(path, error.strerror) from None


def write_atomically(path: Path, text: str) -> None:
    target = path.resolve()
    temporary = target.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
            path.write_text(text, encoding="utf-8")
            return
        with open(temporary, "x", encoding="utf-8", newline="\n") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, target)
    except OSError as error:
        raise _refuse(path, error.strerror) from None
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()
