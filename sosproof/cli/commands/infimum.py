"""Compute the exact optimum as an algebraic number, and decide whether it is attained.

The answer rests on a Groebner engine, not on the verifier. Exit codes: 0 finite, unbounded or
infeasible; 2 bad input; 3 unknown; 4 internal failure.
"""

import argparse
import time

from sosproof.api.infimum import compute
from sosproof.cli.certificate_file import CertificateFile
from sosproof.cli.commands.files import (
    add_output_arguments,
    add_problem_arguments,
    output_path,
    problem_in_time,
)
from sosproof.cli.commands.search_options import add_time_limit, add_tolerance
from sosproof.cli.progress import watching
from sosproof.formats.summary import infimum_summary
from sosproof.optimum import Infimum
from sosproof.options import Options, read_tolerance
from sosverify import console
from sosverify.problem import Objective
from sosverify.readers import read_problem


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_problem_arguments(parser)
    add_output_arguments(parser, "also write a certificate that encloses the value")
    add_tolerance(parser, "of the certificate")
    add_time_limit(parser, "for the value and the certificate together")


def execute(arguments: argparse.Namespace) -> int:
    started, tolerance = time.monotonic(), read_tolerance(arguments.tolerance)
    options = Options("auto", None, tolerance, "auto", arguments.time_limit, None)
    problem = problem_in_time(arguments, options, read_problem)
    path = output_path(arguments.output, arguments.file)
    output = CertificateFile(path)
    if isinstance(problem, str):
        answer = Infimum("unknown", reason=problem, seconds=time.monotonic() - started)
        sense, interrupted = "minimize", False
    else:
        with watching(started, output) as watch:
            answer, interrupted = compute(problem, options, started, path is not None, watch)
        assert isinstance(problem.goal, Objective)
        sense = problem.goal.sense
    written = output.save(answer.certificate)
    console.print_warnings(answer.warnings)
    if arguments.json:
        console.print_json(answer.to_json() | {"certificate": written})
    else:
        print(infimum_summary(answer, sense, written))
    return console.INTERRUPTED if interrupted else 3 * (answer.status == "unknown")
