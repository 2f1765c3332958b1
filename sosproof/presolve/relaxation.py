"""The linear relaxation on a box: each monomial is an unknown, and each row a term of an identity.

Rows are constraints, products of bounds (McCormick), products of linear constraints (RLT) and
squares (tangents and eigenvector cuts). So the duals are a proof, and what their rounding leaves
is bounded by interval arithmetic, as Neumaier and Shcherbina do.
"""

from collections.abc import Iterator
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from sosproof.algebra.arrays import Floats
from sosproof.backends.lp.highs import LinearProgram, balances, corrected
from sosproof.presolve.box import Box
from sosproof.proof.farkas import Summand, combination, product, scaled
from sosproof.proof.intervals import Bound
from sosverify.polynomial import Monomial, Polynomial, monomial_degree, monomial_product

_ONE = mpq(1)


class Tuning:
    pivots_per_line = 3  # for each row and column: a solve that takes more has stalled
    highest_degree = 8  # of a monomial that gets rows: on more, floats lose its small values
    most_factors = 1500  # the test of all their pairs then takes some hundredths of a second
    violation = 1e-7  # of a scaled cut: less is within the solver's error on a few hundred terms
    largest_ratio = mpq(10**100)  # of units: its square must still be a float
    least_cuts = 100  # in one round; and otherwise as many as there are columns
    cut_digits = 4  # of an eigenvector: the cut loses the square of the error
    # Rows for which the duals are solved exactly: always, and where nothing else gives a bound.
    few_rows, most_rows = 30, 400
    vanishing = mpq(1, 10**8)  # of a coefficient's parts: such a sum was meant to be zero
    term_work, pair_work = 6e-6, 5e-8  # rough seconds: an exact term, the test of a product


class Cut(NamedTuple):
    polynomial: Polynomial
    summands: list[Summand]  # which add up to it
    is_equation: bool = False

    def times(self, other: "Cut") -> "Cut":
        """The other is an inequality, or for an equation anything."""
        polynomial = self.polynomial * other.polynomial
        if self.is_equation:
            return Cut(polynomial, [self.summands[0]._replace(multiplier=other.polynomial)], True)
        return Cut(polynomial, product(self.summands, other.summands))


