"""`import_certificate`, for programs and for the command."""

import os
import time
from collections.abc import Iterable
from dataclasses import replace

from sosproof.formats.arguments import read_arguments
from sosproof.formats.importers.outcome import Imported
from sosproof.options import DEFAULT_TIME_LIMIT, read_time_limit
from sosverify.errors import InputError
from sosverify.problem import Problem
from sosverify.readers import read_problem
from sosverify.readers.source import Source

_LONGEST_RUN = 1e7  # seconds; an infinite limit cannot be shared out


def import_certificate(
    certificate: object,
    problem: object = None,
    subject_to: Iterable[object] = (),
    *,
    minimize: object = None,
    maximize: object = None,
    format: str = "auto",
    basis: str | os.PathLike[str] | None = None,
    repair: bool = False,
    time_limit: float = DEFAULT_TIME_LIMIT,
) -> Imported:
    """Check another tool's certificate, and convert it to one that the verifier has accepted.

    `certificate` is a SymPy expression or equation, a `pathlib.Path`, or a string, which is always
    the certificate's text. So is `basis`, less SymPy. The problem is given as to `certify`.
    Raises `InputError` for bad input.
    """
    read, warnings = read_arguments(problem, subject_to, minimize, maximize, read_problem)
    given = None if basis is None else _source(basis, "the basis")
    result = check(_source(certificate, "<text>"), read, format, given, repair, time_limit)
    return replace(result, warnings=warnings)


def _source(given: object, name: str) -> Source | str:
    if isinstance(given, os.PathLike):
        return os.path.join(os.curdir, given) if os.fspath(given) == "-" else str(os.fspath(given))
    if isinstance(given, str):
        return Source(given.lstrip("\ufeff"), name)
    import sympy

    if isinstance(given, sympy.Expr | sympy.Equality | sympy.MatrixBase):
        return Source(sympy.srepr(given), "<SymPy>")
    raise InputError(f"expected a SymPy expression, text or a path, not {type(given).__name__}")


def check(
    certificate: Source | str,
    problem: Problem,
    format: str,
    basis: Source | str | None,
    repair: bool,
    time_limit: float,
) -> Imported:
    """A string is a file argument here."""
    from sosproof.formats.importers.judgement import judge
    from sosproof.formats.importers.readers.formats import read_certificate
    from sosproof.formats.importers.statement import Statement

    deadline = time.monotonic() + min(read_time_limit(time_limit), _LONGEST_RUN)
    statement = Statement(problem)
    given = read_certificate(statement, certificate, format, basis)
    return judge(statement, given, repair, deadline)
