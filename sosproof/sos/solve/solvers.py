"""Which solver takes a program in doubles, and what each is likely to cost.

Costs are rough seconds on one core. They come from sizes alone, never from a clock, so that the
same input always takes the same route.
"""

from math import comb

import numpy as np

from sosproof.backends.sdp.multiprecision import DOUBLE
from sosproof.sos.relax.program import Program
from sosproof.sos.relax.sparsity import SparsityPattern
from sosproof.sos.relax.truncations import Size

QUICK = 0  # the level of one solve in doubles; any other is the bits for the central path
PRECISIONS = (DOUBLE, 140, 300, 600)  # each about doubles the last, as a face within a face needs
_IMPORT_COST = 0.2  # of SciPy, which every solver but the central path needs
_FLOPS = 2.5e10  # of one core in a matrix product
_MEMORY_LIMIT = 4e8  # doubles in one copy of a dense program
_SCS_LEAST_ROWS = 800  # with fewer, the interior-point method is as fast and more accurate
_SCS_ROWS_PER_SIDE = 12  # many rows beside the sides mean low degree, where SCS converges fast


def _costs(size: Size) -> dict[str, float]:
    rows = size.rows
    fill = min(rows, size.total(2))
    large = sum(number for side, number in size.sides if side > 16)
    assembly = 2e-3 + 1e-6 * size.total(2) + 2e-5 * rows * large + 1.5e-10 * size.total(4)
    costs = {
        "clarabel": 2e-9 * (size.total(6) + rows * fill * (fill + size.total(2)) / 4),
        "builtin": 0.02 + 18 * (assembly + 3e-8 * rows**2 + rows**3 / 3 / _FLOPS),
    }
    if rows > _SCS_ROWS_PER_SIDE * size.sides[-1][0] and rows > _SCS_LEAST_ROWS:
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


def level_cost(size: Size, level: int) -> float:
    return quick_cost(size) if level == QUICK else max(quick_cost(size), path_cost(size, level))


def starts_on_path(size: Size) -> bool:
    """The central path shows faces and needs no SciPy, so a small program starts with it."""
    return path_cost(size, DOUBLE) < 2 * quick_cost(size) + _IMPORT_COST


def sparse_solver(name: str, program: Program) -> str:
    """For one solve of a large program, which takes an interior-point iterate or a shift."""
    if name != "auto":
        return name
    is_plain = not any(block.factors for block in program.blocks) and len(program.blocks) <= 4
    return "scs" if is_plain and "scs" in _costs(program.size()) else "builtin"


def least_sparse_cost(sparsity: SparsityPattern) -> float:
    """Before the program is built, which for a hopeless one takes long itself."""
    rows = max(comb(len(clique) + 2 * order, 2 * order) for clique, order in sparsity.cliques) / 2
    return 30 * rows**3 / 3 / _FLOPS


def sparse_cost(program: Program) -> float:
    size = program.size()
    if sparse_solver("auto", program) == "scs":
        return _costs(size)["scs"] / 4
    reached = np.array([len(np.unique(block.table.rows)) for block in program.blocks], dtype=float)
    filled = min(size.rows**2, float((reached**2).sum()))
    if filled > _MEMORY_LIMIT:
        return np.inf
    factoring = min(size.rows**3 / 3 / _FLOPS, float((reached**3).sum()) / 1e9)
    return 30 * (1.5e-10 * size.total(4) + 3e-8 * filled + factoring) + 1e-3 * size.total(0)
