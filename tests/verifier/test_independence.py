"""The verifier is all that a user must trust, so it uses only gmpy2 and the standard library."""

import ast
import sys

from tests.verifier.builders import ROOT

# The last three could load code that no import statement names.
ALLOWED = {"sosverify", "gmpy2", *sys.stdlib_module_names} - {"importlib", "runpy", "subprocess"}


def imported(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.split(".")[0]
        elif isinstance(node, ast.Name) and node.id in ("__import__", "eval", "exec"):
            yield node.id


def test_the_verifier_imports_only_gmpy2_and_the_standard_library():
    files = (ROOT / "verifier" / "sosverify").rglob("*.py")
    modules = {name for file in files for name in imported(file.read_text("utf-8"))}
    assert "gmpy2" in modules
    assert modules - ALLOWED == set()


def test_a_foreign_import_would_be_found():
    source = "import os, numpy.linalg\ndef f():\n  from sosproof.cli import main\n  __import__('a')"
    assert set(imported(source)) - ALLOWED == {"numpy", "sosproof", "__import__"}
