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


def add_time_limit(parser: argparse._ActionsContainer, purpose: str) -> None:
    parser.add_argument(
        "--time-limit",
        type=float,
        default=DEFAULT_TIME_LIMIT,
        metavar="SECONDS",
        help=f"{purpose} (default %(default)g)",
    )


def add_tolerance(parser: argparse._ActionsContainer, purpose: str) -> None:
    explanation = f"{purpose}, relative (default %(default)s)"
    parser.add_argument("--tolerance", default=DEFAULT_TOLERANCE, metavar="T", help=explanation)


def add_search_arguments(parser: argparse.ArgumentParser, title: str) -> None:
    group = parser.add_argument_group(title)
    add = group.add_argument
    add(
        "--method",
        type=str.lower,
        default="auto",
        choices=METHODS,
        metavar="M",
        help=", ".join(METHODS),
    )
    add("--order", type=int, metavar="K", help="use only relaxations of this order")
    add_tolerance(group, "between the bounds on an optimum")
    add("--solver", default="auto", metavar="S", help="auto, builtin, clarabel, scs, or CVXPY's")
    add_time_limit(group, "then the best answer so far is kept")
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
