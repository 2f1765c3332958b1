"""How a command ends: its exit codes, and errors as one line or one JSON object."""

import argparse
import io
import json
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NoReturn

from sosverify.errors import InputError

BAD_INPUT = 2
INTERNAL_FAILURE = 4
INTERRUPTED = 130


class Parser(argparse.ArgumentParser):
    """Reports bad usage like any other bad input, so that --json covers it too."""

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see '{self.prog} --help')")


def print_json(fields: Mapping[str, object]) -> None:
    print(json.dumps(fields))


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def run(command: Callable[[Sequence[str]], int], arguments: Sequence[str] | None) -> int:
    """Run a command so that no failure shows a traceback, or exits as a verdict would."""
    arguments = sys.argv[1:] if arguments is None else arguments
    if sys.stdout is None:
        print("error: standard output is closed", file=sys.stderr)
        return BAD_INPUT
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        code = command(arguments)
        sys.stdout.flush()
        return code
    except InputError as error:
        code, message = BAD_INPUT, str(error)
    except KeyboardInterrupt:
        code, message = INTERRUPTED, "interrupted"
    except Exception as error:
        code, message = INTERNAL_FAILURE, f"internal failure: {type(error).__name__}: {error}"
    try:
        if "--json" in arguments:
            print_json({"status": "error", "message": message})
        sys.stdout.flush()
    except OSError:
        # The pipe is closed or the disk full; Python would try once more at exit, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        message = "cannot write to standard output"
    print(f"error: {message}", file=sys.stderr)
    return code
