"""Which reader a file goes to, and which of its readings is meant."""

import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from sosproof.formats.importers.decomposition import (
    Decomposition,
    largest,
    with_divisors,
    with_unwritten_multiplier,
)
from sosproof.formats.importers.readers.binary import read_matlab, read_numpy
from sosproof.formats.importers.readers.display import (
    refuse_two_dimensions,
    without_macaulay_session,
    without_prompts,
)
from sosproof.formats.importers.readers.gram import matrices_in, read_gram
from sosproof.formats.importers.readers.isabelle import is_isabelle, read_isabelle
from sosproof.formats.importers.readers.lists import read_lists
from sosproof.formats.importers.readers.macaulay import (
    is_drawn,
    is_sos_poly,
    read_drawn,
    read_sos_poly,
)
from sosproof.formats.importers.readers.script import read_script
from sosproof.formats.importers.readers.spreadsheet import read_spreadsheet
from sosproof.formats.importers.readers.squares import read_squares
from sosproof.formats.importers.readers.tables import Table, is_numeric
from sosproof.formats.importers.readers.tokens import plain_text
from sosproof.formats.importers.statement import Statement
from sosverify.errors import InputError, excerpt
from sosverify.limits import LimitError
from sosverify.readers.source import Source, encoding_of, read_argument

_FORMATS = {
    **dict.fromkeys(("auto", "macaulay2"), "auto"),
    **dict.fromkeys(("sos", "text", "sympy", "latex", "triples", "alkahest"), "sos"),
    **dict.fromkeys(("gram", "matlab", "julia", "sostools", "drake"), "gram"),
    "isabelle": "isabelle",
    "csv": "csv",
    "mat": "mat",
    "npy": "npy",
    "npz": "npy",
    **dict.fromkeys(("realcertify", "multivsos"), "lists"),
}
_SUFFIXES = {".csv": "csv", ".tsv": "csv", ".mat": "mat", ".npy": "npy", ".npz": "npy"}
_MARKS = {b"\x93NUMPY": "npy", b"PK\x03\x04": "npy", b"MATLAB 5.0": "mat", b"MATLAB 7.3": "mat"}
_EXPRESSIONS = {
    "sos": read_squares,
    "lists": read_lists,
    "sospoly": read_sos_poly,
    "isabelle": read_isabelle,
}
_LIST = re.compile(r"\s*(?:\w+(?:\s*,\s*\w+)?\s*:?=\s*)?\[")


def read_certificate(
    statement: Statement, given: Source | str, format: str, basis: Source | str | None
) -> Decomposition:
    """A string is a file argument."""
    if (kind := _FORMATS.get(str(format).lower())) is None:
        raise InputError(f"unknown format '{excerpt(str(format))}': use {', '.join(_FORMATS)}")
    bases = None if basis is None else _bases(statement, basis)
    kind, content, name = _load(given, kind)
    with _naming(name):
        if isinstance(content, bytes):
            return _best(statement, read_gram(statement, _arrays(kind, content), bases))
        content = without_macaulay_session(content)
        try:
            found = _best(statement, _readings(statement, kind, content, bases))
        except InputError:
            refuse_two_dimensions(content)
            raise
        if not found.is_exact():  # a raised exponent may have been read as a factor
            refuse_two_dimensions(content)
        return found


def _readings(
    statement: Statement, kind: str, text: str, bases: list[Table] | None
) -> Iterator[Decomposition]:
    kind = _detect(text, kind) if kind in ("auto", "gram") else kind
    if kind in _EXPRESSIONS:
        if bases is not None:
            raise InputError("a basis goes with a Gram matrix, and there is none in it")
        return _EXPRESSIONS[kind](statement, without_prompts(text))
    tables = read_spreadsheet(text) if kind == "csv" else _tables(statement, text)
    return read_gram(statement, tables, bases)


def _tables(statement: Statement, text: str) -> list[Table]:
    return read_drawn(statement, text) if is_drawn(text) else read_script(text)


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
        given = _text(given, name)
    elif kind in ("mat", "npy"):
        raise InputError("a .mat or .npy certificate must be given as a path")
    return kind, plain_text(given.text), given.name


def _text(path: str, name: str) -> Source:
    """What is not Unicode is taken for Windows-1252. A wrong guess cannot make a proof valid."""
    try:
        return read_argument(path)
    except InputError as error:
        head = _head(path)
        if isinstance(error, LimitError) or not head or encoding_of(head) != "utf-8":
            raise
        return Source(_bytes(path, name).decode("cp1252", "replace"), name)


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


def _bases(statement: Statement, given: Source | str) -> list[Table]:
    kind, content, name = _load(given, "auto")
    with _naming(name):
        if isinstance(content, bytes):
            tables = _arrays(kind, content)
        else:
            is_bare = not re.search(r"[\[={|]", content)
            tables = _tables(statement, f"[{content}]" if is_bare else content)
        if not (tables := [table for table in tables if table.rows]):
            raise InputError("there is no basis in it")
    return [replace(table, place=f"{name}, {table.place}") for table in tables]


def _detect(text: str, kind: str) -> str:
    if text.lstrip().startswith("{") and '"sosproof-certificate"' in text:
        raise InputError("this is sosproof's own format: check it with sosverify")
    if text.lstrip().startswith("PositivityCertificate("):
        raise InputError("this is alkahest's summary: print the certificate's .identity instead")
    if is_drawn(text) or re.search(
        r"GramMatrix|<Monomial |[\u22ee\u22f1]|\A\s*\[\[.* \.\.\. ", text
    ):
        return "gram"
    if is_isabelle(text):
        return "isabelle"
    lines = [line for line in text.split("\n") if line.strip()]
    if len(lines) > 1 and not re.search(r"[=\[:]", text):
        cells = re.split(r"[\s,;]+", lines[-1].strip(" \t,;").replace('"', ""))
        if len(cells) > 1 and all(map(is_numeric, cells[1:])):
            return "csv"
    if kind == "gram" or re.search(r"(?m)^\s*[QG]\w*\s*=\s*[^\n]*\[", text):
        return "gram"
    if re.search(r"[\[{\n]", text.strip()):
        with suppress(InputError):
            if any(1 < len(t.rows) == len(t.rows[-1]) for t in matrices_in(read_script(text))):
                return "gram"
    if re.search(r"(?m)^\s*(?:[QG]\w*\s*=\s*$|\d+\*\d+ \w*Matrix)", text):
        return "gram"
    if is_sos_poly(text):
        return "sospoly"
    return "lists" if _LIST.match(without_prompts(text)) else "sos"


def _best(statement: Statement, readings: Iterable[Decomposition]) -> Decomposition:
    """The first exact reading, or else the nearest. The verifier judges it like any other."""
    seen = []
    for reading in readings:
        if reading.is_exact():
            return reading
        seen.append(reading)
    seen.sort(key=lambda reading: (bool(reading.faults), largest(reading.residual)))
    if seen[0].faults and len(seen) > 1 and all(r.faults == seen[0].faults for r in seen):
        return replace(seen[0], guesses=())  # no guess is to blame
    multiplied = (
        mend(statement, r) for mend in (with_unwritten_multiplier, with_divisors) for r in seen
    )
    return next(filter(Decomposition.is_exact, multiplied), seen[0])
