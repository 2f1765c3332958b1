"""Proofs of the requirements, once the values are in."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from flint import fmpq, fmpq_mat

from sosproof.algebra.arrays import Floats, from_floats, from_matrix
from sosproof.algebra.ring import degree
from sosproof.proof.nodes import Proof
from sosproof.result import Relaxation
from sosproof.sos.assemble.identity import gram_proof
from sosproof.sos.rationalize.rounding import rationalize
from sosproof.sos.relax.pivots import choose_pivots
from sosproof.sos.relax.sparse import with_target
from sosproof.sos.solve.margin import Interior
from sosproof.sos.system import Inequality
from sosproof.synthesis.convex import Proposal
from sosproof.synthesis.relaxation import Part
from sosproof.synthesis.templates import with_numbers


def assembled(proposal: Proposal, requirement: int) -> Proof | None:
    """From the Gram matrices that came with the values, if they are of the whole requirement."""
    numbers, family, rounded, _ = proposal
    if family is None or rounded is None or rounded.grams is None:
        return None
    for part, grams in zip(family.parts, rounded.grams, strict=True):
        condition = part.condition
        is_plain = condition.is_whole and not part.has_denominator
        if condition.requirement == requirement and is_plain and grams:
            denial = condition.literals[condition.goal]
            system = part.system
            local = system.scaling.to_local(system.ring.lift(with_numbers(denial.left, numbers)))
            goal = {condition.goal: Inequality(local, denial.symbol == ">", degree(local))}
            system = replace(system, inequalities={**system.inequalities, **goal})
            return _identity(replace(part, system=system), rounded.parameters, grams)
    return None


def _identity(part: Part, parameters: Sequence[fmpq], grams: list[Floats]) -> Proof | None:
    claim = from_matrix(part.columns * fmpq_mat([[fmpq(1), *parameters]]).transpose())[:, 0]
    system, goals = part.system, part.system.goals
    *blocks, last = with_target(part.program, -claim).blocks
    one = np.zeros((1, len(system.ring.names)), np.int64)
    last = replace(last, factors=goals, strict=system.is_strict(goals), monomials=one)
    program = replace(part.program, blocks=(*blocks, last))
    if not claim.any() or (deciding := program.deciding_block()) is None:
        return None
    grams = [*grams, np.full((1, 1), float(part.weight) / 4.0 ** int(last.shifts[0]))]
    margin = min(float(np.linalg.eigvalsh(gram)[0]) for gram in grams)
    if not margin > 0:
        return None
    interior = Interior(margin, iter([[from_floats((gram + gram.T) / 2) for gram in grams]]))
    solution = rationalize(program, choose_pivots(program), interior)
    if solution is None or (node := gram_proof(system, solution, deciding)) is None:
        return None
    order = max(int(block.monomials.sum(axis=1).max()) for block in blocks)
    return Proof(node, Relaxation(max(1, order), max(block.side for block in blocks)))
