"""Answer an SMT-LIB 2 script as a solver does. The verifier has checked each sat and unsat.

Exit codes: 0 whatever the answers are; 2 if a command got an error; 4 internal failure.
"""

import argparse
import io
import math
from contextlib import redirect_stderr

from sosproof.cli.commands.search_options import add_time_limit
from sosproof.cli.smt.session import Session
from sosproof.cli.smt.stream import standard_input
from sosproof.options import DEFAULT_TOLERANCE, Options, read_tolerance
from sosproof.result import Result
from sosproof.runtime.messages import CRASHED
from sosproof.search.at_once import answer
from sosverify import console
from sosverify.errors import InputError, excerpt
from sosverify.problem import Problem
from sosverify.readers import refuse_control_characters
from sosverify.readers.smtlib_syntax import expressions
from sosverify.readers.source import read_argument


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", nargs="?", default="-", metavar="FILE", help="a script (default: standard input)")
    add_time_limit(parser, "for each query; 0 is none")
    add("--certificates", metavar="DIR", help="keep query K's as DIR/NAME-K.cert.json")
    add(
        "--keep-scripts",
        action="store_true",
        help="keep each query's script beside its certificate, and a digest of it in both names",
    )


def _script(path: str) -> str:
    refuse_control_characters(source := read_argument(path), "smtlib")
    return source.text


def _solve(problem: Problem, options: Options, started: float) -> tuple[Result, bool]:
    try:
        result, interrupted = answer(problem, options, started)
    except RuntimeError as error:  # one query's failure must not end the dialogue
        console.print_warnings([f"internal failure: {error}"])
        return Result("unknown", "auto", reason=f"internal failure: {error}"), False
    if result.reason and result.reason.startswith(CRASHED):
        console.print_warnings([result.reason.partition("; ")[0]])
    return result, interrupted


def execute(arguments: argparse.Namespace) -> int:
    tolerance, seconds = read_tolerance(DEFAULT_TOLERANCE), arguments.time_limit or math.inf
    options = Options("auto", None, tolerance, "auto", seconds, None)
    file = None if arguments.file == "-" else arguments.file
    text, archive = "" if file is None else _script(file), None
    if arguments.certificates is not None:
        from sosproof.cli.smt.archive import Archive

        archive = Archive(arguments.certificates, file, text, arguments.keep_scripts)
    elif arguments.keep_scripts:
        raise InputError("--keep-scripts needs --certificates DIR")
    session = Session(_solve, options, archive)
    for number, command in enumerate(expressions(standard_input() if file is None else [text])):
        if number == 0 and file and command.kind not in ("list", "error"):
            raise InputError(
                f"{excerpt(file, 200)} is not an SMT-LIB script: it starts with "
                f"{command.describe()}; 'sosproof certify' reads the other formats"
            )
        with redirect_stderr(io.StringIO()) as warnings:
            response = session.respond(command)
        session.settings.write(command, response, warnings.getvalue())
        if session.has_ended:
            break
    return console.BAD_INPUT if session.has_failed else 0
