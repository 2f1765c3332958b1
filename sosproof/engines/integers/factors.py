"""The polynomials whose signs decide those of the nonlinear hypotheses, or nearly so."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache

from flint import fmpq_mpoly

from sosproof.algebra.integral import primitive
from sosproof.algebra.ring import Ring, content
from sosproof.engines.integers.case import Case
from sosverify.polynomial import Polynomial, monomial_degree


def factors(case: Case) -> list[Polynomial]:
    """First those of a product that is not zero, as one side of their split often fails at once.

    Then those that serve most hypotheses, and of these the simplest.
    """
    counts, nonzero = Counter[Polynomial](), set[Polynomial]()
    for left, symbol, _ in reversed(case.whole(">=", "=")):
        if left.degree() > 1:
            _, form, value = primitive(left)
            exact, near = _factors(form)
            counts.update(dict.fromkeys([*exact, *near], 1))
            nonzero.update(exact if value > 0 or (value and symbol == "=") else ())
    return sorted(
        counts, key=lambda p: (p not in nonzero, -counts[p], sum(map(abs, p.terms.values())))
    )


@lru_cache(maxsize=1024)
def _factors(form: Polynomial) -> tuple[list[Polynomial], list[Polynomial]]:
    """The proper factors, and the asymptotes."""
    ring, degree = Ring(tuple(sorted(form.names()))), form.degree()
    highest = Polynomial(term for term in form.terms.items() if monomial_degree(term[0]) == degree)
    whole = ring.lift(form)

    def proper(found: Iterable[fmpq_mpoly]) -> list[Polynomial]:
        return [ring.lower(p / content(p)) for p in found if p.total_degree() < degree]

    return proper(p for p, _ in whole.factor()[1]), proper(_asymptotes(whole, ring.lift(highest)))


def _asymptotes(whole: fmpq_mpoly, highest: fmpq_mpoly) -> Iterator[fmpq_mpoly]:
    """Each factor of the highest terms, moved to account for the next: xy + x + y has x + 1."""
    for factor, _ in highest.factor()[1]:
        quotient, rest = divmod(whole, factor)
        other = quotient % factor
        if other.total_degree() == rest.total_degree() > 0:
            yield factor + rest.leading_coefficient() / other.leading_coefficient()
        else:
            yield factor
