"""From a program to an exact solution: solve, and round or shrink to a face, until one works."""

from sosproof.sos.rationalize.faces import reduce_faces
from sosproof.sos.rationalize.rounding import ExactGrams, rationalize
from sosproof.sos.relax.pivots import choose_pivots
from sosproof.sos.relax.program import Program
from sosproof.sos.solve.margin import Empty, Interior, precise_margin
from sosproof.sos.solve.matrices import Matrices
from sosproof.sos.solve.solvers import choose_solver


def solve_quickly(program: Program, solver: str) -> ExactGrams | Empty:
    from sosproof.sos.solve.quick import quick_margin

    if not program.blocks:
        return Empty(certain=True)
    pivots = choose_pivots(program)
    found = quick_margin(Matrices(program, pivots.rows), choose_solver(solver, program.size()))
    if isinstance(found, Empty):
        return found
    return rationalize(program, pivots, found) or Empty(certain=False)


def solve_precisely(program: Program, bits: int) -> ExactGrams | Empty:
    """A face is a guess, so a failure after one is never certain."""
    guessed = False
    while program.blocks:
        pivots = choose_pivots(program)
        found = precise_margin(Matrices(program, pivots.rows), bits)
        if isinstance(found, Empty):
            return Empty(found.certain and not guessed)
        if isinstance(found, Interior):
            return rationalize(program, pivots, found) or Empty(certain=False)
        smaller = reduce_faces(program, found)
        if smaller is None:
            return Empty(certain=False)
        program, guessed = smaller, True
    return Empty(certain=not guessed)
