"""Files are written whole or not at all."""

import contextlib
import os
import stat
from collections.abc import Iterator
from pathlib import Path

from sosverify.errors import InputError, excerpt


def _refuse(path: Path, cause: str | None) -> InputError:
    return InputError(f"cannot write {excerpt(str(path), 200)}: {cause}")


def is_same_file(path: Path, other: str | int) -> bool:
    """`other` is a path or a descriptor."""
    try:
        return os.path.samestat(os.stat(path), os.stat(other))
    except (OSError, ValueError):
        return False


def _stream(path: Path) -> Path | int | None:
    """What to write into, where there is no file to replace: our own output, a device, a pipe."""
    own = next((descriptor for descriptor in (1, 2) if is_same_file(path, descriptor)), None)
    return own or (path if path.exists() and not path.is_file() else None)


@contextlib.contextmanager
def _draft(target: Path, text: str) -> Iterator[Path]:
    draft = target.with_name(f".{os.urandom(8).hex()}.tmp")
    try:
        with open(draft, "x", encoding="utf-8", newline="\n") as file:
            file.write(text)
        yield draft
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def require_writable(path: Path) -> None:
    """Fail before a long search rather than after it. Only a trial shows a full disk."""
    try:
        if path.is_dir():
            raise _refuse(path, "it is a folder")
        target = Path(os.path.realpath(path))
        if path.exists() and not os.access(path, os.W_OK):
            raise _refuse(path, "Permission denied")
        if _stream(path) is None:
            if not target.parent.is_dir():
                raise _refuse(path, "its folder does not exist")
            with _draft(target, "\n"):
                pass
    except OSError as error:
        raise _refuse(path, error.strerror) from None


def write_atomically(path: Path, text: str) -> None:
    try:
        if (stream := _stream(path)) is not None:
            with open(stream, "w", encoding="utf-8", closefd=stream is path) as file:
                file.write(text)
            return
        target = Path(os.path.realpath(path))
        with _draft(target, text) as draft:
            with open(draft, "r+b") as written:
                os.fsync(written.fileno())
            with contextlib.suppress(OSError):  # a private file stays private
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            os.replace(draft, target)
    except OSError as error:
        raise _refuse(path, error.strerror) from None
