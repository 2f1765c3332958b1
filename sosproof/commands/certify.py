"""Settle a problem and write a certificate.

Exit codes: 0 proved, bounded, unbounded or infeasible; 1 refuted; 2 bad input; 3 conditional or
unknown; 4 internal failure.
"""

import argparse
import time
from pathlib import Path

from sosproof.api import search
from sosproof.commands.search_options import add_search_arguments, search_options
from sosproof.report.files import require_writable, write_atomically
from sosproof.report.progress import Progress
from sosproof.report.summary import summary
from sosverify import console
from sosverify.errors import InputError
from sosverify.readers import read_problem
from sosverify.readers.source import Source, read_argument

_EXIT_CODES = {"refuted": 1, "conditional": 3, "unknown": 3}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    given = parser.add_mutually_exclusive_group(required=True)
    given.add_argument("file", nargs="?", metavar="FILE", help="a problem, or - for standard input")
    given.add_argument("-e", dest="text", metavar="TEXT", help="an inline problem")
    add = parser.add_argument
    add("-o", "--output", metavar="CERT", help="where to write (default: ./NAME.cert.json)")
    add("--json", action="store_true", help="print one JSON object")
    add_search_arguments(parser, "the search")


def _output_path(arguments: argparse.Namespace) -> Path:
    is_file = arguments.file not in (None, "-")
    default = f"{Path(arguments.file).stem if is_file else 'problem'}.cert.json"
    path = Path(default if arguments.output is None else arguments.output)
    if arguments.output == "-":
        raise InputError("-o needs the name of a file")
    require_writable(path)
    if is_file and path.exists() and path.samefile(arguments.file):
        raise InputError("the certificate would overwrite the problem: choose another name with -o")
    return path


def execute(arguments: argparse.Namespace) -> int:
    started = time.monotonic()
    options = search_options(arguments)
    inline = arguments.file is None
    source = Source(arguments.text, "-e") if inline else read_argument(arguments.file)
    problem, warnings = read_problem(source)
    console.print_warnings(warnings)
    path, progress = _output_path(arguments), Progress(started)
    try:
        result, interrupted = search(problem, options, started, progress.show)
    finally:
        progress.clear()
    written = None
    if result.certificate is not None:
        write_atomically(path, result.certificate)
        written = str(path)
    console.print_warnings(result.warnings)
    if arguments.json:
        console.print_json(result.to_json() | {"certificate": written})
    else:
        print(summary(result, written))
    return console.INTERRUPTED if interrupted else _EXIT_CODES.get(result.status, 0)
