"""Text in the layouts of Macaulay2, SumOfSquares.jl and .py, Drake, Maple and Isabelle."""

from pathlib import Path

import pytest
import sympy

from sosproof.formats.importers import import_certificate
from sosverify import InputError

# The Gram matrix [3 -1/2; -1/2 2] on (x^2, x*y).
FORM = "prove 3*x^4 - x^3*y + 2*x^2*y^2 >= 0"
INDEXED = "prove 3*u1^4 - u1^3*u2 + 2*u1^2*u2^2 >= 0"
BLOCKS = "prove 3*x^4 - x^3*y + 2*x^2*y^2 + 7 >= 0\nsubject to x >= 1"
DISC = "prove y + 1 >= 0\nsubject to x^2 + y^2 <= 1"
WEIGHTS, ROOTS = "{3, 23/12}", "{x^2-(1/6)*x*y, x*y}"
RULE = "     " + "-" * 70
TYPE = "MonomialBasis{Monomial{true}, MonomialVector{true}}"


def one_line(matrix: str, basis: str) -> str:
    return f"GramMatrix{{Float64, {TYPE}}}([{matrix}], {TYPE}(Monomial{{true}}[{basis}]))"


def shown(heading: str, basis: str, *rows: str) -> str:
    return (
        f"{heading} with row/column basis:\n SubBasis{{Monomial}}([{basis}])\n"
        f"And entries in a {len(rows)}\u00d7{len(rows)} SymMatrix{{Float64}}:\n "
        + "\n ".join(rows)
        + "\n"
    )


PAIR = one_line("3.0 -0.5; -0.5 2.0", "x\u00b2, xy")
EXACT = [
    (FORM, f"new SOSPoly from {{ring => S, coefficients => {WEIGHTS}, generators => {ROOTS}}}"),
    (FORM, f"new SOSPoly from {{gens => {ROOTS},\n coefficients => {WEIGHTS}, ring => QQ[x..y]}}"),
    (FORM, f"{WEIGHTS}\n{ROOTS}"),
    (FORM, f"({ROOTS}, {WEIGHTS})"),
    (FORM, f"i4 : s#coefficients\n\no4 = {WEIGHTS}\n\no4 : List\n\no5 = {ROOTS}\n\no5 : List\n"),
    (
        FORM,
        f"o7 = new SOSPoly from {{coefficients => {WEIGHTS}, gene\n{RULE}\n rators => {ROOTS}}}",
    ),
    (FORM, "{.3p53e1, 23/12}\n" + ROOTS),
    (INDEXED, WEIGHTS + "\n{u_1^2-(1/6)*u_1*u_2, u_1*u_2}"),
    (FORM, "| 3    -1/2 |\n| -1/2 2    |\n\n| x2 |\n| xy |\n"),
    (FORM, "| x2 |\n| xy |\n| 3    -1/2 |\n| -1/2 2    |"),
    (FORM, "Q = {-2} | 3    -.5 |\n    {-2} | -.5  2   |\nZ = | x2 xy |"),
    (
        FORM,
        f"o2 = | 3   \n     | -1/2\n{RULE}\n     -1/2 |\n     2    |\n\n              2       2\n"
        "o2 : Matrix QQ  <--- QQ\n\ni3 : sol#Monomials\n\no3 = | x2 |\n     | xy |\n",
    ),
    (INDEXED, "| 3    -1/2 |\n| -1/2 2    |\n\n| u_1^2  |\n| u_1u_2 |"),
    (INDEXED, "| 3    -1/2 |\n| -1/2 2    |\n\n| u1^2 |\n| u1u2 |"),
    ("prove 5*x^20*y^4 >= 0", "| 5 |\n\n| x10y2 |"),
    (FORM, "matrix {{3, -1/2}, {-1/2, 2}}\nmatrix {{x^2}, {x*y}}"),
    (FORM, "map(QQ^2,QQ^2,{{3/1, -1/2}, {-1/2, 2/1}})\nmap(R^2,R^{{-2}},{{x^2}, {x*y}})"),
    (FORM, "Status: solved\n| 3    -1/2 |\n| -1/2 2    |\nbasis:\n| x2 |\n| xy |"),
    (FORM, PAIR),
    (FORM, "GramMatrix{Float64}([3.0 -0.5; -0.5 2.0], Monomial{true}[x^2, xy])"),
    (INDEXED, one_line("3.0 -0.5; -0.5 2.0", "u\u2081\u00b2, u\u2081u\u2082")),
    (
        INDEXED,
        "julia> g = gram_matrix(c)\n" + shown("GramMatrix", "u[1]^2, u[1]*u[2]", "3 -.5", "-.5 2"),
    ),
    (
        BLOCKS,
        f"SparseGramMatrix{{Float64}}(GramMatrix{{Float64}}[{PAIR}, {one_line('7.0;;', '1')}])",
    ),
    (
        BLOCKS,
        "BlockDiagonalGramMatrix with 2 blocks:\n"
        + shown("[1] Block", "1", "7.0")
        + shown("[2] Block", "x^2, x*y", "3.0 -0.5", "-0.5 2.0"),
    ),
    (
        DISC,
        shown("GramMatrix", "1, y, x", ".5 .5 0", ".5 .5 0", "0 0 .5")
        + shown("GramMatrix", "1", ".5"),
    ),
    (
        "prove 2 - x^4 >= 0\nsubject to x^2 <= 1",
        "(1.0)^2 + (-1.0\u00b7x)^2 + (1.0)^2 * (1.0 - x^2)",
    ),
    (
        INDEXED,
        'Q = [[ 3.  -0.5]\n [-0.5  2. ]]\nZ = [<Monomial "u(1)^2">\n <Monomial "u(1) * u(2)">]',
    ),
    (
        INDEXED,
        "[[ 3.0e+00 -5.0e-01]\n [-5.0e-01  2.0e+00]]\n"
        '[<Monomial "u(1)^2"> <Monomial "u(1) * u(2)">]',
    ),
    (INDEXED.replace("u", "u_"), "Q = [[3, -0.5], [-0.5, 2]]\nZ = [u(1)^2, u(1) * u(2)]"),
    (FORM, "Q = [[3, -0.5], [-0.5, 2]]\nZ = [x(0)^2, x(0) * y(0)]"),
    ("prove a_0_1^2 + a_1_0^2 >= 0", "Q = [[1, 0], [0, 1]]\nZ = [a(0,1), a[1, 0]]"),
    ("prove x^2 + 2*y^4 >= 0", "Matrix([\n[x**2],\n[0],\n[2.0*y**4]])"),
    (FORM, "> lprint(sos);\n[3, x^2-1/6*x*y, 0, y^2, 23/12, x*y]"),
]


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize(("problem", "text"), EXACT)
def test_exact_outputs(problem: str, text: str, line_end: str) -> None:
    assert import_certificate(text.replace("\n", line_end), problem)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(encoding: str, tmp_path: Path) -> None:
    (path := tmp_path / "gram.txt").write_text(f"% caf\u00e9\n{PAIR}", encoding=encoding)
    assert import_certificate(path, FORM)


