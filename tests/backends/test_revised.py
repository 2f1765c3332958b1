from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from sosproof.backends.lp.revised import RevisedSimplex
from sosverify.problem import SIGNS
from tests.support import examples

TERMS = st.dictionaries(st.sampled_from("xyzw"), st.integers(-3, 3).filter(bool).map(mpq))
ROWS = st.tuples(TERMS, st.integers(-3, 3).map(mpq), st.sampled_from([">", ">=", ">=", "="]))


@examples(150)
@given(st.lists(st.tuples(ROWS, st.integers(0, 12)), max_size=14))
def test_each_check_ends_in_a_model_or_in_a_false_sum(moves):
    simplex, rows = RevisedSimplex(), []
    for row, kept in moves:
        del rows[kept:]
        simplex.retract(len(rows))
        rows.append(row)
        time = len(rows) - 1
        weights = simplex.impose(simplex.constraint(*row), time, time) or simplex.conflict()
        if weights is None:
            model = simplex.model()
            for terms, constant, symbol in rows:
                value = constant + sum(c * model[x] for x, c in terms.items())
                assert (value > 0) - (value < 0) in SIGNS[symbol]
            continue
        assert all(w > 0 or rows[k][2] == "=" for k, w in weights.items())
        assert not any(sum(w * rows[k][0].get(x, 0) for k, w in weights.items()) for x in "xyzw")
        total = sum(w * rows[k][1] for k, w in weights.items())
        assert total < 0 or (total == 0 and any(rows[k][2] == ">" for k in weights))
        rows.pop()
