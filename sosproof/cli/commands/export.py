"""Check a certificate, and write its proof for another checker or for a paper.

What cannot be exported is named in the file and on standard error. Exit codes: 0 written; 2 bad
input, such as an invalid certificate; 3 with --complete, a part would be left out; 4 internal
failure.
"""

import argparse
import io
import re
import sys

from sosproof.cli.commands.certificates import given_certificate
from sosproof.cli.commands.files import output_path
from sosproof.formats.exporters import coq, latex, smtlib, sympy_script
from sosproof.formats.exporters.outline import omissions
from sosproof.proof.certificate import BASIC_RULES
from sosproof.runtime.files import write_atomically
from sosverify import console
from sosverify.errors import InputError
from sosverify.problem import Problem
from sosverify.readers import read_any
from sosverify.readers.source import read_argument
from sosverify.synthesis import Synthesis

# Each with the proof rules that it carries.
_FORMATS = {
    "coq": (coq.render, BASIC_RULES),
    "smtlib": (smtlib.render, smtlib.RULES),
    "latex": (latex.render, latex.RULES),
    "sympy": (sympy_script.render, sympy_script.RULES),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="CERT", help="a certificate, or - for standard input")
    parser.add_argument("--to", required=True, choices=_FORMATS, help="the format to write")
    parser.add_argument(
        "-o", "--output", default="-", metavar="OUT", help="where to write (default: print it)"
    )
    parser.add_argument("--problem", metavar="FILE", help="require it to be about this problem")
    parser.add_argument(
        "--complete", action="store_true", help="write nothing if a part would be left out"
    )


def _expected_problem(arguments: argparse.Namespace) -> Problem | Synthesis | None:
    if arguments.problem is None:
        return None
    if arguments.problem == arguments.file == "-":
        raise InputError("the certificate and the problem cannot both be standard input")
    problem, warnings = read_any(read_argument(arguments.problem))
    console.print_warnings(warnings)
    return problem


def execute(arguments: argparse.Namespace) -> int:
    problem = _expected_problem(arguments)
    source, inputs = read_argument(arguments.file), (arguments.file, arguments.problem)
    path = None if arguments.output == "-" else output_path(arguments.output, *inputs)
    certificate = given_certificate(source, problem)
    render, carried = _FORMATS[arguments.to]
    warnings = [f"left out: {omission}" for omission in omissions(certificate, carried)]
    if warnings and arguments.complete:
        console.print_warnings(
            [*warnings, f"nothing was written: the {arguments.to} export would not be complete"]
        )
        return 3
    text = render(certificate)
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
