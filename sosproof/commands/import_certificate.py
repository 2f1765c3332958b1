"""Check another tool's certificate against a problem, and convert it.

Exit codes: 0 valid, 1 invalid, 2 unreadable input, 4 internal failure.
"""

import argparse
import os
from pathlib import Path

from sosproof.foreign.api import check
from sosproof.foreign.outcome import Imported
from sosproof.options import DEFAULT_TIME_LIMIT
from sosproof.report.files import require_writable, write_atomically
from sosverify import console
from sosverify.errors import InputError
from sosverify.readers import read_problem
from sosverify.readers.source import Source, read_argument


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the certificate, or - for standard input")
    add("--problem", required=True, metavar="FILE", help="the problem that it is meant to settle")
    add(
        "--from",
        dest="format",
        default="auto",
        metavar="FORMAT",
        help="auto, sos, sympy, gram, matlab, julia, csv, mat, npy, realcertify or multivsos",
    )
    add("--basis", metavar="BASIS", help="for a bare matrix: a file, or a list such as '[1, x, y]'")
    add("--repair", action="store_true", help="make a floating-point certificate exact")
    add("-o", "--output", metavar="CERT", help="write the converted certificate, if it is valid")
    add("--json", action="store_true", help="print one JSON object")
    add(
        "--time-limit",
        type=float,
        default=DEFAULT_TIME_LIMIT,
        metavar="SECONDS",
        help="for repairs and missing cases (default %(default)g)",
    )


def _output_path(arguments: argparse.Namespace) -> Path | None:
    if arguments.output is None:
        return None
    if arguments.output == "-":
        raise InputError("-o needs the name of a file")
    path = Path(arguments.output)
    require_writable(path)
    for given in filter(None, (arguments.file, arguments.problem, arguments.basis)):
        if path.exists() and os.path.exists(given) and path.samefile(given):
            raise InputError(
                "the certificate would overwrite an input: choose another name with -o"
            )
    return path


def _describe(result: Imported, written: str | None) -> str:
    if result.verdict == "invalid":
        lines = [f"invalid: {result.reason}"]
    else:
        lines = [
            f"valid{' after repair' * bool(result.repair)}: {result.status}",
            str(result.claim),
        ]
    lines += [f"note: {note}" for note in result.notes]
    return "\n  ".join(lines + ([f"certificate: {written}"] if written else []))


def execute(arguments: argparse.Namespace) -> int:
    if [arguments.file, arguments.problem, arguments.basis].count("-") > 1:
        raise InputError("only one input can come from standard input")
    problem, warnings = read_problem(read_argument(arguments.problem))
    console.print_warnings(warnings)
    path, basis = _output_path(arguments), arguments.basis
    if basis is not None and (basis.startswith("[") or "," in basis) and not os.path.exists(basis):
        basis = Source(basis, "--basis")
    result = check(
        arguments.file, problem, arguments.format, basis, arguments.repair, arguments.time_limit
    )
    written = None
    if path is not None and result.certificate is not None:
        write_atomically(path, result.certificate)
        written = str(path)
    if arguments.json:
        console.print_json(result.to_json() | {"certificate": written})
    else:
        print(_describe(result, written))
    return 0 if result.verdict == "valid" else 1
