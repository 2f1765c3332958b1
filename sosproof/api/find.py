"""`find` and `psd`, for programs that use SymPy."""

import time
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any, Literal

import sympy

from sosproof.formats.arguments import listed
from sosproof.formats.symbolic import Semidefinite
from sosproof.formats.symbolic_synthesis import read_sympy_synthesis
from sosproof.formats.symbolic_unknowns import read_unknowns, solution
from sosproof.options import DEFAULT_TIME_LIMIT, DEFAULT_TOLERANCE, Options, read_tolerance
from sosproof.result import Result
from sosproof.runtime.supervisor import search
from sosverify import document
from sosverify.errors import InputError
from sosverify.found import read_values


def find(
    unknowns: object,
    require: Iterable[object] = (),
    *,
    minimize: object = None,
    maximize: object = None,
    order: int | None = None,
    tolerance: str | float | Fraction = DEFAULT_TOLERANCE,
    solver: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
) -> Result:
    """Find rational values that meet every requirement, with a checked certificate.

    An unknown number is a Symbol. An unknown polynomial is `V = Function("V")(x, y)`, alone or as
    `(V, degree)`, `(V, least degree, degree)` or `(V, [monomials])`. A requirement is a relation
    that must hold for all values of the other symbols, or `Implies(where, relation)`. If the status
    is `found`, `Result.solution` has the values. Errors and Ctrl-C are as for `certify`.
    """
    started = time.monotonic()
    options = Options(
        "auto", order, read_tolerance(tolerance), str(solver).lower(), time_limit, None
    )
    if isinstance(unknowns, str):
        raise InputError("find takes SymPy objects: the text of a problem goes to certify")
    if minimize is not None and maximize is not None:
        raise InputError("give at most one of minimize=... and maximize=...")
    sense: Literal["minimize", "maximize"] = "minimize" if maximize is None else "maximize"
    objective = minimize if maximize is None else maximize
    requirements = [require] if isinstance(require, sympy.MatrixBase) else listed(require)
    sought, goal = read_unknowns(unknowns), None if objective is None else (sense, objective)
    synthesis = read_sympy_synthesis(sought, requirements, goal)
    result, interrupted = search(synthesis, options, started, lambda activity, best: None)
    if result.certificate is not None:
        values = read_values(document.parse(result.certificate)["claim"]["values"], synthesis)
        result = replace(result, solution=solution([term for term, _ in sought], values))
    if interrupted:
        raise KeyboardInterrupt(result)
    return result


def psd(matrix: object) -> Any:
    """The relation that a symmetric SymPy matrix is positive semidefinite, to prove or require."""
    if not isinstance(matrix, sympy.MatrixBase):
        raise InputError(f"psd takes a sympy.Matrix, not {type(matrix).__name__}")
    return Semidefinite(matrix.as_immutable())
