"""`certify`, for programs."""

import time
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from sosproof.formats.arguments import read_arguments
from sosproof.options import DEFAULT_TIME_LIMIT, DEFAULT_TOLERANCE, Options, read_tolerance
from sosproof.result import Result
from sosproof.runtime.supervisor import search
from sosverify.readers import read_any


def certify(
    problem: object = None,
    subject_to: Iterable[object] = (),
    *,
    minimize: object = None,
    maximize: object = None,
    method: str = "auto",
    order: int | None = None,
    tolerance: str | float | Fraction = DEFAULT_TOLERANCE,
    solver: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    assume: str | None = None,
    scheduler: str | None = None,
) -> Result:
    """Settle a problem, and return the answer with a certificate that the verifier has checked.

    `problem` is the text of a problem, a path to one, a SymPy relation to prove, or a SymPy
    expression to minimize; `minimize` and `maximize` take an expression instead. `subject_to` lists
    SymPy relations. `scheduler` is the address of a Dask cluster for branch and bound. Raises
    `InputError` for bad input. On Ctrl-C, the best answer so far is the argument of the
    `KeyboardInterrupt`. A problem in text may have `find`; for SymPy, there is `sosproof.find`.
    """
    started = time.monotonic()
    options = Options(
        method, order, read_tolerance(tolerance), str(solver).lower(), time_limit, assume, scheduler
    )
    read, warnings = read_arguments(problem, subject_to, minimize, maximize, read_any)
    result, interrupted = search(read, options, started, lambda activity, best: None)
    result = replace(result, warnings=warnings + result.warnings)
    if interrupted:
        raise KeyboardInterrupt(result)
    return result
