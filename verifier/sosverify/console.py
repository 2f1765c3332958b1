"""How a command ends: its exit codes, and errors as one line or one JSON object."""

import argparse
import contextlib
import errno
import io
import json
import os
import re
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NoReturn

from sosverify import limits
from sosverify.errors import InputError

BAD_INPUT = 2
INTERNAL_FAILURE = 4
INTERRUPTED = 130
_NO_ROOM_OR_READER = (errno.EPIPE, errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class _SetLimitFactor(argparse.Action):
    def __call__(self, parser: object, namespace: object, value: object, _: object = None) -> None:
        limits.set_limit_factor(str(value))


class Parser(argparse.ArgumentParser):
    """Takes --limit-factor, and reports bad usage as bad input, so that --json covers it too."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self._negative_number_matcher = re.compile(r"-\.?[0-9]")  # -1/3 and -1e-6 are values too
        self.add_argument(
            "--limit-factor",
            action=_SetLimitFactor,
            default=argparse.SUPPRESS,
            metavar="N",
            help="multiply every limit on the size of input by N",
        )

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
    inherited = os.environ.get(limits.FACTOR_VARIABLE)
    try:
        try:
            return command(arguments)
        finally:
            os.environ.pop(limits.FACTOR_VARIABLE, None)
            os.environ.update({} if inherited is None else {limits.FACTOR_VARIABLE: inherited})
            sys.stdout.flush()
    except (Exception, KeyboardInterrupt) as error:
        code, message = _ending(error)
    try:
        if "--json" in arguments:
            print_json({"status": "error", "message": message})
        sys.stdout.flush()
    except OSError:
        # Python would try once more at exit, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    with contextlib.suppress(OSError):
        print(f"error: {message}", file=sys.stderr)
    return code


def _ending(error: BaseException) -> tuple[int, str]:
    if isinstance(error, InputError):
        return BAD_INPUT, str(error)
    if isinstance(error, KeyboardInterrupt):
        return INTERRUPTED, "interrupted"
    if isinstance(error, MemoryError):
        return INTERNAL_FAILURE, "out of memory"
    if isinstance(error, OSError) and error.errno in _NO_ROOM_OR_READER:
        return BAD_INPUT, f"cannot write the output: {error.strerror}"
    return INTERNAL_FAILURE, f"internal failure: {type(error).__name__}: {error}"
