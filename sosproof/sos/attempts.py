"""One attempt at an identity: a system, a truncation, and the precisions to try."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sosproof.algebra.roots import AlgebraicPoint
from sosproof.backends.sdp.multiprecision import DOUBLE
from sosproof.proof.nodes import Proof
from sosproof.proof.values import Json, length
from sosproof.result import Relaxation
from sosproof.sos.assemble.denominator import denominator_proof
from sosproof.sos.assemble.identity import identity_proof, simple_proof
from sosproof.sos.rationalize.rigid import restrict_if_rigid
from sosproof.sos.rationalize.rounding import ExactGrams
from sosproof.sos.rationalize.search import solve_exactly
from sosproof.sos.rationalize.zeros import restrict_to_zeros
from sosproof.sos.relax.build import build_program
from sosproof.sos.relax.pruning import prune
from sosproof.sos.relax.truncations import Truncation, truncations
from sosproof.sos.solve.solvers import QUICK, starts_on_path
from sosproof.sos.system import System

_SHORT_ENOUGH = 400  # characters: a proof that is read at a glance
_SMALL_ENOUGH = 40  # entries of Gram matrices, for a linear program that takes no noticeable time


@dataclass(frozen=True)
class Attempt:
    proof: Proof | None  # it may have an open sub-proof, where a denominator vanishes
    is_final: bool  # whether more precision would change nothing


def attempt(
    system: System,
    truncation: Truncation,
    levels: Sequence[int],
    solver: str,
    count: int,
    zeros: Sequence[AlgebraicPoint],
) -> Attempt:
    """`count` is the number of hypotheses in scope."""
    system = system.up_to(truncation.degree)
    program = prune(build_program(system, truncation))
    relaxation = Relaxation(truncation.order, max((b.side for b in program.blocks), default=0))
    program = restrict_to_zeros(restrict_if_rigid(program), system, zeros)
    if program.blocks and solver == "auto" and QUICK in levels and starts_on_path(program.size()):
        levels = [DOUBLE, *(level for level in levels if level > DOUBLE)]
    for level in levels:
        try:
            found = solve_exactly(program, level, solver)
        except (ArithmeticError, np.linalg.LinAlgError):
            continue  # floats gave out; more bits may not
        if not isinstance(found, ExactGrams):
            if found.certain:
                return Attempt(None, is_final=True)
            continue
        deciding = found.program.deciding_block()
        if deciding is not None:
            if node := identity_proof(system, found, deciding):
                return Attempt(Proof(node, relaxation), is_final=True)
        elif node := denominator_proof(system, found, count):
            return Attempt(Proof(node, relaxation), is_final=level == QUICK)
    return Attempt(None, is_final=False)


def shortened(system: System, node: Json) -> Json:
    """An identity of simple squares in place of a long proof, if a linear program finds one."""
    if length(node) > _SHORT_ENOUGH:
        for truncation, _ in truncations(system, lambda size: size.total(2) <= _SMALL_ENOUGH):
            raised = system.up_to(truncation.degree)
            program = prune(build_program(raised, truncation))
            deciding = program.deciding_block()
            if deciding is not None and (simple := simple_proof(raised, program, deciding)):
                return min(node, simple, key=length)
    return node