class LinearRelaxation:
    """It stays valid when the box shrinks, but only a new one has the new sides in its rows."""

    def __init__(self, box: Box, objective: Polynomial) -> None:
        self.box, self.program, self.rows = box, LinearProgram(box.range), list[Cut]()
        self._sides: dict[Monomial, list[Cut]] = {(): []}  # of the monomials that are factors
        self._pairs: set[tuple[Monomial, Monomial]] = set()
        self.lifted: dict[Monomial, None] = {}  # the monomials of the problem, and their halves
        for literal in filter(box.literals.is_relation, box.constraints):
            left, symbol, _ = box.literals.relation(literal)
            self._add(Cut(left, [Summand(_ONE, (literal,))], symbol == "="))
        self._stated = list(self.rows)
        for polynomial in (objective, *(row.polynomial for row in self._stated)):
            for monomial in polynomial.terms:
                self._lift(monomial)

    def _add(self, row: Cut) -> None:
        self.rows.append(row)
        self.program.add(row.polynomial.terms, row.is_equation)
        self.program.work += Tuning.term_work * (4 + len(row.polynomial.terms))

    def _factor(self, monomial: Monomial) -> list[Cut]:
        if monomial not in self._sides:
            self._sides[monomial] = [
                Cut(Polynomial([(monomial, sign), ((), -bound.value)]), list(bound.summands))
                for sign in (_ONE, -_ONE)
                if (bound := self.box.term(sign, monomial))
            ]
            self._lift(monomial)
        return self._sides[monomial]

    def _lift(self, monomial: Monomial) -> None:
        """Give it a column, and the rows that tie it to its two halves."""
        if not monomial or monomial in self.lifted:
            return
        self.lifted[monomial] = None
        self.program.column(monomial)
        if (degree := monomial_degree(monomial)) == 1:
            self._factor(monomial)
        elif degree <= Tuning.highest_degree:
            letters = [x for x, k in monomial for _ in range(k)]
            a, b = (
                tuple((x, half.count(x)) for x in dict.fromkeys(half))
                for half in (letters[::2], letters[1::2])
            )
            self._pairs.add((a, b))
            first, second = self._factor(a), self._factor(b)
            for i, left in enumerate(first):
                for right in second[i * (a == b) :]:
                    self._add(left.times(right))
            for sign in (1, -1) if a == b and len(first) < 2 else ():
                self._add(_square([((), mpq(sign)), (a, _ONE)]))  # or there may be no optimum

    def complete(self) -> None:
        """Give every product of two factors a column, so that every such cut can be tested."""
        for a, b in combinations_with_replacement(list(self._sides)[1:], 2):
            self.program.column(monomial_product(a, b))

    @property
    def size(self) -> int:
        """The number of monomials that are factors."""
        return len(self._sides) - 1

    def bound(self, target: Polynomial, is_sharp: bool = False) -> Bound | None:
        """From below. If there is none because the rows are infeasible, the box gets a conflict."""
        pivots = Tuning.pivots_per_line * (len(self.rows) + len(self.program.columns) + 1)
        if (solution := self.program.minimize(target.terms, pivots)) is None:
            return None
        if solution.value is not None:
            return self._certified(target, solution.weights, is_sharp)
        if (zero := self._certified(Polynomial(), solution.weights, False)) and zero.value > 0:
            self.box.conflict = combination(self.box.literals, zero.whole())
        return None

    def _certified(
        self, target: Polynomial, weights: dict[int, mpq], is_sharp: bool
    ) -> Bound | None:
        """Where the box is endless, or the bound is to be sharp, rounding must leave nothing."""
        found = self._combined(target, weights)
        most = Tuning.most_rows if is_sharp or not found else Tuning.few_rows
        if len(weights) > most:
            return found
        equations = []
        forms = balances(target.terms, {i: self.rows[i].polynomial.terms for i in weights})
        for monomial, form in forms.items():
            parts = [c * weights.get(i, _ONE) for i, c in form.items()]
            if abs(sum(parts, mpq(0))) <= Tuning.vanishing * max(map(abs, parts)):
                equations.append((form, None in self.box.range(monomial)))
        for is_whole in [True] * (is_sharp or len(weights) <= Tuning.few_rows) + [False] * (
            not found
        ):
            chosen = [form for form, is_endless in equations if is_whole or is_endless]
            self.program.work += Tuning.term_work * len(chosen) * len(weights) / 4
            exact = corrected(weights, chosen)
            if better := exact and self._combined(target, exact):
                return better if not found or better.value >= found.value else found
        return found

    def _combined(self, target: Polynomial, weights: dict[int, mpq]) -> Bound | None:
        used = [(self.rows[i], w) for i, w in weights.items() if w > 0 or self.rows[i].is_equation]
        taken = [(m, -c * w) for row, w in used for m, c in row.polynomial.terms.items()]
        self.program.work += Tuning.term_work * (len(taken) + len(target.terms))
        rest = self.box.bound(Polynomial([*target.terms.items(), *taken]))
        summands = [summand for row, w in used for summand in scaled(row.summands, w)]
        return rest and Bound(rest.value, [*summands, *rest.summands])

    def separate(self) -> bool:
        """Add the cuts that the last optimum violates most. Whether there were any."""
        program, basis = self.program, list(self._sides)
        if 2 * len(basis) + len(self._stated) > Tuning.most_factors:
            return False
        units = [_ONE, *(program.units[program.columns[m]] for m in basis[1:])]
        moments = np.full((len(basis), len(basis)), np.nan)
        moments[0, 0] = 1
        for (i, a), (j, b) in combinations_with_replacement(enumerate(basis), 2):
            if (k := program.columns.get(monomial_product(a, b))) is not None:
                ratio = float(min(program.units[k] / (units[i] * units[j]), Tuning.largest_ratio))
                moments[i, j] = moments[j, i] = program.scaled_values[k] * ratio
        program.work += Tuning.term_work * len(basis) ** 2 / 10
        before, scales = len(self.rows), dict(zip(basis, units, strict=True))
        for row in (*self._products(scales, moments), *self._squares(scales, moments)):
            self._add(row)
        return len(self.rows) > before

    def _products(self, units: dict[Monomial, mpq], moments: Floats) -> Iterator[Cut]:
        """Of two inequalities, or of an equation and a monomial, that need no new column."""
        places = {monomial: i for i, monomial in enumerate(units)}
        factors = [row for row in self._stated if row.polynomial.terms.keys() <= places.keys()]
        factors += [row for rows in self._sides.values() for row in rows]
        count = len(factors)
        factors += [Cut(Polynomial([(monomial, _ONE)]), []) for monomial in list(units)[1:]]
        forms = np.zeros((len(factors), len(units)))
        for form, row in zip(forms, factors, strict=True):
            entries = {places[m]: c * units[m] for m, c in row.polynomial.terms.items()}
            largest = max(map(abs, entries.values()), default=_ONE)
            form[list(entries)] = [float(c / largest) for c in entries.values()]
        values = forms @ np.nan_to_num(moments) @ forms.T
        is_equation = np.array([row.is_equation for row in factors], dtype=bool)
        is_signed = ~is_equation & (np.arange(len(factors)) < count)
        depths = -np.triu(values) * np.outer(is_signed, is_signed)
        depths += np.abs(values) * np.outer(is_equation, ~is_equation & ~is_signed)
        depths[np.abs(forms) @ np.isnan(moments) @ np.abs(forms).T > 0] = 0
        depths /= np.outer(*[np.linalg.norm(forms, axis=1) + 1e-300] * 2) + 1e-300
        self.program.work += Tuning.pair_work * depths.size
        left, right = np.nonzero(depths > Tuning.violation)
        most = max(Tuning.least_cuts, len(self.program.columns))
        for k in np.argsort(-depths[left, right], kind="stable")[:most]:
            yield factors[left[k]].times(factors[right[k]])

    def _squares(self, units: dict[Monomial, mpq], moments: Floats) -> Iterator[Cut]:
        """From negative eigenvalues of the minors for 1 and the halves of a monomial."""
        basis, places = list(units), {monomial: i for i, monomial in enumerate(units)}
        for a, b in sorted(self._pairs):
            block = sorted({0, places[a], places[b]})
            if np.isfinite(minor := moments[np.ix_(block, block)]).all():
                values, vectors = np.linalg.eigh(minor)
                if values[0] < -Tuning.violation:
                    vector = vectors[:, 0] / np.abs(vectors[:, 0]).max()
                    short = (mpq(f"{v:.{Tuning.cut_digits}f}") for v in vector)
                    pairs = zip(block, short, strict=True)
                    yield _square([(basis[i], v / units[basis[i]]) for i, v in pairs])


def _square(terms: list[tuple[Monomial, mpq]]) -> Cut:
    root = Polynomial(terms)
    return Cut(root * root, [Summand(_ONE, (), root)])
