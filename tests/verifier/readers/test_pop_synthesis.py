"""`diff`, `at`, `is psd`, `find` and `require` in the problem language."""

import re

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from sosverify import InputError, limits
from sosverify.readers import read_any, read_problem
from sosverify.readers.source import Source
from sosverify.synthesis import Unknown
from tests.verifier.builders import expression, quick, read

FIND = "variables x y\nfind V = polynomial(x, y; degree 2), c\nrequire V >= c\n"
VALUES = {"V": expression("x^2*y + y"), "c": expression("3")}


def warnings(text):
    return read_any(Source(text, "test.pop"))[1]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("prove diff(x^3*y, x) > 0", "prove 3*x^2*y > 0"),
        ("prove Diff[diff(x^3*y, x), y] > 0", "prove 3*x^2 > 0"),
        ("prove at(x - 2*y, x = y, y = x) > 0", "prove y - 2*x > 0"),
        ("prove at(diff(x^2, x), x = 3) > diff(at(x^2, x = 3), x)", "prove 6 > 0"),
        ("let D(p) = diff(p, x)*y; prove D(D(x^2)) > D(y)", "prove 2*y^2 > 0"),
        ("let f(u) = at(u + x, x = 1); prove f(x*y) > 0", "prove y + 1 > 0"),
        ("let f(u) = at(diff(x^2, x), x = u); prove f(3) > f(y)", "prove 6 > 2*y"),
        ("let f(u) = diff(at(y^2, y = u), x); prove f(x) > 0", "prove 2*x > 0"),
        ("let D(p) = diff(p, x); let E(p) = D(p*y); prove E(x^2) > 0", "prove 2*x*y > 0"),
        ("prove diff(x^2*sqrt(y), x) > 0", "prove 2*x*sqrt(y) > 0"),
        ("let f(u) = diff(x*abs(u), x); prove f(y) > 0", "prove abs(y) > 0"),
        ("prove at(x^2, x = 1/x) > 0", "prove (1/x)^2 > 0"),
    ],
)
def test_without_unknowns_diff_and_at_are_computed_at_once(written, meant):
    assert read(f"variables x y; {written}") == read(f"variables x y; {meant}")


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("let D(p) = diff(p, x)*y; require D(V) > D(x^2 + c*x)", "2*x*y^2 > 2*x*y + 3*y"),
        ("require at(V, x = y, y = x) > at(V, x = c)", "y^2*x + x > 10*y"),
        ("require diff(diff(V, y), x) > diff(at(V, y = x), x)", "2*x > 3*x^2 + 1"),
        ("require diff(at(x^2, x = V), y) > 0", "2*y*(x^2 + 1)^2 > 0"),
        ("require at(V, x = V) > 0", "(x^2*y + y)^2*y + y > 0"),
        ("let W(u) = at(V, x = u); require W(W(1)) > 0", "4*y^3 + y > 0"),
        ("require at(V, x = x/(1 + y^2)) > 0", "(x/(1 + y^2))^2*y + y > 0"),
        ("require at(V, x = max(x, 0)) > 0", "max(x, 0)^2*y + y > 0"),
        ("require abs(V - x) <= c*V", "abs(x^2*y + y - x) <= 3*(x^2*y + y)"),
        ("require -x + y - V <= c*(x + 1) or V = 0", "-x - x^2*y <= 3*x + 3 or x^2*y + y = 0"),
        ("require c > 0 where -x + y <= V <= c", "3 > 0 s.t. y - x <= x^2*y + y <= 3"),
        ("require c > 0 where x > 0, y > 0, require c < 4", "3 > 0 s.t. x > 0; y > 0"),
        ("require c > 0 where 0 < x < 1, y > 0", "3 > 0 s.t. 0 < x < 1; y > 0"),
        ("require c > 0 where x > 0, let f = 1", "3 > 0 s.t. x > 0"),
        ("REQUIRE: c > 0\n  Where\n  x > 0 or y > 0", "3 > 0 s.t. x > 0 or y > 0"),
        ("require c > y; integer x; binary y", "3 > y; integer x; binary y"),
    ],
)
def test_a_requirement_with_values_is_the_problem_that_it_means(written, meant):
    assert read(FIND + written).problems(VALUES)[1] == read(f"variables x y; prove {meant}")
    assert warnings(FIND + written) == ()


