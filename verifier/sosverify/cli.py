"""The `sosverify` command."""

import argparse
import json
import os
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NoReturn

from sosverify import __version__, console
from sosverify.api import verify_against
from sosverify.errors import InputError, excerpt
from sosverify.expectation import STATUSES, read_expectation
from sosverify.readers import read_any
from sosverify.readers.source import read_argument
from sosverify.report import Report, readable_claim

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
    parser.add_argument(
        "--expect", metavar="STATUS", help=f"require this status: {', '.join(STATUSES)}"
    )
    parser.add_argument("--lower", metavar="V", help="require a lower bound of at least V")
    parser.add_argument("--upper", metavar="V", help="require an upper bound of at most V")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def execute(options: argparse.Namespace) -> int:
    expectation, problem = read_expectation(options.expect, options.lower, options.upper), None
    if options.problem is not None:
        problem, warnings = read_any(read_argument(options.problem))
        console.print_warnings(warnings)

    def check(path: str) -> Report:
        return expectation.applied_to(verify_against(read_argument(path), problem))

    first, *others = options.certificates
    if others or _is_folder(first):
        return _verify_many(options, check)
    report = check(first)
    if options.json:
        console.print_json(report.to_json())
    else:
        print(_describe(report))
    return _EXIT_CODES[report.verdict]


def _verify_many(options: argparse.Namespace, check: Callable[[str], Report]) -> int:
    paths = [path for given in options.certificates for path in _certificates(given)]
    counts, statuses, files = dict.fromkeys(_EXIT_CODES, 0), dict.fromkeys(STATUSES, 0), []
    for path in dict.fromkeys(paths):
        fields: dict[str, object]
        try:
            report = check(path)
            fields, text = report.to_json(), _describe(report)
            if report:
                statuses[str(report.status)] += 1
        except InputError as error:
            fields = {"verdict": "unreadable", "status": "error", "message": str(error)}
            text = f"unreadable: {error}"
        counts[str(fields["verdict"])] += 1
        files.append({"file": path, **fields})
        if not options.json:
            print(f"{excerpt(path, _PATH_WIDTH)}: {text}", flush=True)
    worst = next(verdict for verdict, count in counts.items() if count)
    if options.json:
        console.print_json(
            {"verdict": worst, "counts": counts, "statuses": statuses, "files": files}
        )
    else:
        if counts["valid"]:
            print(f"valid, by status: {_totals(statuses)}")
        print(f"total: {_totals(counts)}")
    return _EXIT_CODES[worst]


def _totals(counts: dict[str, int]) -> str:
    return ", ".join(f"{count} {name}" for name, count in counts.items() if count)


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
            unpacked = name.lower().removesuffix(".gz")
            if unpacked.endswith(".json") and not name.startswith("."):
                path = os.path.join(folder, name)
                if unpacked.endswith(".cert.json") or not _is_other_json(path):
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
    parts = re.split(r"; (?=\([0-9]+\) |the objective )", readable_claim(str(report.claim)))
    return "\n".join([heading, *(f"  {part}" for part in parts), *unproved])


def _command(arguments: Sequence[str]) -> int:
    parser = console.Parser(
        prog="sosverify",
        description="Check sum-of-squares certificates in exact arithmetic.",
        epilog="Exit codes: 0 valid, which a refutation is too unless --expect says otherwise; "
        "1 invalid, or not what was expected; 2 unreadable; 3 conditional; 4 internal failure.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"sosverify {__version__}")
    add_arguments(parser)
    return execute(parser.parse_args(arguments))


def main(arguments: Sequence[str] | None = None) -> int:
    return console.run(_command, arguments)
