import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sosproof.algebra.arrays import from_floats
from sosproof.sos.rationalize.faces import restricted
from sosproof.sos.rationalize.projection import Projection
from sosproof.sos.relax.pivots import choose_pivots
from sosproof.sos.relax.program import Program
from tests.support import examples, problem, program_of, system_of


@pytest.mark.parametrize("on_face", [False, True])
@pytest.mark.parametrize(
    "constraints", [(), ("x^2 + 3*y^2 <= 1", "x >= y"), ("x^2 + x*y + 7*y^2 = 1",)]
)
@examples(4)
@given(seed=st.integers(0, 1000))
def test_projection_is_exact_symmetric_and_idempotent(constraints, on_face, seed):
    text = problem("prove x^4 + y^4 + x*y/3 + y + 5 >= 0", *constraints)
    program, rng = program_of(system_of(text), 4), np.random.default_rng(seed)
    if on_face:
        first, *others = program.blocks
        kernel = rng.integers(1, 5, size=(1, first.side)).astype(object)
        program = Program((restricted(first, kernel), *others), program.rows)
    noise = [rng.normal(size=(block.side, block.side)) for block in program.blocks]
    project = Projection(program, choose_pivots(program))
    grams = project([from_floats(matrix + matrix.T) for matrix in noise])
    assert not program.residual(grams).any()
    for gram, again in zip(grams, project(grams), strict=True):
        assert (gram == gram.T).all()
        assert (gram == again).all()
