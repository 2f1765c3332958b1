import os

import pytest

from sosproof.algebra.semialgebraic.buchberger import Buchberger
from sosproof.algebra.semialgebraic.msolve import Msolve, find_msolve


@pytest.fixture
def msolve():
    program = find_msolve()
    if program is None:
        assert not os.environ.get("CI"), "continuous integration must test msolve"
        pytest.skip("msolve is not installed")
    return Msolve(program)


@pytest.fixture(params=["msolve", "python-flint"])
def engine(request):
    return request.getfixturevalue("msolve") if request.param == "msolve" else Buchberger()
