"""Imports flow one way, and a name has one meaning."""

import ast
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]
LAYERS = [
    *("options", "result", "optimum", "instantiation", "derivative_free", "runtime", "algebra"),
    *("backends", "proof", "presolve", "sos", "heuristics", "branching", "learning", "search"),
    *("engines", "synthesis", "formats", "api", "foreign", "cli", "__main__"),
]
FILES = {
    ".".join(path.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for package in (ROOT / "sosproof", ROOT / "verifier" / "sosverify")
    for path in package.rglob("*.py")
}


def executed(node):
    """Every node below it, but for what only a type checker reads."""
    is_typing = isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING")
    is_typing = is_typing and not isinstance(node.test, ast.UnaryOp)
    for child in node.orelse if is_typing else ast.iter_child_nodes(node):
        yield child
        yield from executed(child)


NODES = {name: list(executed(ast.parse(path.read_text("utf-8")))) for name, path in FILES.items()}


def imported(name):
    """At the top of the module or inside its functions."""
    for node in NODES[name]:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{name} has a relative import"
            for alias in node.names:
                submodule = f"{node.module}.{alias.name}"
                yield submodule if submodule in FILES else node.module


def test_there_is_no_import_cycle():
    graph = {name: set(imported(name)) & FILES.keys() for name in FILES}
    assert set(TopologicalSorter(graph).static_order()) == FILES.keys()


def test_packages_form_layers():
    for name in FILES:
        if name.startswith("sosproof."):
            used = {m.split(".")[1] for m in imported(name) if m.startswith("sosproof.")}
            assert used <= set(LAYERS[: LAYERS.index(name.split(".")[1]) + 1]), name


def test_no_two_classes_share_a_name():
    nodes = (node for name in FILES if name.startswith("sosproof") for node in NODES[name])
    counts = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert {name for name, count in counts.items() if count > 1} <= {"Tuning"}
