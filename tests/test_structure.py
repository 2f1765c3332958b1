"""No module imports, at its top level, one that leads back to it."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]
FILES = {
    ".".join(path.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for package in (ROOT / "sosproof", ROOT / "verifier" / "sosverify")
    for path in package.rglob("*.py")
}


def imported(path):
    for node in ast.parse(path.read_text("utf-8")).body:
        if isinstance(node, ast.ImportFrom):
            for alias in node.names:
                submodule = f"{node.module}.{alias.name}"
                yield submodule if submodule in FILES else node.module


def test_there_is_no_import_cycle():
    graph = {name: set(imported(path)) & FILES.keys() for name, path in FILES.items()}
    assert set(TopologicalSorter(graph).static_order()) == FILES.keys()
