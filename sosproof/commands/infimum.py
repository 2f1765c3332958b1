"""Compute the exact optimum as an algebraic number, and decide whether it is attained.

The answer rests on a Groebner engine, not on the verifier. Exit codes: 0 finite, unbounded or
infeasible; 2 bad input; 3 unknown; 4 internal failure.
"""

import argparse
import time
from pathlib import Path

from sosproof.exact.api import compute
from sosproof.exact.summary import summary
from sosproof.options import DEFAULT_TIME_LIMIT, DEFAULT_TOLERANCE, Options, read_tolerance
from sosproof.report.files import require_writable, write_atomically
from sosproof.report.progress import Progress
from sosverify import console
from sosverify.errors import InputError
from sosverify.problem import Objective
from sosverify.readers import read_problem
from sosverify.readers.source import Source, read_argument


def add_arguments(parser: argparse.ArgumentParser) -> None:
    given = parser.add_mutually_exclusive_group(required=True)
    given.add_argument("file", nargs="?", metavar="FILE", help="a problem, or - for standard input")
    given.add_argument("-e", dest="text", metavar="TEXT", help="an inline problem")
    add = parser.add_argument
    add("-o", "--output", metavar="CERT", help="also write a certificate that encloses the value")
    add("--json", action="store_true", help="print one JSON object")
    add(
        "--tolerance",
        default=DEFAULT_TOLERANCE,
        metavar="T",
        help="of the certificate, relative (default %(default)s)",
    )
    add(
        "--time-limit",
        type=float,
        default=DEFAULT_TIME_LIMIT,
        metavar="SECONDS",
        help="default %(default)g",
    )


def _output_path(arguments: argparse.Namespace) -> Path | None:
    if arguments.output is None:
        return None
    if arguments.output == "-":
        raise InputError("-o needs the name of a file")
    path = Path(arguments.output)
    require_writable(path)
    if arguments.file not in (None, "-") and path.exists() and path.samefile(arguments.file):
        raise InputError("the certificate would overwrite the problem: choose another name with -o")
    return path


def execute(arguments: argparse.Namespace) -> int:
    started, tolerance = time.monotonic(), read_tolerance(arguments.tolerance)
    options = Options("auto", None, tolerance, "auto", arguments.time_limit, None)
    inline = arguments.file is None
    source = Source(arguments.text, "-e") if inline else read_argument(arguments.file)
    problem, warnings = read_problem(source)
    console.print_warnings(warnings)
    path, progress = _output_path(arguments), Progress(started)
    try:
        answer, interrupted = compute(problem, options, started, path is not None, progress.show)
    finally:
        progress.clear()
    written = None
    if path is not None and answer.certificate is not None:
        write_atomically(path, answer.certificate)
        written = str(path)
    console.print_warnings(answer.warnings)
    assert isinstance(problem.goal, Objective)
    if arguments.json:
        console.print_json(answer.to_json() | {"certificate": written})
    else:
        print(summary(answer, problem.goal.sense, written))
    return console.INTERRUPTED if interrupted else 3 * (answer.status == "unknown")
