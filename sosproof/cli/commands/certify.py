"""Settle a problem and write a certificate.

Exit codes: 0 proved, bounded, unbounded, infeasible or found; 1 refuted; 2 bad input; 3 conditional
or unknown; 4 internal failure.
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path

from sosproof.cli.certificate_file import CertificateFile
from sosproof.cli.commands.files import (
    add_output_arguments,
    add_problem_arguments,
    output_path,
    problem_in_time,
)
from sosproof.cli.commands.search_options import add_search_arguments, search_options
from sosproof.cli.progress import watching
from sosproof.formats.summary import statistics_table, summary
from sosproof.result import Result
from sosproof.search.at_once import answer
from sosverify import console
from sosverify.readers import read_any

_EXIT_CODES = {"refuted": 1, "conditional": 3, "unknown": 3}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_problem_arguments(parser)
    add_output_arguments(parser, "where to write (default: ./NAME.cert.json)")
    add_search_arguments(parser, "the search")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="branch on this Dask cluster")
    parser.add_argument("--stats", action="store_true", help="show what each engine did")


def _output_name(arguments: argparse.Namespace) -> str:
    name = "problem" if arguments.file in (None, "-") else arguments.file
    stem = Path(name.removesuffix(".gz")).stem
    return f"{stem}.cert.json" if arguments.output is None else str(arguments.output)


def execute(arguments: argparse.Namespace) -> int:
    started = time.monotonic()
    options = replace(search_options(arguments), scheduler=arguments.scheduler)
    problem = problem_in_time(arguments, options, read_any)
    output = CertificateFile(output_path(_output_name(arguments), arguments.file))
    if isinstance(problem, str):
        seconds, interrupted = time.monotonic() - started, False
        result = Result("unknown", options.method, reason=problem, seconds=seconds)
    else:
        with watching(started, output) as watch:
            result, interrupted = answer(problem, options, started, watch, arguments.stats)
    written = output.save(result.certificate)
    console.print_warnings(result.warnings)
    if arguments.json:
        statistics = {"statistics": result.statistics} if arguments.stats else {}
        console.print_json(result.to_json() | {"certificate": written} | statistics)
    else:
        print(summary(result, written), *[statistics_table(result)] * arguments.stats, sep="\n\n")
    return console.INTERRUPTED if interrupted else _EXIT_CODES.get(result.status, 0)
