"""The frozen certificates, and what the two checkers say of a text."""

import re
from pathlib import Path

from sosverify import InputError, verify
from tests.trust.reference import Outcome

FOLDER = Path(__file__).parents[2] / "certificates"
_ROW = re.compile(r"^\| `([\w-]+)`[ *]*\| (\w+) \| (\w+) \|", re.MULTILINE)
STATED = {
    name: (verdict, status)
    for name, verdict, status in _ROW.findall((FOLDER / "README.md").read_text("utf-8"))
}


def certificate(name):
    return (FOLDER / f"{name}.cert.json").read_text("utf-8")


def places(value):
    """Each (container, key) in a JSON value."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


def verified(text):
    try:
        report = verify(text)
    except InputError:
        return Outcome("unreadable")
    return Outcome(report.verdict, report.status, report.lower, report.upper)
