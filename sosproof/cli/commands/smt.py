"""Answer an SMT-LIB 2 script in the logic QF_NRA. The verifier has checked each sat and unsat.

Exit codes: 0 whatever the answers are; 2 if a command got an error; 4 internal failure.
"""

import argparse
import time
from dataclasses import replace
from itertools import count
from pathlib import Path

from sosproof.cli.certificate_file import CertificateFile
from sosproof.cli.commands.search_options import add_time_limit
from sosproof.cli.smt.session import Session
from sosproof.cli.smt.stream import standard_input
from sosproof.options import DEFAULT_TOLERANCE, Options, read_tolerance
from sosproof.result import Result
from sosproof.runtime.files import require_writable
from sosproof.runtime.supervisor import CRASHED, search
from sosverify import console
from sosverify.errors import InputError, excerpt
from sosverify.problem import Problem
from sosverify.readers import refuse_control_characters
from sosverify.readers.smtlib_syntax import expressions
from sosverify.readers.source import read_argument


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", nargs="?", default="-", metavar="FILE", help="a script (default: standard input)")
    add_time_limit(parser, "for each query")
    add("--certificates", type=Path, metavar="DIR", help="keep query K's as DIR/NAME-K.cert.json")


def _prepare(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make {excerpt(str(folder), 200)}: {error.strerror}") from None
    require_writable(folder / "query.cert.json")


def _script(path: str) -> str:
    refuse_control_characters(source := read_argument(path), "smtlib")
    return source.text


def execute(arguments: argparse.Namespace) -> int:
    tolerance, folder = read_tolerance(DEFAULT_TOLERANCE), arguments.certificates
    options = Options("auto", None, tolerance, "auto", arguments.time_limit, None)
    is_piped = arguments.file == "-"
    pieces = standard_input() if is_piped else [_script(arguments.file)]
    stem, numbers = "query" if is_piped else Path(arguments.file).stem, count(1)
    if folder is not None:
        _prepare(folder)

    def solve(problem: Problem, time_limit: float) -> Result:
        limited, name = replace(options, time_limit=time_limit), f"{stem}-{next(numbers)}.cert.json"
        try:
            result, interrupted = search(problem, limited, time.monotonic(), lambda *_: None)
        except RuntimeError as error:  # one query's failure must not end the dialogue
            console.print_warnings([f"internal failure: {error}"])
            return Result("unknown", "auto", reason=f"internal failure: {error}")
        CertificateFile(folder and folder / name).save(result.certificate)
        if interrupted:
            raise KeyboardInterrupt
        if result.reason and result.reason.startswith(CRASHED):
            console.print_warnings([result.reason.partition("; ")[0]])
        return result

    session = Session(solve, arguments.time_limit)
    for number, command in enumerate(expressions(pieces)):
        if number == 0 and not is_piped and command.kind not in ("list", "error"):
            raise InputError(
                f"{excerpt(arguments.file, 200)} is not an SMT-LIB script: it starts with "
                f"{command.describe()}; 'sosproof certify' reads the other formats"
            )
        if (response := session.respond(command)) is not None:
            print(response, flush=True)
        if session.has_ended:
            break
    return console.BAD_INPUT if session.has_failed else 0
