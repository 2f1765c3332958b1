"""Which Groebner engine does the work."""

import os

from sosproof.algebra.semialgebraic.buchberger import Buchberger
from sosproof.algebra.semialgebraic.engine import GroebnerEngine
from sosproof.algebra.semialgebraic.msolve import Msolve, find_msolve
from sosverify.errors import InputError

_ENGINE_VARIABLE = "SOSPROOF_ENGINE"
INSTALL_MSOLVE = "larger problems need msolve 0.10 or later: pip install 'sosproof[msolve]'"


def choose_engine() -> GroebnerEngine:
    wanted = os.environ.get(_ENGINE_VARIABLE) or None
    if wanted not in (None, Msolve.name, Buchberger.name):
        raise InputError(f"{_ENGINE_VARIABLE} must be {Msolve.name} or {Buchberger.name}")
    program = None if wanted == Buchberger.name else find_msolve()
    if wanted == Msolve.name and program is None:
        raise InputError(f"msolve was not found; {INSTALL_MSOLVE}")
    return Msolve(program) if program else Buchberger()
