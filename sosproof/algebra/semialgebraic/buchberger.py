"""The engine for small problems: Buchberger's algorithm and linear algebra on FLINT."""

import sys
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, count, takewhile

from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly, fmpz, fmpz_mat, nmod_mat

from sosproof.algebra.quotient import Combination, Quotient
from sosproof.algebra.ring import Exponents, coefficient_matrix, degree, homogenized, space, support
from sosproof.algebra.semialgebraic.engine import NO_SOLUTIONS, GroebnerEngine, Solutions
from sosproof.algebra.semialgebraic.polynomials import composed, dimension

_PRIME = 2**61 - 1  # a rank modulo it says when an exact kernel is worth computing


class _Complete(Quotient):
    """A whole Groebner basis, with a look at the clock before each reduction."""

    def __init__(self, equations: Sequence[fmpq_mpoly], tick: Callable[[], object]) -> None:
        self._tick = tick
        super().__init__(equations[0].context(), equations, sys.maxsize)

    def _insert(self, origin: Combination) -> None:
        self._tick()
        super()._insert(origin)


class _Algebra:
    """The quotient by an ideal with finitely many zeros, as a vector space."""

    def __init__(self, quotient: Quotient) -> None:
        self._quotient = quotient
        standard = chain.from_iterable(takewhile(bool, map(quotient.standard_monomials, count())))
        self._standard = list(standard)
        self.size = len(self._standard)

    def columns(self, polynomials: Iterable[fmpq_mpoly]) -> fmpq_mat:
        reduced = list(map(self._quotient.normal_form, polynomials))
        return coefficient_matrix(reduced, self._standard)

    def multiplication(self, element: fmpq_mpoly) -> fmpq_mat:
        return self.columns(element * self._quotient.monomial(m) for m in self._standard)

    def squarefree_eliminant(self, variable: fmpq_mpoly) -> fmpq_mpoly:
        coefficients = _squarefree(self.multiplication(variable).charpoly()).coeffs()
        return sum((c * variable**k for k, c in enumerate(coefficients)), variable * 0)


def _squarefree(polynomial: fmpq_poly) -> fmpq_poly:
    return polynomial // polynomial.gcd(polynomial.derivative())


def _kernel(polynomials: Sequence[fmpq_mpoly]) -> list[list[fmpz]]:
    """The linear relations among them."""
    rows = coefficient_matrix(polynomials, support(polynomials)).tolist()
    whole = [fmpq_mat([row]).numer_denom()[0].entries() for row in rows]
    if nmod_mat(whole, _PRIME).rank() == len(polynomials):
        return []
    kernel, nullity = fmpz_mat(whole).nullspace()
    return list(kernel.transpose().tolist()[:nullity])


class Buchberger(GroebnerEngine):
    name = "python-flint"

    def basis(self, equations: Sequence[fmpq_mpoly]) -> list[fmpq_mpoly]:
        return _Complete(equations, self.seconds_left).basis()

    def eliminate(self, equations: Sequence[fmpq_mpoly], count: int) -> list[fmpq_mpoly]:
        """Lexicographically, and homogenized first: that keeps the degrees from running away."""
        size = equations[0].context().nvars()
        ordered = fmpq_mpoly_ctx.get(("v", size + 1), "lex")
        forms = [ordered.from_dict(homogenized(p).to_dict()) for p in self.basis(equations)]
        rest = space(size - count)
        images = [*[rest.constant(0)] * count, *rest.gens(), rest.constant(1)]
        found = _Complete(forms, self.seconds_left).basis()
        kept = [composed(p, images, rest) for p in found if not any(p.degrees()[:count])]
        return self.basis(kept) if kept else []

    def relations(
        self, equations: Sequence[fmpq_mpoly], functions: Sequence[fmpq_mpoly]
    ) -> list[fmpq_mpoly]:
        """More functions than the dimension are dependent, and linear algebra finds how."""
        context = functions[0].context()
        quotient = _Complete(equations, self.seconds_left) if equations else None
        if not quotient or not 0 <= dimension(quotient.basis(), context.nvars()) < len(functions):
            return super().relations(equations, functions)
        weights = [max(1, degree(function)) for function in functions]
        products: dict[Exponents, fmpq_mpoly] = {(0,) * len(functions): context.constant(1)}
        layers: list[list[Exponents]] = [list(products)]
        while not (kernel := _kernel(list(products.values()))):
            layer = []
            for i, weight in enumerate(weights):
                for lower in layers[-weight] if weight <= len(layers) else ():
                    self.seconds_left()
                    if (raised := (*lower[:i], lower[i] + 1, *lower[i + 1 :])) not in products:
                        products[raised] = quotient.normal_form(products[lower] * functions[i])
                        layer.append(raised)
            layers.append(layer)
        target = space(len(functions))
        return [target.from_dict(dict(zip(products, v, strict=True))) for v in kernel]

    def values(self, equations: Sequence[fmpq_mpoly], function: fmpq_mpoly) -> fmpq_poly:
        return _Algebra(_Complete(equations, self.seconds_left)).multiplication(function).charpoly()

    def solve(self, equations: Sequence[fmpq_mpoly]) -> Solutions | None:
        quotient = _Complete(equations, self.seconds_left)
        variables = quotient.context.gens()
        if (found := dimension(quotient.basis(), len(variables))) != 0:
            return NO_SOLUTIONS if found < 0 else None
        algebra = _Algebra(quotient)
        for spread in count(1):
            self.seconds_left()
            form = sum((spread**i * x for i, x in enumerate(variables)), variables[0] * 0)
            matrix = algebra.multiplication(form)
            eliminant = _squarefree(matrix.charpoly())
            if eliminant.degree() == algebra.size:
                break
            if spread == 1:  # Seidenberg: with squarefree eliminants the ideal is radical
                simple = list(map(algebra.squarefree_eliminant, variables))
                algebra = _Algebra(_Complete([*quotient.basis(), *simple], self.seconds_left))
        powers = [algebra.columns([quotient.context.constant(1)])]
        while len(powers) < algebra.size:
            powers.append(matrix * powers[-1])
        entries: list[list[fmpq]] = [power.entries() for power in powers]
        coordinates = fmpq_mat(entries).transpose().solve(algebra.columns(variables))
        numerators = tuple(map(fmpq_poly, coordinates.transpose().tolist()))
        return Solutions(eliminant, numerators, fmpq_poly([1]))
