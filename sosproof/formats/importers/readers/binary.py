"""MATLAB's and NumPy's binary files. A float means its exact value, and pickles are refused."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any, cast

import numpy as np
from flint import fmpq

from sosproof.formats.importers.readers.tables import Cell, Table
from sosproof.formats.importers.readers.tokens import plain_text
from sosverify.errors import InputError, excerpt

_MOST_ENTRIES = 4_000_000  # a sparse or compressed array may unfold to any size


def read_numpy(data: bytes) -> list[Table]:
    if not data.startswith((b"\x93NUMPY", b"PK")):
        raise InputError("not a .npy or .npz file")
    try:
        loaded = np.load(io.BytesIO(data), allow_pickle=False)
        arrays = {"": loaded} if isinstance(loaded, np.ndarray) else dict(loaded)
    except Exception as error:  # a damaged file can fail in any of several libraries
        if "pickle" in str(error):
            raise InputError(
                "it holds Python objects, and loading those could run code: save arrays of "
                "numbers or strings"
            ) from None
        raise InputError(f"a damaged NumPy file: {excerpt(str(error), 100)}") from None
    return [table for name, array in arrays.items() for table in _tables(name, array)]


def read_matlab(data: bytes) -> list[Table]:
    from scipy.io import loadmat

    if data.startswith(b"MATLAB 7.3"):
        raise InputError("version 7.3 of the MAT format is not read: save with -v7")
    try:
        with warnings.catch_warnings(action="ignore"):
            arrays = loadmat(cast(Any, io.BytesIO(data)))
    except Exception as error:
        raise InputError(f"not a readable .mat file: {excerpt(str(error), 100)}") from None
    named = ((name, array) for name, array in arrays.items() if not name.startswith("__"))
    return [table for name, array in named for table in _tables(name, array)]


def _tables(name: str, array: Any) -> Iterator[Table]:
    place = f"the array {excerpt(name)}".strip()
    if type(array).__name__ in ("MatlabOpaque", "MatlabObject"):
        raise InputError(
            "it holds a MATLAB object, such as a sym or a string: save double(Q), and the basis as "
            "cellstr(string(Z)) or as a matrix of exponents"
        )
    if not hasattr(array, "shape") or 0 in array.shape:
        return
    if np.prod(array.shape, dtype=float) > _MOST_ENTRIES or len(array.shape) > 2:
        raise InputError(f"{place} has the shape {array.shape}: too large, or not a matrix")
    array = np.atleast_2d(array.toarray() if hasattr(array, "toarray") else array)
    if array.dtype.names:
        for key in array.dtype.names:
            yield from _tables(key, array[key].flat[0])
    elif array.dtype.kind != "O":
        rows = [[_cell(entry, place) for entry in row] for row in array.tolist()]
        if len(rows) == len(rows[0]) == 1 and isinstance(text := rows[0][0], str):
            rows = [[*re.split("[,;]", text.removeprefix("[").removesuffix("]"))]]
        yield Table(name, rows, place)
    elif all(np.size(entry) == 1 for entry in array.flat) and any(
        np.asarray(entry).dtype.kind == "U" for entry in array.flat
    ):
        yield Table(name, [[_cell(np.ravel(e).item(), place) for e in array.flat]], place)
    else:
        for number, entry in enumerate(array.flat, start=1):
            yield from _tables(f"{name}{number}", entry)


def _cell(entry: Any, place: str) -> Cell:
    if isinstance(entry, str | bytes):
        return plain_text(entry if isinstance(entry, str) else entry.decode("latin-1")).strip()
    try:
        return fmpq(*entry.as_integer_ratio())
    except (AttributeError, ValueError, OverflowError):
        raise InputError(f"{place}: {excerpt(str(entry))} is not a finite real number") from None
