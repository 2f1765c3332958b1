"""What makes a new process of ours start sooner."""

import gc
import os
import sys
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType

_YOUNG_OBJECTS = 50_000  # between collections: as many as a small command makes, and little memory
# SciPy imports these without using them, which takes a third of its time to load.
_SELDOM_USED = {
    *("numpy.f2py", "numpy.ma", "numpy.polynomial", "numpy.testing"),
    *("scipy.linalg._decomp_interpolative", "scipy.spatial"),
}
# Each module of FLINT loads `inspect`, and so `ast`, `dis` and `tokenize`, for these flags alone.
_CODE_FLAGS = {
    "CO_OPTIMIZED": 1,
    "CO_NEWLOCALS": 2,
    "CO_VARARGS": 4,
    "CO_VARKEYWORDS": 8,
    "CO_GENERATOR": 32,
    "CO_COROUTINE": 128,
    "CO_ASYNC_GENERATOR": 512,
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
    _defer("inspect", _CODE_FLAGS, {})
    _defer("flint", {}, _FLINT_HOMES)
    _defer("gettext", {"gettext": str, "ngettext": _untranslated}, {})  # our help is English anyway
    for name in ("ipaddress", "bz2", "lzma"):  # of `pathlib`, and of `argparse`'s `shutil`
        _defer(name, {}, {})


def _untranslated(one: str, many: str, count: int) -> str:
    return one if count == 1 else many


def _defer(name: str, values: Mapping[str, object], homes: Mapping[str, str]) -> None:
    """Stand in for a module until more is asked of it than values, or names from its submodules."""
    if name in sys.modules or (spec := PathFinder.find_spec(name)) is None:
        return

    def attribute(wanted: str) -> object:
        if wanted == "__path__":  # `from` asks whether it is a package
            raise AttributeError(wanted)
        if wanted not in homes and sys.modules.get(name) is stand_in:
            del sys.modules[name]
        return getattr(import_module(homes.get(wanted, name)), wanted)

    sys.modules[name] = stand_in = ModuleType(name)
    vars(stand_in).update(values, __spec__=spec, __getattr__=attribute)
    if spec.submodule_search_locations:
        stand_in.__path__ = spec.submodule_search_locations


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
