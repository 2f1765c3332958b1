"""Print the section that makes sosproof a prover in a Why3 configuration.

Append it to ~/.why3.conf, or save it and give the file to 'why3 --extra-config'. It holds the
paths of this installation, so print it again if that moves.
"""

import argparse
import os
import sys
from pathlib import Path

from sosverify import __version__
from sosverify.errors import InputError, excerpt

DRIVER = Path(__file__).parents[1] / "sosproof.drv"
_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n", "\r": r"\r", "\t": r"\t"})


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--certificates",
        type=Path,
        metavar="DIR",
        help="keep each goal's certificate there, with the script that it is about",
    )


def _quoted(text: str) -> str:
    """Why3 reads a value of its configuration so, and then again each word of a command."""
    return f'"{text.translate(_ESCAPES)}"'


def _word(path: Path) -> str:
    text = str(path.absolute())
    if ";" in text or "\n" in text:  # its server splits a request there, whatever the quotes
        shown = excerpt(text, 200)
        raise InputError(f"Why3 cannot pass on a path with a semicolon or a line break: {shown}")
    return _quoted(text.replace("%", "%%"))


def execute(arguments: argparse.Namespace) -> int:
    # -P: no module in the folder where Why3 runs may stand in for one of ours.
    command = f"{_word(Path(sys.executable))} -P -m sosproof smt --time-limit %t"
    if arguments.certificates is not None:
        command += f" --certificates {_word(arguments.certificates)} --keep-scripts"
    fields = {
        "name": "sosproof",
        "version": __version__,
        "driver": str(DRIVER.absolute()),
        "command": f"{command} %f",
    }
    lines = ["", "[prover]", *(f"{key} = {_quoted(value)}" for key, value in fields.items()), ""]
    sys.stdout.buffer.write(os.fsencode("\n".join(lines)))  # a path is bytes, in any locale
    return 0
