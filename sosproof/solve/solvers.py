"""Which solver takes a program in doubles, and what each is likely to cost.

Costs are rough seconds on one core. They come from sizes alone, never from a clock, so that the
same input always takes the same route.
"""

from collections.abc import Callable

import numpy as np

from sosproof.relax.shapes import Size
from sosproof.solve import external, schur
from sosproof.solve.standard import Answer, Standard
from sosproof.solve.wide import DOUBLE

_FLOPS = 2.5e10
_MEMORY_LIMIT = 4e8  # doubles in one copy of a dense program
_SCS_ROWS_PER_SIDE = 12  # many rows beside the sides mean low degree, where SCS converges fast


def check_solver(name: str) -> None:
    """Raise `InputError` if the solver cannot be used."""
    if name not in ("auto", "builtin", "clarabel", "scs"):
        external.require_cvxpy_solver(name)


def _costs(size: Size) -> dict[str, float]:
    rows, blocks = size.rows, size.total(0)
    fill = min(rows, size.total(2))
    large = sum(number for side, number in size.sides if side > schur.KRONECKER_SIDE)
    assembly = 2e-4 * blocks + 2e-5 * rows * large + 1.5e-10 * size.total(4)
    costs = {
        "clarabel": 2e-9 * (size.total(6) + rows * fill * (fill + size.total(2)) / 4),
        "builtin": 0.02 + 18 * (assembly + 3e-8 * rows**2 + rows**3 / 3 / _FLOPS),
    }
    if rows > _SCS_ROWS_PER_SIDE * size.sides[-1][0] and rows > 1500:
        costs["scs"] = 1000 * (1e-9 * size.total(3) + 1e-7 * size.total(2))
    return costs


def choose_solver(name: str, size: Size) -> str:
    costs = _costs(size)
    return min(costs, key=costs.__getitem__) if name == "auto" else name


def quick_cost(size: Size) -> float:
    """Of building a program, solving it once in doubles and rounding."""
    return 0.01 + 5e-4 * size.total(0) + 1e-5 * size.total(2) + min(_costs(size).values())


def path_cost(size: Size, bits: int) -> float:
    """Of following the central path, through a few facial reductions."""
    rows, entries = size.rows, size.total(2)
    limbs = 1 if bits == DOUBLE else bits / 20
    if rows * entries * limbs > _MEMORY_LIMIT:
        return np.inf
    step = (
        5e-4 + (rows**2 * entries / 2 + 4 * rows * size.total(3)) / _FLOPS + 1e-8 * rows * entries
    )
    return 0.02 + 1e-3 * size.total(0) + 40 * step * limbs * bits / DOUBLE / (1 + (limbs > 1))


def solve(
    standard: Standard, name: str, is_enough: Callable[[float, float], bool]
) -> Answer | None:
    """None if the solver gave no finite numbers."""
    answer: Answer | None
    if name == "builtin":
        answer = schur.solve(standard, is_enough)
    elif name == "clarabel":
        answer = external.clarabel(standard)
    elif name == "scs":
        answer = external.scs(standard)
    else:
        answer = external.through_cvxpy(standard, name)
    if answer is None or not all(
        np.isfinite(a).all() for a in (*answer.blocks, answer.multipliers)
    ):
        return None
    return answer
