"""The two methods, for programs."""

import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, SupportsFloat

from sosproof.derivative_free.arguments import (
    read_constraints,
    read_max_evaluations,
    read_tolerance,
    read_vector,
)
from sosproof.derivative_free.line_search import line_search
from sosproof.derivative_free.objective import Objective, OutOfEvaluationsError
from sosproof.derivative_free.pattern_search import pattern_search
from sosproof.derivative_free.polyhedron import Polyhedron
from sosproof.derivative_free.projection import onto_polyhedron
from sosproof.derivative_free.search import Search
from sosproof.derivative_free.vectors import Point
from sosverify import InputError

Function = Callable[[tuple[Any, ...]], SupportsFloat]
Numbers = Iterable[SupportsFloat]

# About the square root of the precision of floats, below which they do not locate a smooth minimum.
DEFAULT_TOLERANCE = 1e-8
DEFAULT_MAX_EVALUATIONS = 10_000  # so that a function with no minimum ends the search too


@dataclass(frozen=True)
class SearchResult:
    """The last iterate of a search.

    `point` satisfies every constraint exactly, and `value` is what the function returned there.
    `evaluations` counts the calls of the function. `converged` says that the value is finite and
    that steps within the tolerance made no progress; it is no proof of a minimum.
    """

    point: tuple[Fraction, ...]
    value: float | Fraction
    evaluations: int
    converged: bool


def lucidi_sciandrone_tseng(
    function: Function,
    start: Numbers,
    a: Iterable[Numbers] = (),
    b: Numbers = (),
    *,
    a_eq: Iterable[Numbers] = (),
    b_eq: Numbers = (),
    tolerance: float | Fraction = DEFAULT_TOLERANCE,
    max_evaluations: int = DEFAULT_MAX_EVALUATIONS,
    exact: bool = False,
) -> SearchResult:
    """Minimize `function` locally, subject to a x <= b and a_eq x = b_eq, by line searches.

    `function` gets one tuple: an exactly feasible point as fractions if `exact`, and otherwise the
    floats nearest to it. A nan or an infinity in return counts as no improvement. Floats in the
    data stand for their exact binary values. An infeasible `start` is replaced by the nearest
    feasible point. The search ends when steps no longer than `tolerance` fail, or after
    `max_evaluations` calls.

    Raises `InputError` for malformed or non-finite data, and if no point is feasible.
    """
    polyhedron, point = _read_domain(start, a, b, a_eq, b_eq)
    return _run(line_search, function, polyhedron, point, tolerance, max_evaluations, exact)


def lewis_torczon(
    function: Function,
    start: Numbers,
    a: Iterable[Numbers] = (),
    b: Numbers = (),
    *,
    a_eq: Iterable[Numbers] = (),
    b_eq: Numbers = (),
    tolerance: float | Fraction = DEFAULT_TOLERANCE,
    max_evaluations: int = DEFAULT_MAX_EVALUATIONS,
    exact: bool = False,
) -> SearchResult:
    """Minimize `function` locally, subject to a x <= b and a_eq x = b_eq, by pattern search.

    It only compares values, and never uses their differences. The arguments, the result and the
    errors are those of `lucidi_sciandrone_tseng`.
    """
    polyhedron, point = _read_domain(start, a, b, a_eq, b_eq)
    return _run(pattern_search, function, polyhedron, point, tolerance, max_evaluations, exact)


def _read_domain(
    start: object, a: object, b: object, a_eq: object, b_eq: object
) -> tuple[Polyhedron, Point]:
    point = read_vector("start", start)
    polyhedron = Polyhedron(
        read_constraints("", a, b, len(point)), read_constraints("_eq", a_eq, b_eq, len(point))
    )
    feasible = onto_polyhedron(polyhedron, point)
    if feasible is None:
        solvable = onto_polyhedron(Polyhedron((), polyhedron.equalities), point) is not None
        cause = "inequalities a x <= b" if solvable else "equalities a_eq x = b_eq"
        where = " where a_eq x = b_eq" if solvable and polyhedron.equalities else ""
        raise InputError(f"the polyhedron is empty: the {cause} have no exact solution{where}")
    return polyhedron, feasible


def _run(
    method: Callable[[Search], None],
    function: Function,
    polyhedron: Polyhedron,
    start: Point,
    tolerance: object,
    max_evaluations: object,
    exact: bool,
) -> SearchResult:
    if not callable(function):
        raise InputError(f"function must be callable, not {type(function).__name__}")
    if not exact and any(abs(entry) > sys.float_info.max for entry in start):
        raise InputError("the feasible start is beyond the range of floats; pass exact=True")
    objective = Objective(function, exact, read_max_evaluations(max_evaluations))
    search = Search(objective, polyhedron, start, read_tolerance(tolerance))
    try:
        method(search)
        converged = search.current.level is not None
    except OutOfEvaluationsError:
        converged = False
    last = search.current
    return SearchResult(last.point, last.value, objective.evaluations, converged)
