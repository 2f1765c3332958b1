"""What makes a new process of ours start sooner."""

import gc
import os
import sys
from importlib.machinery import PathFinder
from types import ModuleType

_YOUNG_OBJECTS = 50_000  # between collections: as many as a small command makes, and little memory


def collect_seldom() -> None:
    gc.set_threshold(_YOUNG_OBJECTS)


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
