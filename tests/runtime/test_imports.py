import subprocess
import sys

SCRIPT = """
import sys
from sosproof.runtime.imports import DeferringFinder
sys.meta_path.insert(0, DeferringFinder)
import numpy, scipy.optimize
assert not {"numpy.f2py.rules", "numpy.testing._private", "scipy.spatial._kdtree"} & {*sys.modules}
assert abs(scipy.optimize.minimize(lambda x: (x[0] - 2) ** 2, [0], method="SLSQP").x - 2) < 1e-4
assert numpy.polynomial.Polynomial([1, 2])(3) == 7
"""


def test_what_scipy_does_not_use_is_loaded_only_on_demand():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


STAND_IN = """
import sys
from sosproof.runtime.imports import _FLINT_HOMES, start_lightly
start_lightly()
import flint
types = {name: getattr(flint, name) for name in _FLINT_HOMES}
assert "flint.types.nmod_mat" not in sys.modules
assert flint.nmod_mat([[2]], 5).det() == 2
import flint
assert types.items() <= vars(flint).items()
"""


def test_a_module_that_a_command_defers_is_whole_when_it_is_needed():
    done = subprocess.run([sys.executable, "-c", STAND_IN], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
