from dataclasses import replace

import numpy as np
import pytest

from sosproof.backends.sdp import schur
from sosproof.backends.sdp.interior import Iterate
from sosproof.sos.relax.pivots import choose_pivots
from sosproof.sos.solve.matrices import Matrices
from tests.support import problem, program_of, system_of


@pytest.mark.parametrize("trace", [None, 1.0])
def test_the_assembled_complement_is_that_of_the_scaled_constraints(trace):
    """The blocks have one band, several, and too few monomials for any."""
    text = problem("prove x^10 + x*y*z + y + z + 9 >= 0", "x^2 + y^2 + z^2 <= 1", "x^4 <= y")
    program = program_of(system_of(text), 10)
    rows = choose_pivots(program).rows
    standard = Matrices(program, rows).standard(np.ones(len(rows)))
    structure, rng = schur._Structure(replace(standard, trace=trace)), np.random.default_rng(0)
    scalings = [np.eye(s) + rng.normal(size=(n, s, s)) / 4 / s for n, s in structure.shapes]
    spectra = [np.ones(shape) for shape in structure.shapes]
    multipliers = rng.normal(size=len(structure.rhs))
    scaled = structure.scaled(Iterate(scalings, spectra, multipliers, 1.0))
    assert np.allclose(scaled.solve(scaled.apply(scaled.adjoint(multipliers))), multipliers)
