"""Check a certificate, and show its proof step by step.

Exit codes: 0 shown; 2 the certificate is unreadable or invalid; 3 shown, but only conditional.
"""

import argparse
import os
import shutil
import sys
from pathlib import PurePath

from sosproof.cli.commands.certificates import given_certificate
from sosproof.cli.commands.files import output_path
from sosproof.formats.explain.statement import explain
from sosproof.formats.explain.terminal import as_text
from sosproof.runtime.files import write_atomically
from sosverify.errors import InputError, excerpt
from sosverify.readers.source import read_argument

_WIDEST = 110  # columns; longer lines are hard to read


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("certificate", metavar="CERT", help="a certificate, or - for standard input")
    add("--html", metavar="OUT", help="write one self-contained page, with plots; - prints it")
    add("--full", action="store_true", help="abridge no sum and round no number")
    add(
        "--time-limit",
        type=float,
        default=10.0,
        metavar="SECONDS",
        help="for the page's optimizers and bound by order; 0 omits them (default %(default)g)",
    )


def _show(text: str) -> None:
    try:
        print(text, flush=True)
    except BrokenPipeError:  # a pager was closed: the reader has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def execute(arguments: argparse.Namespace) -> int:
    if not arguments.time_limit >= 0:
        raise InputError("the time limit must be a number of seconds, and not negative")
    source = read_argument(arguments.certificate)
    path = None if arguments.html == "-" else output_path(arguments.html, arguments.certificate)
    certificate = given_certificate(source)
    explanation = explain(certificate, arguments.full)
    if arguments.html is None:
        _show(as_text(explanation, min(shutil.get_terminal_size((100, 24)).columns, _WIDEST)))
    else:
        from sosproof.runtime.shield import shielded

        def draw() -> str:
            from sosproof.formats.explain.page import as_page
            from sosproof.formats.explain.survey import survey

            found = survey(certificate, arguments.time_limit)
            return as_page(certificate, explanation, found, PurePath(source.name).name)

        page = shielded(draw)
        if path is None:
            _show(page.encode("ascii", "xmlcharrefreplace").decode().rstrip())
        else:
            write_atomically(path, page)
            print(f"{explanation.headline}. Wrote {excerpt(str(path), 200)}")
    return 3 if certificate.report.assumptions else 0
