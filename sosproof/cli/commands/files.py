"""The arguments that say where a command reads and writes."""

import argparse
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from sosproof.options import Options
from sosproof.runtime.files import is_same_file, require_writable
from sosproof.runtime.signals import Overdue, within
from sosverify import console
from sosverify.errors import InputError, excerpt
from sosverify.problem import Problem
from sosverify.readers import read_problem
from sosverify.readers.source import Source, read_argument

_LEAST_READING_SECONDS = 2.0  # so that a short time limit hides no mistake in the problem

Stated = TypeVar("Stated")
Reading = Callable[[Source], tuple[Stated, tuple[str, ...]]]  # `read_problem`, or `read_any`


def add_problem_arguments(parser: argparse.ArgumentParser) -> None:
    given = parser.add_mutually_exclusive_group(required=True)
    given.add_argument(
        "file",
        nargs="?",
        metavar="FILE",
        help="a problem (.pop, .lp, .mps, .nl, .smt2, .json), or - for standard input",
    )
    given.add_argument("-e", dest="text", metavar="TEXT", help="an inline problem")


def add_output_arguments(parser: argparse.ArgumentParser, certificate_help: str) -> None:
    parser.add_argument("-o", "--output", metavar="CERT", help=certificate_help)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def given_problem(file: str) -> Problem:
    """Warnings about it are printed."""
    return _parsed(_problem_file(file), read_problem)


def problem_in_time(
    arguments: argparse.Namespace, options: Options, read: Reading[Stated]
) -> Stated | str:
    """The problem of `add_problem_arguments`, or the reason why there is none to search."""
    inline = arguments.file is None
    source = Source(arguments.text, "-e") if inline else _problem_file(arguments.file)
    return parsed_in_time(source, options, read)


def parsed_in_time(source: Source, options: Options, read: Reading[Stated]) -> Stated | str:
    try:
        with within(max(options.seconds, _LEAST_READING_SECONDS)):
            return _parsed(source, read)
    except Overdue:
        return f"the time limit of {options.time_limit:g} s was reached while reading the problem"


def _parsed(source: Source, read: Reading[Stated]) -> Stated:
    problem, warnings = read(source)
    console.print_warnings(warnings)
    return problem


def _problem_file(name: str) -> Source:
    try:
        return read_argument(name)
    except InputError as error:
        if os.path.isdir(name):
            raise InputError(f"{error}; for many problems, use 'sosproof batch'") from None
        if not os.path.exists(name) and re.search(r"[<>=^]|^(?:prove|m..imize) ", name):
            raise InputError(f"{error}; the text of a problem goes after -e") from None
        raise


def output_path(name: str | None, *inputs: str | None) -> Path | None:
    """A place that can be written, and that is none of the command's inputs."""
    if name is None:
        return None
    if name in ("", "-"):
        raise InputError("the output needs the name of a file")
    path, shown = Path(name), excerpt(name, 200)
    if name.endswith(("/", os.sep)):
        raise InputError(f"cannot write {shown}: it is a folder")
    require_writable(path)
    sources = (0 if given == "-" else given for given in inputs if given is not None)
    if path.is_file() and any(is_same_file(path, source) for source in sources):
        raise InputError(f"writing {shown} would overwrite an input: choose another name")
    return path
