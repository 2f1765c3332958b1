"""Search in doubles: simple points, and local optimization from random starts."""

import itertools
import warnings
from collections.abc import Iterator

import numpy as np

from sosproof.algebra.arrays import Floats, Indices
from sosproof.heuristics.discrete import hop
from sosproof.heuristics.nonlinear import NEARLY_FEASIBLE, NonlinearProgram

FAR_AWAY = 1e6
_SIMPLE_VALUES = (0.0, 1.0, -1.0, 2.0, -2.0, 0.5, -0.5, 3.0, -3.0)
_SPREADS = (1.0, 1.0, 3.0, 0.3, 1.0, 10.0, 1.0, 100.0)
_ITERATIONS = 200
_RANK_TOLERANCE = 1e-9


def simple_points(nlp: NonlinearProgram, count: int) -> Iterator[Floats]:
    """Small numbers and the ends of the ranges: all combinations of a few, then random ones."""
    scaling, generator = nlp.scaling, np.random.default_rng(0)
    choices = []
    for centre, exponent, ends in zip(scaling.centre, scaling.exponents, nlp.box.T, strict=True):
        users = np.ldexp(np.subtract(_SIMPLE_VALUES, float(centre)), -np.clip(exponent, -500, 500))
        values = np.clip([users[0], *ends[np.isfinite(ends)], *users[1:], 0, 1, -1], *ends)
        choices.append(list(dict.fromkeys(values.tolist())))
    depth = int(count ** (1 / nlp.size))
    yield from map(np.array, itertools.product(*(values[:depth] for values in choices)))
    for k in range(1, len(_SIMPLE_VALUES)):
        yield np.array([values[k % len(values)] for values in choices])
    for _ in range(count // 2):
        picks = generator.integers(generator.integers(2, 12), size=nlp.size)
        yield np.array([values[k % len(values)] for values, k in zip(choices, picks, strict=True)])


def random_starts(nlp: NonlinearProgram, count: int, seed: int) -> Iterator[Floats]:
    generator = np.random.default_rng(seed)
    low, high = nlp.box
    bounded = np.isfinite(low) & np.isfinite(high)
    for spread in itertools.islice(itertools.cycle(_SPREADS), count):
        point = generator.normal(size=nlp.size) * spread
        point = np.where(point < low, low + np.abs(point), point)
        point = np.where(point > high, high - np.abs(point), point)
        point[bounded] = generator.uniform(low[bounded], high[bounded])
        yield point


def descend(nlp: NonlinearProgram, start: Floats, floor: float) -> Floats:
    """A local minimizer; or the first feasible point that is far away, or lower than `floor`."""
    point = _slide(nlp, start, floor)
    moved = hop(nlp, point)
    return point if moved is point else _slide(nlp, moved, floor)


def _slide(nlp: NonlinearProgram, start: Floats, floor: float) -> Floats:
    from scipy.optimize import minimize

    evaluator, last = nlp.evaluator, [start]
    split = 1 + len(nlp.equations)

    def watch(point: Floats) -> None:
        if not np.isfinite(evaluator.values(point)).all():
            raise StopIteration
        last[0] = point.copy()
        is_low = evaluator.values(point)[0] < floor and nlp.violation(point) < NEARLY_FEASIBLE
        if is_low or np.abs(point).max() > FAR_AWAY:
            raise StopIteration

    def constraint(kind: str, rows: slice | Indices) -> dict[str, object]:
        return {
            "type": kind,
            "fun": lambda x: evaluator.values(x)[rows],
            "jac": lambda x: evaluator.jacobian(x)[rows],
        }

    if nlp.equations:
        start = last[0] = _towards_equations(nlp, start)
    rows = _independent_equations(nlp, start)
    constraints = [constraint("eq", rows)] * bool(len(rows))
    constraints += [constraint("ineq", slice(split, None))] * bool(nlp.inequalities)
    if len(rows) == nlp.size:
        return start
    with warnings.catch_warnings(action="ignore"):
        try:
            found = minimize(  # type: ignore[call-overload]
                lambda x: evaluator.values(x)[0],
                start,
                jac=lambda x: evaluator.jacobian(x)[0],
                method="SLSQP" if constraints else "L-BFGS-B",
                constraints=constraints,
                callback=watch,
                options={"maxiter": _ITERATIONS + 10 * nlp.size, "ftol": 1e-14},
            )
        except StopIteration:
            return last[0]
    return found.x if np.isfinite(found.x).all() and np.abs(found.x).max() < FAR_AWAY else last[0]


def _towards_equations(nlp: NonlinearProgram, point: Floats) -> Floats:
    """Damped Gauss-Newton steps of least norm."""
    evaluator = nlp.evaluator
    for _ in range(_ITERATIONS // 4):
        residual = nlp.split(evaluator.values(point))[1]
        jacobian = nlp.split(evaluator.jacobian(point))[1]
        if not np.isfinite(jacobian).all() or not 1e-14 < np.abs(residual).max() < np.inf:
            break
        step = np.linalg.lstsq(jacobian, residual, rcond=1e-12)[0]
        point = point - step / max(1.0, float(np.linalg.norm(step) / (1 + np.linalg.norm(point))))
    return point


def _independent_equations(nlp: NonlinearProgram, point: Floats) -> Indices:
    """SLSQP stops at once if the equations' gradients are dependent."""
    jacobian = nlp.split(nlp.evaluator.jacobian(point))[1]
    return 1 + independent_rows(jacobian)


def independent_rows(matrix: Floats) -> Indices:
    """A well-conditioned set of rows that spans the rest."""
    from scipy.linalg import qr

    if not matrix.size or not np.isfinite(matrix).all():
        return np.zeros(0, dtype=np.int64)
    _, triangle, order = qr(matrix.T, mode="economic", pivoting=True)
    pivots = np.abs(np.diagonal(triangle))
    return np.sort(order[: np.count_nonzero(pivots > _RANK_TOLERANCE * pivots[0])]).astype(np.int64)
