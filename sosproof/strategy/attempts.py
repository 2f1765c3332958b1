"""One attempt at an identity: a system, a shape, and the precisions to try."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sosproof.assemble.denominator import denominator_proof
from sosproof.assemble.identity import identity_proof
from sosproof.rationalize.rounding import Solution
from sosproof.rationalize.search import solve_precisely, solve_quickly
from sosproof.reduce.system import System
from sosproof.relax.build import build_program
from sosproof.relax.pruning import prune
from sosproof.relax.shapes import Shape, Size
from sosproof.result import Relaxation
from sosproof.solve.solvers import path_cost, quick_cost
from sosproof.solve.wide import DOUBLE
from sosproof.strategy.proofs import Proof

QUICK = 0  # one solve in doubles; every other level is the number of bits for the central path
LEVELS = (QUICK, DOUBLE, 140, 300, 600)
_WIDE_RELUCTANCE = 2  # a larger shape is a better bet than more bits at the same cost


@dataclass(frozen=True)
class Outcome:
    proof: Proof | None  # it may have an open sub-proof, where a denominator vanishes
    is_final: bool  # whether more precision would change nothing


def level_cost(size: Size, level: int) -> float:
    if level == QUICK:
        return quick_cost(size)
    return max(
        quick_cost(size), path_cost(size, level) * (_WIDE_RELUCTANCE if level > DOUBLE else 1)
    )


def attempt(
    system: System, shape: Shape, levels: Sequence[int], solver: str, count: int
) -> Outcome:
    """`count` is the number of hypotheses in scope."""
    quotient = system.quotient.up_to(shape.degree)
    program = prune(build_program(system, quotient, shape))
    relaxation = Relaxation(shape.order, max((block.side for block in program.blocks), default=0))
    for level in levels:
        try:
            found = (
                solve_quickly(program, solver)
                if level == QUICK
                else solve_precisely(program, level)
            )
        except (ArithmeticError, np.linalg.LinAlgError):
            continue  # floats gave out; more bits may not
        if not isinstance(found, Solution):
            if found.certain:
                return Outcome(None, is_final=True)
            continue
        deciding = found.program.deciding_block()
        if deciding is not None:
            if node := identity_proof(system, quotient, found, deciding):
                return Outcome(Proof(node, relaxation), is_final=True)
        elif node := denominator_proof(system, quotient, found, count):
            return Outcome(Proof(node, relaxation), is_final=level == QUICK)
    return Outcome(None, is_final=False)