def test_a_column_of_rounded_squares() -> None:
    x, y = sympy.symbols("x y")
    column = sympy.Matrix([(1.732 * x**2 - 0.289 * x * y) ** 2, 1.917 * x**2 * y**2])
    for given in (column, str(column)):
        assert not import_certificate(given, FORM)
        assert import_certificate(given, FORM, repair=True).repair == "projection"


@pytest.mark.parametrize(
    "text",
    [
        "     2   1    2    23      2\n(3)(x  - -x*y)  + (--)(x*y)\n         6         12\n",
        "        2\n(3)(x*y)\n",
        "           2            23\nsos := [3, x  - 1/6 x y, --, x y]\n"
        "                         12\n",
        "[23/12, x y, 3, -1/6 x y +\n     2\n    x ]",
        " x \n\u2500\u2500\u2500\n y ",
    ],
)
def test_two_dimensions_are_refused(text: str) -> None:
    with pytest.raises(InputError, match=r"line \d: .*toString.*lprint"):
        import_certificate(text, FORM)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (shown("GramMatrix", "x^2, x*y", "3.0 \u2026 -0.5", "-0.5 2.0"), "leaves entries out"),
        ("[[3. 0. ... 1.]\n ...\n [1. 0. ... 2.]]", "leaves entries out"),
        (PAIR.replace("MonomialBasis", "ScaledMonomialBasis"), "ScaledMonomial basis"),
        ("{3}\n" + ROOTS, "1 coefficients and 2 generators"),
        ("new SOSPoly from {ring => R}", "expected one SOSPoly"),
        ("Q = [1]\nZ = [w(3)]", r"'w\(3\)' is not a variable"),
        ("((A<0 * R<1) + (R<1 * [x]^2)", "cut short"),
        ("((A<0 * R<1) + (R<1 ? [x]^2))", "column 21: unexpected"),
        ("((A<0 * R<1) + (A<=0 * R<1))", "uses A<=0, but the problem has 0 weak"),
        ("(((A<0 * R<1)) & ((A<0 * R<1)))", "splits into cases"),
    ],
)
def test_unreadable_outputs(text: str, message: str) -> None:
    with pytest.raises(InputError, match=message):
        import_certificate(text, FORM)


