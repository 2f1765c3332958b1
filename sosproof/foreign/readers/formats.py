"""Which reader a file goes to, and which of its readings is meant."""

import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from sosproof.foreign.decomposition import Decomposition, largest, with_unwritten_multiplier
from sosproof.foreign.readers.binary import read_matlab, read_numpy
from sosproof.foreign.readers.gram import matrices_in, read_gram
from sosproof.foreign.readers.lists import read_lists
from sosproof.foreign.readers.script import read_script
from sosproof.foreign.readers.spreadsheet import read_spreadsheet
from sosproof.foreign.readers.squares import read_squares
from sosproof.foreign.readers.tables import Table, is_numeric
from sosproof.foreign.readers.tokens import plain_text
from sosproof.foreign.setting import Setting
from sosverify.errors import InputError, excerpt
from sosverify.readers.source import Source, read_argument

_FORMATS = {
    "auto": "auto",
    **dict.fromkeys(("sos", "text", "sympy", "triples", "alkahest"), "sos"),
    **dict.fromkeys(("gram", "matlab", "julia", "sostools"), "gram"),
    "csv": "csv",
    "mat": "mat",
    "npy": "npy",
    "npz": "npy",
    **dict.fromkeys(("realcertify", "multivsos"), "lists"),
}
_SUFFIXES = {".csv": "csv", ".tsv": "csv", ".mat": "mat", ".npy": "npy", ".npz": "npy"}
_MARKS = {b"\x93NUMPY": "npy", b"PK\x03\x04": "npy", b"MATLAB 5.0": "mat", b"MATLAB 7.3": "mat"}
_LIST = re.compile(r"\s*(?:\w+(?:\s*,\s*\w+)?\s*:?=\s*)?\[")


def read_certificate(
    setting: Setting, given: Source | str, format: str, basis: Source | str | None
) -> Decomposition:
    """A string is a file argument."""
    if (kind := _FORMATS.get(str(format).lower())) is None:
        raise InputError(f"unknown format '{excerpt(str(format))}': use {', '.join(_FORMATS)}")
    bases = None if basis is None else _bases(basis)
    kind, content, name = _load(given, kind)
    with _naming(name):
        if isinstance(content, bytes):
            return _best(setting, read_gram(setting, _arrays(kind, content), bases))
        kind = _detect(content, kind) if kind in ("auto", "gram") else kind
        if kind in ("gram", "csv"):
            tables = read_script(content) if kind == "gram" else read_spreadsheet(content)
            return _best(setting, read_gram(setting, tables, bases))
        if bases is not None:
            raise InputError("a basis goes with a Gram matrix, and there is none in it")
        return _best(setting, (read_lists if kind == "lists" else read_squares)(setting, content))


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except RecursionError:
        raise InputError(f"{name}: it is nested too deeply") from None


def _arrays(kind: str, data: bytes) -> list[Table]:
    return read_matlab(data) if kind == "mat" else read_numpy(data)


def _load(given: Source | str, kind: str) -> tuple[str, str | bytes, str]:
    if isinstance(given, str):
        if kind in ("auto", "gram"):
            kind = _SUFFIXES.get(Path(given).suffix.lower(), kind)
        name = "<stdin>" if given == "-" else excerpt(given, 200)
        if (head := _head(given)).startswith(tuple(_MARKS)):
            kind = next(found for mark, found in _MARKS.items() if head.startswith(mark))
        if kind in ("mat", "npy"):
            return kind, _bytes(given, name), name
        given = read_argument(given)
    elif kind in ("mat", "npy"):
        raise InputError("a .mat or .npy certificate must be given as a path")
    return kind, plain_text(given.text), given.name


def _head(path: str) -> bytes:
    """A pipe can be read only once, so only a regular file shows its kind."""
    try:
        if path != "-" and Path(path).is_file():
            with open(path, "rb") as file:
                return file.read(16)
    except (OSError, ValueError):
        pass  # reading the whole file will say why
    return b""


def _bytes(path: str, name: str) -> bytes:
    if path == "-" and sys.stdin is None:
        raise InputError("cannot read standard input: it is closed")
    try:
        return sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', error)}") from None


def _bases(given: Source | str) -> list[Table]:
    kind, content, name = _load(given, "auto")
    with _naming(name):
        if isinstance(content, bytes):
            tables = _arrays(kind, content)
        else:
            tables = read_script(content if "[" in content or "=" in content else f"[{content}]")
        if not (tables := [table for table in tables if table.rows]):
            raise InputError("there is no basis in it")
    return [replace(table, place=f"{name}, {table.place}") for table in tables]


def _detect(text: str, kind: str) -> str:
    if text.lstrip().startswith("{") and '"sosproof-certificate"' in text:
        raise InputError("this is sosproof's own format: check it with sosverify")
    if text.lstrip().startswith("PositivityCertificate("):
        raise InputError("this is alkahest's summary: print the certificate's .identity instead")
    lines = [line for line in text.split("\n") if line.strip()]
    if len(lines) > 1 and not re.search(r"[=\[:]", text):
        cells = re.split(r"[\s,;]+", lines[-1].strip(" \t,;").replace('"', ""))
        if len(cells) > 1 and all(map(is_numeric, cells[1:])):
            return "csv"
    if kind == "gram" or re.search(r"(?m)^\s*[QG]\w*\s*=\s*[^\n]*\[", text):
        return "gram"
    if re.search(r"[\[{\n]", text.strip()):
        with suppress(InputError):
            if any(len(t.rows) > 1 and len(t.rows[-1]) == len(t.rows) for t in _matrices(text)):
                return "gram"
    if re.search(r"(?m)^\s*(?:[QG]\w*\s*=\s*$|\d+\*\d+ \w*Matrix)", text):
        return "gram"
    return "lists" if _LIST.match(text) else "sos"


def _matrices(text: str) -> list[Table]:
    return matrices_in(read_script(text))


def _best(setting: Setting, readings: Iterable[Decomposition]) -> Decomposition:
    """The first exact reading, or else the nearest. The verifier judges it like any other."""
    seen = []
    for reading in readings:
        if reading.residual.is_zero() and not reading.faults:
            return reading
        seen.append(reading)
    seen.sort(key=lambda reading: (bool(reading.faults), largest(reading.residual)))
    multiplied = (with_unwritten_multiplier(setting, reading) for reading in seen)
    return next((r for r in multiplied if r.residual.is_zero() and not r.faults), seen[0])