def test_a_derivative_may_be_in_a_numerator():
    problem = read(FIND + "require diff(V, x)*x/(1 + x^2) > 0").problems(VALUES)[1]
    assert [d.term() for d in problem.definitions] == ["(2*x^2*y)/(x^2 + 1)"]


def test_an_undefined_term_excludes_points_from_its_own_requirement_only():
    synthesis = read(FIND + "let g = 1/x; require g > c where sqrt(y) > 1; require V > 1; max c")
    assert [len(problem.definitions) for problem in synthesis.problems(VALUES)] == [0, 2, 0]
    text = "_div1 > c where _sqrt2 > 1; here _div1 = (1)/(x), _sqrt2 = sqrt(y)"
    assert (str(synthesis.requirements[1]), str(synthesis.objective)) == (text, "c")


def _operations(inner):
    variables = st.sampled_from("xy")
    return st.one_of(
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*"), inner),
        st.builds("diff({} + y*x, {})".format, inner, variables),
        st.builds("at({} - x*y, {}={})".format, inner, variables, inner),
        st.builds("at({} + x*y, y={}, x={})".format, inner, inner, inner),
        st.builds("{}({})".format, st.sampled_from("DS"), inner),
    )


@quick
@given(st.recursive(st.sampled_from(["V", "c", "x", "y", "2"]), _operations, max_leaves=6))
def test_nested_operations_agree_with_sympy(text):
    x, y = sympy.symbols("x y")
    names = {"x": x, "y": y, "V": x**2 * y + y, "c": sympy.Integer(3), "diff": sympy.diff}
    names["at"] = lambda p, **put: p.xreplace({names[name]: u for name, u in put.items()})
    names["D"], names["S"] = lambda p: p.diff(x) * y, lambda p: p.xreplace({x: y, y: p})
    meant = expression(str(sympy.expand(sympy.parse_expr(text, names))))
    functions = "let D(p) = diff(p, x)*y; let S(p) = at(p, x = y, y = p)\n"
    assert read(f"{FIND}{functions}require {text} > 0").problems(VALUES)[1].goal.left == meant
    assert read(f"let V = x^2*y + y; let c = 3; {functions}min {text}").goal.polynomial == meant


@pytest.mark.parametrize(
    ("written", "unknown"),
    [
        ("", Unknown("p")),
        ("= polynomial(y, x)", Unknown("p", ("y", "x"))),
        ("= polynomial(x; degree 0)", Unknown("p", ("x",), 0, 0)),
        ("= polynomial(x; degree 2..10)", Unknown("p", ("x",), 2, 10)),
        ("= Polynomial(x; Degree 2 .. 2)", Unknown("p", ("x",), 2, 2)),
        ("= polynomial(x; degree 2..)", Unknown("p", ("x",), 2)),
        (
            "= polynomial(x; monomials x², 1, x*x)",
            Unknown("p", ("x",), monomials=((("x", 2),), ())),
        ),
    ],
)
def test_templates(written, unknown):
    text = f"find: a  b, p {written}, require a + b + p >= 0"
    assert read(text).unknowns == (Unknown("a"), Unknown("b"), unknown)
    assert warnings(text) == ()


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("prove [[x, 1], [1,2]] is psd", "x*_v1^2 + 2*_v1*_v2 + 2*_v2^2 >= 0"),
        ("let M = [[1, 0],\n [0, x]]; let N = M; prove N IS PSD", "_v1^2 + x*_v2^2 >= 0"),
        ("let M(u) = [[0, 1/u], [1/u, 0]]; prove M(x) is psd", "2*(1/x)*_v1*_v2 >= 0"),
        (
            "let M = [[x, 0], [0, 0]]; prove M is psd or [[0, 0], [0, -x]] is psd",
            "x*_v1^2 >= 0 or -x*_v4^2 >= 0",
        ),
        ("let M = [[1, 0], [0, 1]]; let f(M) = M; prove f(x) > 0", "x > 0"),
    ],
)
def test_a_matrix_is_read_as_its_quadratic_form(written, meant):
    assert read(written).goal == read(f"prove {meant}").goal
    assert warnings(written) == ()


