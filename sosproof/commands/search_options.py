"""The options that every command which searches for certificates takes."""

import argparse

from sosproof.options import (
    ASSUMPTIONS,
    DEFAULT_TIME_LIMIT,
    DEFAULT_TOLERANCE,
    METHODS,
    Options,
    read_tolerance,
)


def add_search_arguments(parser: argparse.ArgumentParser, title: str) -> None:
    add, default = parser.add_argument_group(title).add_argument, "default %(default)s"
    add("--method", default="auto", choices=METHODS, metavar="M", help=", ".join(METHODS))
    add("--order", type=int, metavar="K", help="use only relaxations of this order")
    add("--tolerance", default=DEFAULT_TOLERANCE, metavar="T", help=f"relative ({default})")
    add("--solver", default="auto", metavar="S", help="auto, builtin, clarabel, scs, or CVXPY's")
    add("--time-limit", type=float, default=DEFAULT_TIME_LIMIT, metavar="SECONDS", help=default)
    add("--assume", choices=ASSUMPTIONS, help="skip a reduction's witness: never a proof")


def search_options(arguments: argparse.Namespace) -> Options:
    return Options(
        arguments.method,
        arguments.order,
        read_tolerance(arguments.tolerance),
        arguments.solver.lower(),
        arguments.time_limit,
        arguments.assume,
    )
