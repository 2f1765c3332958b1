"""The `sosproof` command. Only the module of the chosen subcommand is imported."""

import atexit
import gc
import signal
import sys
from collections.abc import Sequence
from contextlib import redirect_stderr
from importlib import import_module

from sosproof.cli.standard_error import Forgiving
from sosproof.runtime.imports import import_gmpy2, start_lightly
from sosproof.runtime.signals import interruptible

# The module in `sosproof.cli.commands`, and a line of help.
_COMMANDS = {
    "certify": ("certify", "settle a problem and write a certificate"),
    "verify": ("verify", "check a certificate"),
    "infimum": ("infimum", "compute the exact optimum, and whether it is attained"),
    "import": ("import_certificate", "check and convert another tool's certificate"),
    "export": ("export", "write a proof for Coq, SMT-LIB, LaTeX or SymPy"),
    "explain": ("explain", "show a proof step by step"),
    "smt": ("smt", "answer an SMT-LIB script as a solver does"),
    "batch": ("batch", "certify many problems"),
    "why3-config": ("why3_config", "print the section that makes sosproof a prover for Why3"),
}
_SIGNALLED = 128  # plus the signal's number is the exit code, as in a shell


def _chosen(arguments: Sequence[str]) -> str | None:
    """Options may come before the command's name."""
    return next((argument for argument in arguments if argument in _COMMANDS), None)


def _command(arguments: Sequence[str]) -> int:
    from sosverify import __version__, console

    if "-AMPL" in arguments[:2]:
        from sosproof.cli.ampl import execute

        return execute(arguments)
    parser = console.Parser(
        prog="sosproof",
        description="Prove polynomial inequalities and bounds, with exact certificates.",
        epilog="'sosproof STUB -AMPL' solves STUB.nl for AMPL or Pyomo.",
        allow_abbrev=False,
    )
    parser.add_argument("-v", "--version", action="version", version=f"sosproof {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    # A parser is slow to build, and those of other commands are only ever listed.
    for name in [name for name in arguments[:1] if name in _COMMANDS] or _COMMANDS:
        module_name, summary = _COMMANDS[name]
        command = commands.add_parser(name, help=summary, allow_abbrev=False)
        if name == _chosen(arguments):
            module = import_module(f"sosproof.cli.commands.{module_name}")
            command.description = module.__doc__
            module.add_arguments(command)
            command.set_defaults(execute=module.execute)
    parsed, unknown = parser.parse_known_args(arguments)
    if unknown:  # the command's own help is the one that lists what it takes
        parser.prog += f" {_chosen(arguments)}"
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    code: int = parsed.execute(parsed)
    return code


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:  # the process is ours, and its end need not look for garbage
        start_lightly()
        atexit.register(gc.freeze)
    with interruptible() as signals, redirect_stderr(Forgiving(sys.stderr)):
        try:
            import_gmpy2()
            from sosverify import console

            code = console.run(_command, arguments)
        except KeyboardInterrupt:
            code = _SIGNALLED + signal.SIGINT
    return _SIGNALLED + signals[0] if signals else code