def test_the_variables_of_a_quadratic_form_are_new_and_real():
    problem = read("integer _v1; prove [[_v1, 0], [0, 1]] is psd")
    assert (problem.variables, problem.integers) == (("_v1", "_v2", "_v3"), ("_v1",))


def test_a_hessian_is_symmetric():
    rows = "[[diff(diff(p, x), x), diff(diff(p, x), y)], [diff(diff(p, y), x), c]]"
    synthesis = read(f"{FIND}let H(p) = {rows}; require H(V) is psd")
    problem = synthesis.problems(VALUES)[1]
    assert (synthesis.variables, problem.variables) == (("x", "y"), ("x", "y", "_v1", "_v2"))
    assert problem.goal.left == expression("2*y*_v1^2 + 4*x*_v1*_v2 + 3*_v2^2")


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        ("let f(x) = diff(x^2, @x)", "'x' is a parameter here"),
        ("let f(x) = at(y, @x = 1)", "'x' is a parameter here"),
        ("prove @diff(1/x, x) > 0", "needs a polynomial in 'x'"),
        ("let g = floor(x); prove @at(g, x = 1) > 0", "needs a polynomial in 'x'"),
        ("let D(p) = diff(p, x); prove @D(sqrt(x)) > 0", "needs a polynomial in 'x'"),
        ("let g = @diff(abs(x), x); prove g > 0", "needs a polynomial in 'x'"),
        ("prove at(x, x = 1, @x = 2) > 0", "'x' is given twice"),
        ("prove at(x, x@) > 0", "expected '=' and a value"),
        ("prove at(x, x = 0@,5) > 0", "could mean two things"),
        ("prove diff(x, x@, 2) > 0", "expected the form diff(p, x)"),
        ("prove at(x @> 0, x = 1) > 0", "expected the form at(p, x = u"),
        ("prove diff(x, @2) > 0", "expected a variable's name"),
        ("prove diff(x, @abs(x)) > 0", "a variable's name alone"),
        ("let g = x; prove diff(x, @g) > 0", "'g' is not a variable"),
        ("variables x; prove diff(x, @y) > 0", "not among the declared"),
        ("prove @[[1, x], [y, 1]] is psd", "(1, 2) and (2, 1) differ"),
        ("prove @[[1, 0], [0]] is psd", "not square"),
        ("prove @[[1,5, 0], [0, 1]] is psd", "not square"),
        ("prove [[1, 0], @0] is psd", "to start a row"),
        ("prove [[1, 0], [0, 1@)] is psd", "to end the row"),
        ("prove [[1, 0], [0, 1]@) is psd", "to end the matrix"),
        ("prove [[1, 0], [0, 1]] @>= 0", "expected 'is psd'"),
        ("prove [[1, 0], [0, 1]] @is positive", "expected 'is psd'"),
        ("let M = [[1, 0], [0, 1]]; prove 2*@M is psd", "'M' is a matrix"),
        ("prove x > 0 subject to [[x, 0], [0, 1]] @is psd", "can only be proved or required"),
        ("prove [[1 -2] [-2 -1]] @is psd", "put commas between entries"),
        ("let M = [[a b]\n[b a]]; prove M @is psd", "put commas between entries"),
        ("let V = x^2; prove diff(V, @t) + diff(V, t) <= 0", "nothing depends on 't'"),
        ("find c\nrequire c*x <= -1 where x >= 1 and\n@require c >= 1", "is not complete"),
        ("find c; require c >= b where b >= 0, @binary b", "holds in every requirement"),
        ("find V; require V@(-x) >= x", "could mean two things"),
        ("prove diff(x + x^2, x)@(0) = 0", "could mean two things"),
        ("prove 2*(at(x^2, x = x + 1))@(0) = 0", "could mean two things"),
        ("let h = diff(3*x, x); let g = h; prove x g@(0) = 0", "could mean two things"),
        ("let D(p) = diff(p, x); prove D(x + x^2)@(0) = 0", "could mean two things"),
        ("find V; let s(p) = p(x + 1); let t(q) = s(q); require @t(V) = 1", "after a parameter"),
        ("let gap(p, q) = (p - q)(0); prove @gap(diff(x^3, x), 1) = 0", "after a parameter"),
        ("find c; require c >= x; require c >= x, @integer x", "holds in every requirement"),
        ("find V; require diff(@V, x)*x <= 0", "'V' is no function of 'x'"),
        ("let V = x^2; prove at(@v, x = 1) <= 0", "'v' is no function of 'x'"),
        ("let p(t) = -t^3; prove diff(p(x), @t) >= 0", "nothing depends on 't'"),
        ("find V = polynomial(x, y; monomials x @y)", "',' before the next"),
        ("@require x > 0", "needs a 'find' before it"),
        ("find @c", "needs a 'require'"),
        ("find c, @d; require c + d - d > 0; maximize d", "no requirement uses the unknown 'd'"),
        ("@prove x > 0; find c", "write 'require'"),
        ("@subject to x > 0\nfind c\nrequire c > 0", "write 'require ... where"),
        ("find @where", "cannot be the name of an unknown"),
        ("find @abs", "cannot be the name of an unknown"),
        ("variables x; find @x", "already a variable"),
        ("find @x = polynomial(x)", "already a variable"),
        ("let g = 1; find @g", "already defined"),
        ("find A; require A > @\N{GREEK CAPITAL LETTER ALPHA}", "looks like 'A'"),
        ("find p = @x^2", "expected a template"),
        ("find p = polynomial(x, @x)", "given twice"),
        ("find p = polynomial(x, degree @4)", "to end a template"),
        ("find p = polynomial(x; @4)", "expected 'degree' or 'monomials'"),
        ("find p = polynomial(x; degree @2.5)", "expected a degree"),
        ("find p = polynomial(x; degree @-1)", "expected a degree"),
        ("find p = polynomial(x; degree @10001)", "past the limit"),
        ("find p = polynomial(x; degree 4..@2)", "least degree must come first"),
        ("find p = polynomial(x; monomials 1, @2*x)", "expected a monomial"),
        ("find p = polynomial(x; monomials @(x + 1))", "expected a monomial"),
        ("find p = polynomial(x; monomials @-x)", "expected a monomial"),
        ("find p = polynomial(x; monomials @y)", "expected a monomial"),
        *(
            (FIND + marked, cause)
            for marked, cause in [
                ("find @c", "already an unknown"),
                ("let @c = 1", "already an unknown"),
                ("integer @c", "already an unknown"),
                ("find p = polynomial(@c)", "'c' is not a variable"),
                ("require diff(V, @c) > 0", "'c' is not a variable"),
                ("require V@(0, 0) = 0", "use at(p, x = ...)"),
                ("require c@(1) = 0", "could mean two things"),
                ("require @diff(abs(V), x) > 0", "needs a polynomial in 'x'"),
                ("require @diff(at(V, y = 1/x), x) > 0", "needs a polynomial in 'x'"),
                ("require 1@/c > 0", "the unknown 'c' is in a divisor"),
                ("require c > 0 where @sqrt(diff(V, x)) > 0", "the unknown 'V' is in a divisor"),
                ("let f(u) = mod(x, u); require @f(c) > 0", "the unknown 'c' is in a divisor"),
                ("require c > 0 where [[V, 0], [0, 1]] @is psd", "can only be proved or required"),
                ("require c > 0 where 0 <= x@, y <= 1", "could mean two things"),
                ("require c > 0 where x > 0 or y > 0@, x < 1", "a comma beside 'or'"),
                ("require c > 0 where x < 1@, x > 0 or y > 0", "a comma beside 'or'"),
                ("require c > 0 where x > 0@,5 > y", "could mean two things"),
                ("require c > 0 where y > 0, x > 0@,5 > y", "could mean two things"),
                ("require c > 0 where x >= 1   @y >= 1", "a second relation could start here"),
                ("require c > 0, @x > 0", "expected 'require'"),
                ("@prove x > 0", "write 'require'"),
                ("require c > 0 @subject to x > 0", "write 'require ... where"),
                ("@maximize c*x", "depends on the variable 'x'"),
                ("@minimize at(V, x = 0)", "depends on the variable 'y'"),
                ("@minimize abs(c)", "must be a polynomial in the unknowns"),
            ]
        ),
    ],
)
def test_an_error_names_its_place_and_its_cause(marked, cause):
    lines = marked.partition("@")[0].split("\n")
    place = f"line {len(lines)}, column {len(lines[-1]) + 1}: "
    with pytest.raises(InputError, match=f"{place}.*{re.escape(cause)}"):
        read(marked.replace("@", ""))


