"""From a program to an exact solution: solve, and round or shrink to a face, until one works."""

from sosproof.sos.rationalize.faces import reduce_faces
from sosproof.sos.rationalize.rounding import ExactGrams, rationalize
from sosproof.sos.relax.pivots import choose_pivots
from sosproof.sos.relax.program import Program
from sosproof.sos.solve.margin import Empty, Interior, precise_margin, quick_margin
from sosproof.sos.solve.matrices import Matrices
from sosproof.sos.solve.solvers import QUICK


def solve_exactly(program: Program, level: int, solver: str = "auto") -> ExactGrams | Empty:
    """A face is a guess, so a failure after one is never certain."""
    guessed = False
    while program.blocks:
        pivots = choose_pivots(program)
        rows = Matrices(program, pivots.rows)
        found = quick_margin(rows, solver) if level == QUICK else precise_margin(rows, level)
        if isinstance(found, Empty):
            return Empty(found.certain and not guessed)
        if isinstance(found, Interior):
            return rationalize(program, pivots, found) or Empty(certain=False)
        if (smaller := reduce_faces(program, found)) is None:
            return Empty(certain=False)
        program, guessed = smaller, True
    return Empty(certain=not guessed)
