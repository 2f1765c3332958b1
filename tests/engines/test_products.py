import pytest
from hypothesis import strategies as st

from sosproof.engines.cases import products
from sosproof.engines.cases.products import by_products
from sosverify.polynomial import Polynomial
from sosverify.problem import Relation
from tests.proof.checking import assert_refutes, outcomes, relations, stated

BY_SIGNS = [
    ["x^2 + y^4 < 0"],
    ["x > 0", "y > 0", "x*y <= 0"],
    ["x >= 1", "y >= 1", "x*y < 1"],
    ["2*x <= -6", "x^3 > -27"],
    ["3*x != 0", "x^4 + y^2 <= 0"],
    ["x >= 0", "x > 0", "x >= -1", "x^3 <= 0"],
]
BY_PRODUCTS = [
    ["x > y", "y > z", "(x - y)*(y - z) <= 0"],
    ["0 <= x <= 1", "0 <= y <= 1", "x*y > 1"],
    ["x >= 1", "x*y = 1", "x*y*z > z"],
    ["x^2 + y^2 <= 1", "x^6*y^4 > 1"],
]


@pytest.fixture(params=["exact", "chosen in floats"])
def _columns(request, monkeypatch):
    monkeypatch.setattr(products.Tuning, "exact_columns", 10**6 if request.param == "exact" else 0)


@pytest.mark.usefixtures("_columns")
@pytest.mark.parametrize("texts", BY_SIGNS, ids=", ".join)
def test_the_signs_of_monomials_need_no_products(texts):
    literals, known = stated(*texts)
    assert_refutes(literals, known, by_products(literals, known, 0))


@pytest.mark.usefixtures("_columns")
@pytest.mark.parametrize("texts", BY_PRODUCTS, ids=", ".join)
def test_products_are_added_when_they_are_allowed(texts):
    literals, known = stated(*texts)
    assert by_products(literals, known, 0) is None
    assert_refutes(literals, known, by_products(literals, known, 100))


@pytest.mark.usefixtures("_columns")
@pytest.mark.parametrize(
    "texts",
    [
        ["x >= 0", "y > 0", "x*y <= 0"],
        ["x^3 < 0"],
        ["x != 1", "x^2 <= 0"],
        ["0 <= x <= 1", "0 <= y <= 1", "x*y >= 1"],
        ["0 <= x <= 1", "0 <= y <= 1", "x*y > 1 - 1/10^30"],
    ],
    ids=", ".join,
)
def test_facts_with_a_solution_are_not_refuted(texts):
    literals, known = stated(*texts)
    assert by_products(literals, known, 100) is None


def test_every_refutation_is_accepted():
    def judge(bounds, others):
        literals, known = stated(*bounds, *others)
        if found := by_products(literals, known, 30):
            assert_refutes(literals, known, found)
        return found is not None

    bounds = st.tuples(*(relations(1, (">=", ">", "!="), (x,)) for x in "xy"))
    others = st.lists(relations(2, names=("x", "y")), min_size=2, max_size=4)
    assert sum(outcomes(80, judge, bounds, others)) >= 15


def test_the_product_of_two_linear_facts_is_always_found():
    def judge(first, second):
        denial = Relation(first.left * second.left, "<", Polynomial())
        literals, known = stated(first, second, denial)
        assert_refutes(literals, known, by_products(literals, known, 40))
        return denial.left.degree()

    linear = relations(1, (">=", ">"))
    assert outcomes(50, judge, linear, linear).count(2) >= 20
