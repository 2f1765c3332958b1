"""Check another tool's certificate against a problem, and convert it.

Exit codes: 0 valid, 1 invalid, 2 unreadable input, 4 internal failure.
"""

import argparse
import os

from sosproof.cli.certificate_file import CertificateFile
from sosproof.cli.commands.files import add_output_arguments, given_problem, output_path
from sosproof.cli.commands.search_options import add_time_limit
from sosproof.formats.importers.api import check
from sosproof.formats.importers.outcome import Imported
from sosproof.runtime.shield import shielded
from sosverify import console
from sosverify.errors import InputError
from sosverify.readers.source import Source


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the certificate, or - for standard input")
    add("--problem", required=True, metavar="FILE", help="the problem that it is meant to settle")
    add(
        "--from",
        dest="format",
        default="auto",
        metavar="FORMAT",
        help="auto, sos, sympy, latex, gram, matlab, julia, drake, macaulay2, isabelle, csv, mat, "
        "npy, realcertify or multivsos",
    )
    add("--basis", metavar="BASIS", help="for a bare matrix: a file, or a list such as '[1, x, y]'")
    add("--repair", action="store_true", help="make a floating-point certificate exact")
    add_output_arguments(parser, "write the converted certificate, if it is valid")
    add_time_limit(parser, "for repairs and missing cases")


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
    inputs = (arguments.file, arguments.problem, arguments.basis)
    if inputs.count("-") > 1:
        raise InputError("only one input can come from standard input")
    if arguments.file.lower().endswith(".pop"):
        raise InputError("the first file is the certificate; the problem goes after --problem")
    problem, basis = given_problem(arguments.problem), arguments.basis
    output = CertificateFile(output_path(arguments.output, *inputs))
    if basis is not None and (basis.startswith("[") or "," in basis) and not os.path.exists(basis):
        basis = Source(basis, "--basis")
    result = shielded(
        lambda: check(
            arguments.file, problem, arguments.format, basis, arguments.repair, arguments.time_limit
        )
    )
    written = output.save(result.certificate)
    if arguments.json:
        console.print_json(result.to_json() | {"certificate": written})
    else:
        print(_describe(result, written))
    return 0 if result else 1
