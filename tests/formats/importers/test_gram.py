"""Gram matrices, in each notation."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from flint import fmpq_mat
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from sosproof.formats.importers import import_certificate
from sosproof.formats.importers.semidefinite import form, negative_vector
from sosverify import InputError

PROBLEM = "prove 2*x^4 + 2*x^3*y - x^2*y^2 + 5*y^4 >= 0"
GRAM = np.array([[2.0, -3, 1], [-3, 5, 0], [1, 0, 5]])
BASIS = ["x^2", "y^2", "x*y"]
Z = "\nZ = [x^2; y^2; x*y];"


@pytest.mark.parametrize(
    "text",
    [
        "syms x y;\nQ = [2 -3 1; -3 5 0; 1 0 5]; % Gram" + Z,
        "Q = [2, -3, ...\n 1\n-3, 5, 0\n1, 0, 5]; z = [x^2 y^2 x*y]';",
        "Q = [4 -6 2; -6 10 0; 2 0 10]; D = 2;" + Z,
        "Q = [4 -6 2; -6 10 0; 2 0 10]/2" + Z,
        "Q = [2 -6 2; 0 5 0; 0 0 5]" + Z,
        "Q =\n\n 1.0e+01 *\n\n Columns 1 through 2\n\n .2 -.3\n -.3 .5\n .1 0\n\n Column 3\n\n"
        " .1\n 0\n .5\n\nZ =\n [ x^2 ]\n [ y^2 ]\n [ x*y ]\n",
        "Q = Rational{Int}[2//1 -3//1 1//1; -3//1 5//1 0//1; 1//1 0//1 5//1]" + Z,
        "julia> Q\n3\u00d73 Matrix{Float64}:\n 2.0 -3.0 1.0\n -3.0 5.0 0.0\n 1.0 0.0 5.0\n\n"
        "julia> X\n3-element Vector{Monomial}:\n x\u00b2\n y\u00b2\n xy\n",
        "GramMatrix with row/column basis:\n MonomialBasis([x^2, y^2, x*y])\n"
        "And entries in a 3\u00d73 SymMatrix{Float64}:\n 2.0 -3.0 1.0\n -3.0 5.0 0.0\n 1.0 0.0 5.0",
        "Q = np.array([[2, -3, 1],\n [-3, 5, 0],\n [1, 0, 5]])\nbasis = ['x**2', 'y**2', 'x*y']",
        "Q = [2 -3 1; -3 5 0; 1 0 5]\nZ = [2 0; 0 2; 1 1]",
        "Q = [2 1 -3; 1 5 0; -3 0 5]",
        "x^2,y^2,x*y\n2,-3,1\n-3,5,0\n1,0,5\n",
        "My matrix;;;\n;x^2;y^2;x*y\nx^2;2,0;-3;1\ny^2;-3;5;0\nx*y;1;0;5\n",
        "x^2\t2\t-3\t1\ny^2\t-3\t5\t0\nx*y\t1\t0\t5\n",
    ],
)
def test_notations(text: str) -> None:
    assert import_certificate(text, PROBLEM).verdict == "valid"


def test_binary_files(tmp_path: Path) -> None:
    np.save(tmp_path / "q.npy", GRAM)
    np.savez(tmp_path / "both.npz", Q=GRAM, basis=BASIS)
    savemat(tmp_path / "cells.mat", {"Q": GRAM, "Z": np.array(BASIS, dtype=object)})
    savemat(tmp_path / "chars.mat", {"Q": GRAM, "Z": BASIS})
    savemat(tmp_path / "powers.mat", {"Q": GRAM, "Z": [[2, 0], [0, 2], [1, 1]]})
    assert import_certificate(tmp_path / "q.npy", PROBLEM, basis="x^2, y^2, x*y").verdict == "valid"
    for name in ("both.npz", "cells.mat", "chars.mat", "powers.mat"):
        assert import_certificate(tmp_path / name, PROBLEM).verdict == "valid"


def test_bad_binary_files(tmp_path: Path) -> None:
    np.save(tmp_path / "objects.npy", GRAM.astype(object))
    np.save(tmp_path / "nan.npy", GRAM * np.nan)
    np.save(tmp_path / "complex.npy", GRAM * 1j)
    (tmp_path / "cut.npy").write_bytes((tmp_path / "nan.npy").read_bytes()[:-9])
    (tmp_path / "empty.mat").touch()
    causes = {"objects.npy": "could run code", "nan.npy": "finite", "complex.npy": "real"}
    for name, cause in (causes | {"cut.npy": "damaged", "empty.mat": "not a readable"}).items():
        with pytest.raises(InputError, match=f"{name}: .*{cause}"):
            import_certificate(tmp_path / name, PROBLEM)


@pytest.mark.parametrize(
    "multiplier", ["Q1 = [0.5]\nZ1 = [1]", "Q1 = [1]\nZ1 = [1]\ng1 = (1 - x^2 - y^2)/2"]
)
def test_one_matrix_for_each_constraint(multiplier: str) -> None:
    text = f"Q0 = [1 0 1; 0 1 0; 1 0 1]/2\nZ0 = [1; x; y]\n{multiplier}"
    assert import_certificate(text, "minimize y\nsubject to\nx^2 + y^2 <= 1").lower == -1


def test_a_strict_claim_from_a_large_definite_matrix() -> None:
    names = [f"x{i}" for i in range(14)]
    text = f"Q = {np.eye(15).tolist()}\nZ = [1, {', '.join(names)}]"
    result = import_certificate(text, f"prove 1 + {' + '.join(f'{x}^2' for x in names)} > 0")
    assert '"factor"' in str(result.certificate)


@pytest.mark.parametrize("entry", ["2", "1.000000000000000000000000000001"])
def test_an_indefinite_matrix_gives_a_vector(entry: str) -> None:
    text = f"Q = [1 {entry}; {entry} 1]\nZ = [x; y]"
    result = import_certificate(text, f"prove x^2 + 2*{entry}*x*y + y^2 >= 0")
    assert result.verdict == "invalid"
    assert result.vector is not None
    a, b = map(Fraction, result.vector)
    assert a * a + 2 * Fraction(entry) * a * b + b * b < 0


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(st.lists(st.integers(-9, 9), min_size=8, max_size=8), st.integers(0, 3), st.integers(0, 3))
def test_negativity_below_the_resolution_of_floats(entries: list[int], i: int, j: int) -> None:
    factor = fmpq_mat(2, 4, entries)
    gram = factor.transpose() * factor * 10**40
    assert negative_vector(gram) is None
    gram[i, j] = gram[j, i] = gram[i, j] - 1
    coefficients = gram.charpoly().coeffs()
    is_semidefinite = all(c * (-1) ** k >= 0 for k, c in enumerate(coefficients))
    vector = negative_vector(gram)
    assert is_semidefinite if vector is None else form(gram, vector) < 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Q = [1 2; 3]" + Z, "Q at line 1: the matrix is not square"),
        ("Q = [1 2; 3 4]" + Z, "Z at line 2: the basis has 3 elements"),
        ("Q = [1 2; 3 4" + Z, "not closed"),
        ("Q = [1 NaN; 3 4]" + Z, "row 1, entry 2: 'NaN' is not a finite number"),
        ("x^2,y^2,x*y\n#DIV/0!,-3,1\n-3,5,0\n1,0,5", "row 1, entry 1"),
        ("Q = [1 x; 3 4]" + Z, "'x' is not a number"),
        (f"Q = {np.eye(11).tolist()}\nZ = [w; x]", "'w' is not a variable"),
    ],
)
def test_unreadable_matrices(text: str, message: str) -> None:
    with pytest.raises(InputError, match=message):
        import_certificate(text, PROBLEM)
