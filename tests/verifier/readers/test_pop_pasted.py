"""Text from papers, forums and other languages: read as it was meant, refused, or warned of."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sosverify import InputError
from sosverify.readers.pop import parse
from sosverify.readers.source import Source
from tests.verifier.builders import quick, read

DASH, MINUS, TIMES = "\N{EN DASH}", "\N{MINUS SIGN}", "\N{MULTIPLICATION SIGN}"
DASHES = ["-", DASH, MINUS, "\N{HYPHEN}", "\N{NON-BREAKING HYPHEN}"]


def warnings(text):
    return " | ".join(parse(Source(text, "a"))[1])


@pytest.mark.parametrize("dash", DASHES, ids=ascii)
@pytest.mark.parametrize("letter", "eE")
def test_any_dash_is_the_sign_of_an_exponent(dash, letter):
    text = f"prove 2{letter}{dash}3 {dash} 2.{letter}{dash}4 < 0"
    assert (read(text), warnings(text)) == (read("prove 0.0018 < 0"), "")


@pytest.mark.parametrize(
    "number",
    [
        *("1d-6", "2d-3", "2.5D+03", "1.0d0", "1.D-3", "2d3", f"1d{MINUS}6", f"1.5D{DASH}6"),
        *("1.0q0", "1f-6", "2.5f0", "1.0b-3", "0.5f", "1.0L", "2.0d", "1e-6f"),
        *("1.0_8", "2_4", "1._8", "0.125_16", "1.0_dp", "1e-6_wp", "1e-6_8", "1.0d0_dp"),
        *("1e -6", "1e- 6", "1e - 6", "1.5 E-3", "1.5 e3", "1e^-6", "1e^{-6}", "1e(-6)", "1e⁻⁶"),
        *("1.5x10^-3", "1.5 x10^3", "2X10**3", "2x10⁻³", "1.5x10-3", "1.5 x 10^3", "1.5*^-3"),
        *(f"1.5{TIMES}10{MINUS}3", f"2 {TIMES} 10{DASH}3", "2·10-3"),
        *("0x10", "0xFF", "0x1p-3", "0b101", "0o17"),
        *("0.(3)", "0.1(6)", "0·5", "0,5", "1 000", "1'000", "2 1/2", "2½", "5%", "0.333..."),
    ],
    ids=ascii,
)
@pytest.mark.parametrize("pattern", ["prove y^2 + {} > 0", "min y s.t. y >= {}*y - y*z - 1"])
def test_a_number_in_another_spelling_is_refused(number, pattern):
    with pytest.raises(InputError, match="line 1, column"):
        read(pattern.format(number))


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        ("prove d^2 + 1d-6 > 0", 13, "1d-6 could be one number or a product"),
        ("prove x**2.0d0 >= 0", 10, "write the exponent as in 1.5e-6"),
        ("prove 1.0d0 + 1.0d1 > 0", 7, "1.0d0 could be"),
        (f"prove e + 2e{DASH}3 > 0", 11, "one number, and does not use the variable 'e'"),
        ("prove x >= y s.t. x >= 1   y >= 1", 28, "put a comma between them"),
        ("prove x >= y s.t. x >= 1 y >= 1", 26, "a second relation"),
        ("prove x >= y s.t. x>=0y>=0", 23, "a second relation"),
        ("prove x >= y s.t. x >= 2\ty >= 3", 26, "a second relation"),
        ("prove x >= y s.t. x >= 2\xa0\xa0y >= 3", 27, "a second relation"),
        ("prove x >= y s.t. x >= 2 y <= 3", 26, "a second relation"),
        ("prove x >= z s.t. x >= y y >= z", 26, "a second relation"),
        ("prove x >= y s.t. x + y = 1 x >= 0", 29, "a second relation"),
        ("prove x >= y s.t. 0 <= x   y <= 1", 28, "a second relation"),
        ("prove x >= y s.t. x >= 2   -y >= 3", 28, "a second relation"),
        ("prove x >= y s.t. x >= 2   -3*y + x >= 3", 28, "a second relation"),
        ("prove x >= y s.t. x >= 2   (y + 1)^2 >= 3", 28, "a second relation"),
        ("prove x >= y s.t. x >= 2   sqrt(y) >= 3", 28, "a second relation"),
        ("prove x >= y s.t. 0 <= x <= 1 -1 <= y <= 1", 31, "a second relation"),
        ("prove x >= y    x >= 1", 17, "a second relation"),
        ("prove x <= 5 s.t. x <= 3 (2)", 26, "(2) could be a label or a factor"),
        ("prove x <= 5 s.t. x <= 3y^2    (2.1)", 32, "a label"),
        ("prove x <= 5 s.t. x <= 3    (2a)", 29, "a label"),
        ("prove x <= 5 s.t. x <= 3    (budget)", 29, "a label"),
        ("prove x <= 5 s.t. [2] x <= 7", 19, "a label"),
        ("prove x <= 5 s.t. x <= 3   (3-12)", 28, "a label"),
        ("prove x <= 0 s.t. 0 <= x <= 1 - 1 <= y <= 1", 31, "a second relation"),
        ("prove x^{2_1} >= 0", 10, "write the subscript first"),
        ("prove x ** 2_1 >= 0", 12, "write the subscript first"),
        ("prove x^(2)_1 >= 0", 12, "write the subscript before"),
        ("prove (1.5d0)**2 >= 2", 8, "one number or a product"),
        ("prove (2.5d-3)^2 <= 1", 8, "one number or a product"),
        ("prove x^3_2 >= 0", 9, "write the subscript first"),
        ("prove x^{3}_2 >= 0", 12, "write the subscript before"),
        (f"prove x >= 1.5 {TIMES} 10{MINUS}3.", 12, "a power of ten"),
        (f"prove 2.5 {TIMES} 10 {MINUS}3x >= 0", 7, "a power of ten"),
        ("prove x >= 2.5d-3.", 12, "one number or a product"),
        (f"prove f >= 1\U0001d451{MINUS}6", 12, "one number or a product"),
        ("prove x < 0 s.t. x = +-1", 22, "two cases"),
        ("prove that x^2 >= 0", 7, "leave it out"),
        ("variables x; prove x[[1]] <= x[[2]]", 20, "write x1 or x*1"),
        ("prove x > 0 => x^3 > 0", 13, "for an implication"),
    ],
    ids=ascii,
)
def test_what_is_plainly_something_else_is_refused(text, column, cause):
    with pytest.raises(InputError) as caught:
        read(text)
    assert str(caught.value).startswith(f"test.pop: line 1, column {column}: ")
    assert cause in str(caught.value)


@pytest.mark.parametrize(
    ("text", "plain", "warning"),
    [
        ("prove x >= 2 y >= 3", "prove x >= 2*y >= 3", "column 14: a second relation"),
        ("prove 0 <= x y <= 1", "prove 0 <= x*y <= 1", "a second relation"),
        ("prove x >= 2 -y >= 3", "prove x >= 2 - y >= 3", "a second relation"),
        ("prove x != y != z", "prove x != y and y != z", "allows a = c"),
        ("prove d + 2d-3 > 0", "prove 3*d - 3 > 0", "2d-3 could be one number or a product"),
        ("prove 0x1 + x1 > 0", "prove x1 > 0", "another base"),
        ("min 2i + x", "min 2*i + x", "leave out the suffix"),
        ("min 5k", "min 5*k", "leave out the suffix"),
        (f"prove x > 10{MINUS}3", "prove x > 7", "a power of ten"),
        ("prove x > 0.25-100", "prove x > -99.75", "a power of ten"),
        ("min 3·14 + x", "min 42 + x", "one decimal or a product"),
        ("min x^1/2", "min x/2", "a fractional power"),
        ("prove e^2 > 7", "prove e*e > 7", "not the number 2.71828"),
        ("min x + 2*I", "min x + I*2", "not the imaginary unit"),
        ("prove x <= Inf", "prove x <= 1*Inf", "not infinity"),
        ("prove x >= sqrt2", "prove x >= 1*sqrt2", "not a function of 2"),
        ("prove sinx <= x", "prove 1*sinx <= x", "not a function of x"),
        ("prove a2 + b2 >= 2ab", "prove a2 + b2 >= 2*ab", "not the power a^2"),
        ("prove x^2 >= 1 always", "prove x^2 >= always", "a remark starts with #"),
        ("prove x <= 5 kg", "prove x <= 5*kg", "a remark starts with #"),
        ("prove x >= 1 -- y", "prove x >= 1 + y", "a comment starts with #"),
        ("prove x = y +- 1", "prove x = y - 1", "+- is read as a minus"),
        ("prove x <= 3 (ii)", "prove x <= 3*ii", "a label"),
        ("min x s.t.\n1. x >= 0\n2. x <= 1", "min x s.t. x >= 0; 2*x <= 1", "2. could be a label"),
        ("min x s.t.\n- x >= 1\n- y >= 1\n", "min x s.t. -x >= 1; -y >= 1", "read as a minus"),
        ("variables V x; min V(x)", "min V*x", "V(x) is the product V*x"),
        ("variables x i; min x[i]", "min x*i", "not a function or an index"),
        ("prove x + y <= 4 - x + y >= 2", "prove x + y <= 4 - x + y >= 2", "a second relation"),
        ("min y (y - 1)^2 + 1", "min y*(y - 1)^2 + 1", "'y' is read as a factor"),
        ("min x x^2 - x", "min x^3 - x", "'x' and 'x' are read as factors"),
        ("min x s.t.\n2\ty >= 2", "min x s.t. 2*y >= 2", "are read as factors"),
        ("s.t.\n- x >= 0\n- y >= 0\nmin x", "s.t. -x >= 0; -y >= 0; min x", "read as a minus"),
        ("prove a3 + b3 >= a2b", "prove a3 + b3 >= 1*a2b", "not the power a^3"),
        (f"prove x >= 10 {MINUS}3.", "prove x >= 7", "a power of ten"),
        (f"prove x <= 1.5 {TIMES} 103", "prove x <= 154.5", "a power of ten"),
        ("min x^-1/2", "min 1/x/2", "a fractional power"),
        ("prove Σ a^2 >= 0", "prove Σ*a^2 >= 0", "not a sum"),
        ("min 2d1 + 3d2", "min 2*d1 + 3*d2", "one number or a product"),
        ("prove [x] = x", "prove x = x", "[x] is x"),
    ],
    ids=ascii,
)
def test_what_may_be_something_else_is_read_with_a_warning(text, plain, warning):
    assert read(text) == read(plain)
    assert warning in warnings(text)


@pytest.mark.parametrize(
    "text",
    [
        "prove 0 <= 2 x + 3y <= 1",
        "prove a >= 2b >= c",
        "prove a >= 2*b - c >= 0",
        "prove a >= (2 b) >= c",
        "prove a >= 2*sqrt (b) >= c",
        "let f(u) = u^2; prove a >= f (b) >= f (2)",
        "prove x >= 1, s.t. x >= 2,   y >= 1",
        "prove x >= 1 and   y >= 1",
        "prove x   +   y   >=   1   +   z   >=   0",
        "prove a + b + c + 2d - 3 >= 2e - 3 + e",
        "min (2b-3)^2 + (2d-3c)^2",
        "min 2d1 + 3d2 s.t. d1 >= 0",
        "min x1 + 3x10^2",
        "prove (2d-1)^2 + (3d+1)^2 >= (2k+1)^2 - 8k",
        "prove a <= 2x    + z <= b",
        "min 10-2*x + 0.5+100*x^2 + {x}^{2} + 2 alpha",
        "min x s.t.\n- x^2 + 1 >= 0\n",
        "min x s.t.\n1. x + 2. y >= 0",
        "min x^10-6 + 1_000_000 + 0.000_001 + 2·3^2*x + x^3/2",
        f"min 1.5{TIMES}10^-3*x + 2·10⁻³",
        "min 2(3) + (2)(x) + (0.5) x + x^{2} + Sqrt[x] + x^(2) + [x + 1]",
        "min x +-3*y - -x",
        "min x s.t.\n- x <= 1\nx <= 1",
        "min x1 x2 + alpha x1 + alpha",
        "variables a2 inf e; min a2 + inf e",
    ],
    ids=ascii,
)
def test_ordinary_text_gets_no_warning(text):
    assert warnings(text) == ""


SIDES = st.sampled_from(["x", "x + y", "x*y", "(x - 1)^2", "-y", "y^2 - 3*x"])
RELATIONS = st.tuples(
    SIDES, st.sampled_from([">=", "<=", "=", "<", "!="]), SIDES | st.sampled_from(["0", "1", "7"])
).map(" ".join)


@settings(quick, max_examples=200)
@given(RELATIONS, RELATIONS, st.sampled_from([" ", "   ", "\t"]))
def test_a_missing_comma_never_passes_in_silence(first, second, gap):
    try:
        said = warnings(f"minimize x + y subject to {first}{gap}{second}")
    except InputError as error:
        said = str(error)
    else:
        assert gap == " "
    assert "line 1, column" in said
