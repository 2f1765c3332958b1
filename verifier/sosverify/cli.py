"""The `sosverify` command."""

import argparse
import json
import os
from collections.abc import Iterator, Sequence
from typing import NoReturn

from sosverify import __version__, console
from sosverify.api import verify_against, verify_sources
from sosverify.errors import InputError, excerpt
from sosverify.readers import read_problem
from sosverify.readers.source import read_argument
from sosverify.report import Report

# From the worst outcome to the best. Many files together get the worst of theirs.
_EXIT_CODES = {"invalid": 1, "unreadable": console.BAD_INPUT, "conditional": 3, "valid": 0}
_PATH_WIDTH = 4096


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "certificates",
        nargs="+",
        metavar="CERT",
        help="a certificate, a folder of them, or - for standard input",
    )
    parser.add_argument("--problem", metavar="FILE", help="require it to be about this problem")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def execute(options: argparse.Namespace) -> int:
    first, *others = options.certificates
    if others or _is_folder(first):
        return _verify_many(options)
    problem = None if options.problem is None else read_argument(options.problem)
    report = verify_sources(read_argument(first), problem)
    console.print_warnings(report.warnings)
    if options.json:
        console.print_json(report.to_json())
    else:
        print(_describe(report))
    return _EXIT_CODES[report.verdict]


def _verify_many(options: argparse.Namespace) -> int:
    problem = None
    if options.problem is not None:
        problem, warnings = read_problem(read_argument(options.problem))
        console.print_warnings(warnings)
    paths = [path for given in options.certificates for path in _certificates(given)]
    counts, files = dict.fromkeys(_EXIT_CODES, 0), []
    for path in dict.fromkeys(paths):
        fields: dict[str, object]
        try:
            report = verify_against(read_argument(path), problem)
            fields, text = report.to_json(), _describe(report)
        except InputError as error:
            fields = {"verdict": "unreadable", "status": "error", "message": str(error)}
            text = f"unreadable: {error}"
        counts[str(fields["verdict"])] += 1
        files.append({"file": path, **fields})
        if not options.json:
            print(f"{excerpt(path, _PATH_WIDTH)}: {text}", flush=True)
    worst = next(verdict for verdict, count in counts.items() if count)
    if options.json:
        console.print_json({"verdict": worst, "counts": counts, "files": files})
    else:
        print("total:", ", ".join(f"{n} {verdict}" for verdict, n in counts.items() if n))
    return _EXIT_CODES[worst]


def _is_folder(argument: str) -> bool:
    return argument != "-" and os.path.isdir(argument)


def _certificates(argument: str) -> list[str]:
    """A folder without any is an error: checking nothing must not look like success."""
    found = list(_search(argument)) if _is_folder(argument) else [argument]
    if not found:
        raise InputError(f"there are no certificates in {excerpt(argument, 200)}")
    return found


def _search(top: str) -> Iterator[str]:
    def refuse(error: OSError) -> NoReturn:
        raise InputError(f"cannot read {excerpt(str(error.filename), 200)}: {error.strerror}")

    for folder, folders, names in os.walk(top, onerror=refuse):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in sorted(names):
            if name.lower().endswith(".json") and not name.startswith("."):
                path = os.path.join(folder, name)
                if name.lower().endswith(".cert.json") or not _is_other_json(path):
                    yield path
                else:
                    console.print_warnings([f"skipped {excerpt(path, 200)}: not a certificate"])


def _is_other_json(path: str) -> bool:
    """Such as a problem. A damaged file may have been a certificate, so it does not count."""
    try:
        value = json.loads(read_argument(path).text)
    except (ValueError, RecursionError):
        return False
    return not isinstance(value, dict) or not value.keys() & {"format", "claim", "proof"}


def _describe(report: Report) -> str:
    if report.verdict == "invalid":
        return f"invalid: {report.reason}\n  at {report.place}"
    heading = "conditional: NOT a proof" if report.assumptions else f"valid: {report.status}"
    unproved = (f"  assuming, without proof, that {text}" for text in report.assumptions)
    return "\n".join([heading, f"  {report.claim}", *unproved])


def _command(arguments: Sequence[str]) -> int:
    parser = console.Parser(
        prog="sosverify",
        description="Check sum-of-squares certificates in exact arithmetic.",
        epilog="Exit codes: 0 valid, 1 invalid, 2 unreadable, 3 conditional, 4 internal failure.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"sosverify {__version__}")
    add_arguments(parser)
    return execute(parser.parse_args(arguments))


def main(arguments: Sequence[str] | None = None) -> int:
    return console.run(_command, arguments)
