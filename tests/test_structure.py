"""Imports flow one way."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]
FILES = {
    ".".join(path.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for package in (ROOT / "sosproof", ROOT / "verifier" / "sosverify")
    for path in package.rglob("*.py")
}


def imported(path, nodes=lambda tree: tree.body):
    for node in nodes(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            for alias in node.names:
                submodule = f"{node.module}.{alias.name}"
                yield submodule if submodule in FILES else node.module


def test_there_is_no_import_cycle():
    graph = {name: set(imported(path)) & FILES.keys() for name, path in FILES.items()}
    assert set(TopologicalSorter(graph).static_order()) == FILES.keys()


def test_packages_form_layers_even_with_their_late_imports():
    graph = {}
    for name, path in FILES.items():
        if name.startswith("sosproof."):
            package = name.split(".")[1]
            modules = (m for m in imported(path, ast.walk) if m.startswith("sosproof."))
            graph.setdefault(package, set()).update({m.split(".")[1] for m in modules} - {package})
    graph["result"].remove("explain")  # Jupyter asks the result itself for its picture
    order = list(TopologicalSorter(graph).static_order())
    stages = ["reduce", "relax", "solve", "rationalize", "assemble", "strategy", "commands"]
    assert [package for package in order if package in stages] == stages
