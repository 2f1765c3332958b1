"""Bounds that hold whichever way a disjunction goes.

After n steps that each add 1 or 2, the sum is at most 2n. With no atom for "at most 2", learned
clauses could say so only path by path.
"""

from collections import defaultdict
from collections.abc import Iterator

from gmpy2 import mpq

from sosproof.algebra.integral import primitive
from sosproof.learning.atoms import Atoms
from sosproof.learning.clauses import ONE, Addend, Clause, ClauseStore
from sosverify.polynomial import Polynomial


def hull(store: ClauseStore, disjunction: int) -> Iterator[Clause]:
    """For each form that every alternative bounds from below: the lemmas, and then the bound."""
    atoms = store.atoms
    ends = [_lower_ends(atoms, part) for part in atoms.alternatives(disjunction)]
    for form in ends[0] if ends else ():
        if all(form in found for found in ends):
            least = min(found[form][0] for found in ends)
            bound = atoms.sign(form - Polynomial.constant(least), ">=")
            for _, literal, weight in (found[form] for found in ends):
                if literal != bound:
                    addends = [Addend(weight, (literal,)), Addend(ONE, (-bound,))]
                    yield store.add([literal, -bound], addends)
            yield (bound,)


def _lower_ends(atoms: Atoms, alternative: int) -> dict[Polynomial, tuple[mpq, int, mpq]]:
    """Of each form: the end, the literal, and the weight that makes that form - end >= 0."""
    ends = defaultdict(list)
    for literal in atoms.conjuncts(alternative):
        relation = atoms.relations.get(literal)
        if relation and relation.symbol != "!=" and relation.left.degree():
            content, form, value = primitive(relation.left)
            for side in (1, -1) if relation.symbol == "=" else (1,):
                ends[form.scaled(side)].append((side * value, literal, side / content))
    return {form: max(found) for form, found in ends.items()}
