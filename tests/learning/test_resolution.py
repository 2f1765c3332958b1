from itertools import combinations, product

import pytest

from sosproof.learning.resolution import refutation


def pigeonhole(holes):
    rows = [range(1 + i * holes, 1 + (i + 1) * holes) for i in range(holes + 1)]
    apart = [(-b, -a) for column in zip(*rows, strict=True) for a, b in combinations(column, 2)]
    return [*map(tuple, rows), *apart]


CLAUSES = {
    "pigeons": pigeonhole(4),
    "units": [(1,), (-1,)],
    "a chain": [(1,), (-1, 2), (-2, 3), (-3,)],
    "all": [tuple(sorted(signs)) for signs in product((1, -1), (2, -2), (3, -3))],
}


@pytest.mark.parametrize("name", CLAUSES)
def test_each_chain_is_unit_propagation_on_what_came_before(name):
    known = set(CLAUSES[name])
    chains = refutation([(98, 99), *CLAUSES[name], (-98,)])
    for clause, antecedents in chains:
        true = {-literal for literal in clause}
        for antecedent in antecedents:
            assert antecedent in known
            left = [literal for literal in antecedent if -literal not in true]
            assert len(left) == (antecedent is not antecedents[-1])
            true.update(left)
        known.add(clause)
    assert chains[-1].clause == ()
    used = {antecedent for chain in chains for antecedent in chain.antecedents}
    assert {chain.clause for chain in chains[:-1]} <= used
