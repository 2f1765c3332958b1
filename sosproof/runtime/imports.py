"""What makes a new process of ours start sooner."""

import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType

_YOUNG_OBJECTS = 50_000  # between collections: as many as a small command makes, and little memory
# SciPy imports these without using them, which takes a third of its time to load.
_SELDOM_USED = {
    *("numpy.f2py", "numpy.ma", "numpy.polynomial", "numpy.testing"),
    *("scipy.linalg._decomp_interpolative", "scipy.spatial"),
}
# The exact engines use these, and FLINT's other types take as long again to load.
_FLINT_HOMES = {
    **{x: f"flint.types.{x}" for x in ("acb", "arb", "arb_poly", "fmpz", "fmpq", "fmpq_mat")},
    **{x: f"flint.types.{x}" for x in ("fmpq_poly", "fmpq_mpoly")},
    "fmpq_mpoly_ctx": "flint.types.fmpq_mpoly",
    "ctx": "flint.pyflint",
}


def collect_seldom() -> None:
    gc.set_threshold(_YOUNG_OBJECTS)


class DeferringFinder:
    """On `sys.meta_path`, it has a module that is seldom used run only when it is."""

    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name in _SELDOM_USED else None
        if spec and spec.loader:
            from importlib.util import LazyLoader

            spec.loader = LazyLoader(spec.loader)
        return spec


def start_lightly() -> None:
    """For a command's own process, in which a small problem takes less time than the imports."""
    collect_seldom()
    if "flint" in sys.modules or (spec := PathFinder.find_spec("flint")) is None:
        return

    def attribute(wanted: str) -> object:
        """It stands in for the package until something without a known home is asked of it."""
        if wanted not in _FLINT_HOMES and sys.modules.get("flint") is stand_in:
            del sys.modules["flint"]
        return getattr(import_module(_FLINT_HOMES.get(wanted, "flint")), wanted)

    sys.modules["flint"] = stand_in = ModuleType("flint")
    path = spec.submodule_search_locations
    vars(stand_in).update(__spec__=spec, __path__=path, __getattr__=attribute)


def import_gmpy2() -> None:
    """It loads `importlib.metadata`, and so `email` and `zipfile`, to ask for its own version.

    That takes a quarter of a small command, and the answer is the name of a folder beside it.
    """
    spec, name = PathFinder.find_spec("gmpy2"), "importlib.metadata"
    if name in sys.modules or not (spec and spec.origin and os.path.isfile(spec.origin)):
        return
    beside = os.listdir(os.path.dirname(os.path.dirname(spec.origin)))
    records = [x for x in beside if x.startswith("gmpy2-") and x.endswith(".dist-info")]
    if len(records) == 1:
        version = records[0].removeprefix("gmpy2-").removesuffix(".dist-info")
        sys.modules[name] = stand_in = ModuleType(name)
        vars(stand_in).update(version=lambda package: version)
        try:
            import gmpy2  # noqa: F401
        except (ImportError, AttributeError):  # it wants more now: the ordinary import will do
            pass
        finally:
            del sys.modules[name]
