"""Check a certificate, and write its proof for another checker or for a paper.

What cannot be exported is named in the file and on standard error. Exit codes: 0 written; 2 bad
input, such as an invalid certificate; 4 internal failure.
"""

import argparse
import io
import re
import sys

from sosproof.commands.certificates import given_certificate
from sosproof.commands.files import output_path
from sosproof.export import coq, latex, smtlib, sympy_script
from sosproof.export.outline import omissions
from sosproof.report.files import write_atomically
from sosverify import console
from sosverify.readers.source import read_argument

_FORMATS = {
    "coq": coq.render,
    "smtlib": smtlib.render,
    "latex": latex.render,
    "sympy": sympy_script.render,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="CERT", help="a certificate, or - for standard input")
    parser.add_argument("--to", required=True, choices=_FORMATS, help="the format to write")
    parser.add_argument(
        "-o", "--output", default="-", metavar="OUT", help="where to write (default: print it)"
    )


def execute(arguments: argparse.Namespace) -> int:
    source = read_argument(arguments.file)
    path = None if arguments.output == "-" else output_path(arguments.output, arguments.file)
    certificate = given_certificate(source)
    text = _FORMATS[arguments.to](certificate)
    warnings = [f"left out: {omission}" for omission in omissions(certificate)]
    if path is None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")  # This is a file's content, in any locale.
        sys.stdout.write(text)
    else:
        write_atomically(path, text)
        if arguments.to == "coq" and not re.fullmatch(r"[^\W\d][\w']*\.v", path.name):
            warnings.append(
                "coqc needs a file name like my_proof.v: letters, digits and _, then .v"
            )
    console.print_warnings(warnings)
    return 0