@pytest.mark.parametrize(
    ("problem", "text"),
    [
        (FORM, "(((A<0 * R<1) + (R<1 * ((R<3 * [x^2 + ~1/6*x*y]^2) +\n (R<23/12 * [x*y]^2)))))"),
        ("prove t^4 + 3 > 0", 'by (sos "((R<1 + ((R<1/3 * [t^2]^2) + (A<=0 * R<1/3))))")'),
        ("prove 2*u*v <= 5\nsubject to u^2 + v^2 = 5", "((A<0 + (([~1] * A=0) + [~1*u + v]^2)))"),
        ("prove u*v > 0\nsubject to u > 0, v > 0", "(((A<0 * A<1) * R<1) + (A<=0 * R<1))"),
        ("prove u >= 0\nsubject to u^3 >= 0", "(((A<0 * (A<0 * A<0)) * R<1) + (A<=0 * R<1))"),
        (
            "prove u + 2*v + 3*w >= 0\nsubject to u >= 0, v >= 0, w >= 0",
            "((A<0 * R<1) + ((A<=0 * R<1) + ((A<=1 * R<3) + (A<=2 * R<2))))",
        ),
        ("prove 999*u^2 >= 0", "((A<0 * R<1) + " + "([u]^2 + " * 998 + "[u]^2" + ")" * 999),
    ],
)
def test_isabelle(problem: str, text: str) -> None:
    result = import_certificate(text, problem)
    assert (result.status, result.notes) == ("proved", ())


@pytest.mark.parametrize(
    ("problem", "text", "reason"),
    [
        ("prove u^2 >= 1", "((A<0 * R<1) + [u]^2)", "add up to 1,"),
        ("prove u^2 > 0", "((A<=0 * R<1) + [u]^2)", "no term is a positive"),
        ("prove -u^2 >= 0", "((A<0 * R<1) + (R<~1 * [u]^2))", "not positive"),
    ],
)
def test_wrong_refutations(problem: str, text: str, reason: str) -> None:
    result = import_certificate(text, problem, repair=True)
    assert not result
    assert reason in str(result.reason)


@pytest.mark.parametrize(
    ("problem", "text", "remedy"),
    [
        (FORM, "Q = [3 -1/2; -1/2 2]", "--basis"),
        (FORM, "Q = [3 -1/2; -1/2 2]\nZ = [0 2; 1 1]", "vars = "),
        ("prove x >= 0\nsubject to y >= 0, x >= 0", "Q0 = [0]\nQ1 = [1]\nZ = [1]", "as gk"),
        ("prove x >= 0\nsubject to y >= 0, x >= 0", "[1, 1], [0, 1, 0]", "in the order"),
        ("prove x >= 0\nsubject to y >= 0, 2*x >= 0", "((A<0 * R<1) + A<=0)", "its scaling"),
        ("prove a^2 + b^2 + c^2 >= 0", "\u03a3((a - b)**2)/5", ".doit()"),
    ],
)
def test_a_failed_guess_is_named(problem: str, text: str, remedy: str) -> None:
    result = import_certificate(text, problem)
    assert not result
    assert str(result.reason).startswith("a guess failed")
    assert remedy in str(result.reason)


@pytest.mark.parametrize(
    ("problem", "text"),
    [
        ("prove x^2 + 4*x*y + y^2 >= 0", "Q = [1 2; 2 1]"),
        ("prove a^2 + b^2 + c^2 >= 0", "a^2 + 1 = \u03a3a^4"),
    ],
)
def test_no_guess_is_blamed_for_another_fault(problem: str, text: str) -> None:
    result = import_certificate(text, problem)
    assert not result
    assert "guess" not in str(result.reason)
