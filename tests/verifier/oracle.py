"""Random polynomials, as elements of a SymPy ring and as the verifier's own."""

from gmpy2 import mpq
from hypothesis import strategies as st
from sympy import QQ, ring

from sosverify.polynomial import Polynomial

RING, X, Y, Z = ring("x y z", QQ)

elements = st.dictionaries(
    st.tuples(*[st.integers(0, 2)] * 3),
    st.builds(QQ, st.integers(-3, 3), st.integers(1, 3)),
    max_size=4,
).map(RING.from_dict)


def ours(element):
    return Polynomial(
        (tuple((name, k) for name, k in zip("xyz", powers, strict=True) if k), mpq(str(c)))
        for powers, c in element.terms()
    )
