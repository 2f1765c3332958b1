"""The `sosverify` command."""

import argparse
from collections.abc import Sequence

from sosverify import __version__, console
from sosverify.api import verify_sources
from sosverify.readers.source import read_argument
from sosverify.report import Report

_EXIT_CODES = {"valid": 0, "invalid": 1, "conditional": 3}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "certificate", metavar="CERT", help="a certificate, or - for standard input"
    )
    parser.add_argument("--problem", metavar="FILE", help="require it to be about this problem")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def execute(options: argparse.Namespace) -> int:
    problem = None if options.problem is None else read_argument(options.problem)
    report = verify_sources(read_argument(options.certificate), problem)
    console.print_warnings(report.warnings)
    if options.json:
        console.print_json(report.to_json())
    else:
        print(_describe(report))
    return _EXIT_CODES[report.verdict]


def _describe(report: Report) -> str:
    if report.verdict == "invalid":
        return f"invalid: {report.reason}\n  at {report.place}"
    heading = "conditional: NOT a proof" if report.assumptions else f"valid: {report.status}"
    unproved = (f"  assuming, without proof, that {text}" for text in report.assumptions)
    return "\n".join([heading, f"  {report.claim}", *unproved])


def _command(arguments: Sequence[str]) -> int:
    parser = console.Parser(
        prog="sosverify",
        description="Check a sum-of-squares certificate in exact arithmetic.",
        epilog="Exit codes: 0 valid, 1 invalid, 2 unreadable, 3 conditional, 4 internal failure.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"sosverify {__version__}")
    add_arguments(parser)
    return execute(parser.parse_args(arguments))


def main(arguments: Sequence[str] | None = None) -> int:
    return console.run(_command, arguments)