def test_an_unknown_may_be_used_after_where_alone():
    assert read("find r; require x < 1 where x^2 <= r; maximize r").sense == "maximize"


@pytest.mark.parametrize("body", ["V + x", "g + x"])
def test_a_parameter_does_not_reach_into_an_unknown(body):
    (warning,) = warnings(f"{FIND}let g = 2*V; let f(x) = {body}; require f(0) > 0")
    assert warning.endswith("'x' is the variable, not the parameter")


def test_a_caller_without_a_use_for_unknowns_refuses_them():
    with pytest.raises(InputError, match=r"test\.pop: a problem with 'find' cannot be used here"):
        read_problem(Source(FIND, "test.pop"))


WORDS = ["find", "require", "where", "diff", "at", "polynomial", "degree", "monomials", "is", "psd"]


@pytest.mark.parametrize("word", WORDS)
@pytest.mark.parametrize(
    "text",
    [
        "variables x W psd2; prove x W psd2 >= W(x + 1) subject to\nW x >= 0\nW - x + W = 1",
        "let W(a, b) = a - b; prove 2 W(x, y) >= 0 subject to W(y, x) > 0",
        "let W = 2; let f(W) = x W; prove [[f(y)]] W >= 0 subject to W x = 3",
    ],
)
def test_no_word_is_reserved(text, word):
    problem, plain = (read(text.replace("W", name)) for name in (word, "W"))
    back = {word: expression("W")}
    statements = (problem.goal, *problem.constraints)
    assert [part.substitute(back) for part in statements] == [plain.goal, *plain.constraints]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("diff(x, x)*(x + 1)(x - 1)", "x^2 - 1"),
        ("diff(x^2, x) + square(x)(x + 1)", "2*x + x^2*(x + 1)"),
        ("scaled(x) + square(diff(x^2, x))", "x*(x + 1) + 4*x^2"),
    ],
)
def test_other_brackets_are_still_factors(written, meant):
    functions = "variables x; let square(p) = p^2; let scaled(p) = p(x + 1)\n"
    assert read(f"{functions}min {written}").goal.polynomial == expression(meant)


def test_a_declaration_may_follow_a_requirement_on_its_own_line():
    synthesis = read("variables n\nfind c\nrequire c >= n\ninteger n")
    assert synthesis.requirements[0].symbolic.integers == ("n",)


def test_a_declared_variable_may_be_called_find_beside_unknowns():
    synthesis = read("find c\nvariables find\nrequire c >= 2*find")
    assert synthesis.variables == ("find",)


def test_words_of_english_keep_their_old_readings():
    assert str(read("variables is psd; prove 2 is psd > 0").goal) == "2*is*psd > 0"
    assert str(read("minimize x subject to find x = 1").constraints[0]) == "find*x = 1"
    with pytest.raises(InputError, match="'where' is not a keyword"):
        read("prove x > 0 where x > 1")


def test_many_requirements_in_many_variables_are_past_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "STEPS", 0)
    text = f"variables {' '.join(f'x{k}' for k in range(1000))}; find c" + "; require c > 0" * 1000
    with pytest.raises(InputError, match="past the limit"):
        read_any(Source(text, "test.pop"))
