"""Imports flow one way."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]
LAYERS = [
    *("options", "result", "optimum", "derivative_free", "runtime", "algebra", "backends", "proof"),
    *("presolve", "sos", "heuristics", "search", "engines", "formats", "api", "cli", "__main__"),
]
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
    for name, path in FILES.items():
        if name.startswith("sosproof.") and (package := name.split(".")[1]) != "result":
            modules = (m for m in imported(path, ast.walk) if m.startswith("sosproof."))
            used = {module.split(".")[1] for module in modules}
            assert used <= set(LAYERS[: LAYERS.index(package) + 1]), name
