from hypothesis import given
from hypothesis import strategies as st

from sosproof.presolve.cliques import chordal_cliques
from tests.support import examples


def test_a_path_keeps_its_edges_and_a_cycle_gets_triangles():
    path = [(i, i + 1) for i in range(5)]
    assert sorted(chordal_cliques(path)) == path
    assert [len(clique) for clique in chordal_cliques([*path, (0, 5)])] == [3] * 4


@examples(100)
@given(st.lists(st.sets(st.integers(0, 9), min_size=1, max_size=3), max_size=14))
def test_the_cliques_are_maximal_and_cover_every_group(groups):
    cliques = list(map(set, chordal_cliques(groups)))
    assert all(any(group <= clique for clique in cliques) for group in groups)
    assert not any(a <= b for a in cliques for b in cliques if a is not b)
