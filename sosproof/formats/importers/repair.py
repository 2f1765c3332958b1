"""From Gram matrices that are nearly right to exact ones on the same bases.

Basis elements that the identity leaves no room for are dropped. The matrices are then rounded and
projected orthogonally onto the identity. That keeps a definite matrix definite, but not a singular
one semidefinite: there the numerical kernel is first recognised as a rational subspace, and taken
out of the basis. The same is tried after a floating-point projection that stays inside the cone.
A bound is given up little by little until it works.
"""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_mpoly

from sosproof.algebra.arrays import Floats
from sosproof.algebra.numbers import log2, magnitude, rational, simplest_near
from sosproof.algebra.ring import Exponents, coefficient_matrix, monomials, support
from sosproof.formats.importers.cone import ConeTerm, cone_of
from sosproof.formats.importers.decomposition import Decomposition, balance, largest
from sosproof.formats.importers.interior import interior_projection
from sosproof.formats.importers.semidefinite import negative_vector, scaled_floats, solve
from sosproof.formats.importers.statement import Statement

_NEAR = fmpq(1, 100)  # of the coefficients' size; two printed decimals are still rounding
_DIGITS = 14  # kept of the largest entry: those that a solver's floats can be trusted for
_LOSSES = [fmpq(1, 10**k) for k in range(11, 1, -1)]  # of a bound, relative; up to _NEAR
# Eigenvalues below the first number are a kernel; its coordinates may be off by the second.
_KERNELS = (
    *((1e-8, distance) for distance in (1e-4, 1e-6)),
    *((1e-11, distance) for distance in (1e-5, 1e-9)),
    (1e-6, 1e-4),
    *((1e-4, distance) for distance in (1e-3, 1e-2)),
    (1e-2, 3e-2),
)
_ROUNDING_NOISE = 1e-12  # an eigenvalue below minus this is negative beyond doubt
_MOST_DENSE_ROWS = 250  # the orthogonal projection solves a dense rational system of this size
_MOST_DENSE_ENTRIES = 3_000_000  # the interior projection holds a matrix for each coefficient
_FLOAT_BITS = 300  # so that a product of three such numbers is still a float

Entry = tuple[int, int, int]  # a term's number, a row and a column


def is_near(statement: Statement, given: Decomposition) -> bool:
    """Whether rounding and a solver's tolerance can explain what is wrong."""
    size = largest(given.denominator() * (statement.target - given.bound))
    if given.is_refutation or not size or largest(given.residual) > _NEAR * size:
        return False
    for term in _as_matrices(statement, given.numerator.terms):
        floats, scale = scaled_floats(term.gram)
        if rational(float(np.linalg.eigvalsh(floats)[0])) * scale < -_NEAR * max(size, scale):
            return False
    return True


def repaired(statement: Statement, given: Decomposition, deadline: float) -> Decomposition | None:
    terms = [_rounded(term) for term in _as_matrices(statement, given.numerator.terms)]
    for bound in _bounds(statement, given):
        wanted = given.denominator() * (statement.target - bound)
        for candidate in _attempts(statement, terms, wanted, deadline):
            if time.monotonic() > deadline:
                return None
            if candidate is not None and all(_is_semidefinite(t.gram) for t in candidate):
                numerator = cone_of(statement, candidate)
                result = balance(statement, numerator, given.denominators, bound)
                if result.residual.is_zero():
                    return result.noting(*given.notes)
    return None


def _bounds(statement: Statement, given: Decomposition) -> list[fmpq]:
    """From the best down: simple fractions that the bound may stand for, and round ones below."""
    if not statement.is_objective:
        return [given.bound]
    bounds = set()
    for loss in _LOSSES:
        step = loss * _power_of_ten(magnitude(given.bound))
        bounds.add(((given.bound / step).floor() - 1) * step)
        simple = simplest_near(given.bound, step)
        if simple.q**2 * step < _NEAR:  # any number has a fraction this near with a larger one
            bounds.add(simple)
    return sorted(bounds, reverse=True)


def _power_of_ten(value: fmpq) -> fmpq:
    return fmpq(10) ** math.floor(log2(value) * math.log10(2))


def _attempts(
    statement: Statement, terms: list[ConeTerm], wanted: fmpq_mpoly, deadline: float
) -> Iterator[list[ConeTerm] | None]:
    terms = _reduced(statement, terms, wanted)
    seen: set[str] = set()
    for start in _starts(statement, terms, wanted, deadline):
        yield _project(statement, start, wanted, deadline)
        size = max((scaled_floats(term.gram)[1] for term in start), default=fmpq(1))
        for threshold, distance in _KERNELS:
            faces = [_on_face(statement, term, size, threshold, distance) for term in start]
            kept = [face for face in faces if face.basis]
            if (key := str([face.basis for face in kept])) not in seen:
                seen.add(key)
                yield _project(statement, [_rounded(face) for face in kept], wanted, deadline)


def _starts(
    statement: Statement, terms: list[ConeTerm], wanted: fmpq_mpoly, deadline: float
) -> Iterator[list[ConeTerm]]:
    yield terms
    if terms:
        yield from filter(None, [_project(statement, terms, wanted, deadline)])
        yield from filter(None, [_inside(statement, terms, wanted, deadline)])


def _effects(statement: Statement, terms: Sequence[ConeTerm]) -> dict[Entry, fmpq_mpoly]:
    """What each entry multiplies, modulo the equations."""
    return {
        (number, i, j): statement.quotient.normal_form(term.basis[i] * term.basis[j] * multiplier)
        for number, term in enumerate(terms)
        for multiplier in [statement.product(term.factors)]
        for i, j in combinations_with_replacement(range(len(term.basis)), 2)
    }


def _restricted(term: ConeTerm, kept: Sequence[int]) -> ConeTerm:
    gram = fmpq_mat(len(kept), len(kept), [term.gram[i, j] for i in kept for j in kept])
    return replace(term, basis=tuple(term.basis[i] for i in kept), gram=gram)


def _reduced(statement: Statement, terms: list[ConeTerm], wanted: fmpq_mpoly) -> list[ConeTerm]:
    """If diagonal entries of one sign alone make a coefficient that is zero, their rows vanish."""
    sources: dict[Exponents, list[tuple[Entry, bool]]] = {}
    for entry, effect in _effects(statement, terms).items():
        for monomial, weight in zip(monomials(effect), effect.coeffs(), strict=True):
            sources.setdefault(monomial, []).append((entry, weight > 0))
    for monomial in monomials(statement.quotient.normal_form(wanted)):
        sources.pop(monomial, None)
    rows = {(k, i) for k, term in enumerate(terms) for i in range(len(term.basis))}
    before = None
    while before != len(rows):
        before = len(rows)
        for listed in sources.values():
            left = [(k, i, j, sign) for (k, i, j), sign in listed if {(k, i), (k, j)} <= rows]
            if all(i == j and sign == left[0][3] for _, i, j, sign in left):
                rows -= {(k, i) for k, i, _, _ in left}
    kept = [[i for i in range(len(t.basis)) if (k, i) in rows] for k, t in enumerate(terms)]
    return [_restricted(term, some) for term, some in zip(terms, kept, strict=True) if some]


def _inside(
    statement: Statement, terms: list[ConeTerm], wanted: fmpq_mpoly, deadline: float
) -> list[ConeTerm] | None:
    effects, wanted = _effects(statement, terms), statement.quotient.normal_form(wanted)
    used = support([wanted, *effects.values()])
    if not 0 < len(used) * sum(len(t.basis) ** 2 for t in terms) <= _MOST_DENSE_ENTRIES:
        return None
    rows = {monomial: row for row, monomial in enumerate(used)}
    size, unit = max(scaled_floats(t.gram)[1] for t in terms), max(map(largest, effects.values()))
    if not unit or not abs(log2(largest(wanted) / (size * unit))) < _FLOAT_BITS:
        return None  # floats cannot hold it
    arrays = [np.zeros((len(rows), len(t.basis), len(t.basis))) for t in terms]
    for (k, i, j), effect in effects.items():
        for monomial, weight in zip(monomials(effect), effect.coeffs(), strict=True):
            arrays[k][rows[monomial], i, j] = arrays[k][rows[monomial], j, i] = float(weight / unit)
    scaled = (scaled_floats(term.gram) for term in terms)
    grams = [floats * float(scale / size) for floats, scale in scaled]
    right = np.array([float(wanted[monomial] / (size * unit)) for monomial in used])
    found = interior_projection(grams, arrays, right, deadline)
    exact = (fmpq_mat([list(map(rational, row)) for row in (q + q.T).tolist()]) for q in found)
    return [_rounded(replace(t, gram=q * size / 2)) for t, q in zip(terms, exact, strict=True)]


def _is_semidefinite(gram: fmpq_mat) -> bool:
    is_plausible = np.linalg.eigvalsh(scaled_floats(gram)[0])[0] > -_ROUNDING_NOISE
    return bool(is_plausible) and negative_vector(gram) is None


def _as_matrices(statement: Statement, terms: Sequence[ConeTerm]) -> list[ConeTerm]:
    """Squares with the same multiplier become one matrix over their monomials."""
    result = [term for term in terms if len(term.basis) > 1]
    groups: dict[tuple[int, ...], list[ConeTerm]] = {}
    for term in terms:
        if len(term.basis) == 1 and not term.basis[0].is_zero():
            groups.setdefault(term.factors, []).append(term)
    for factors, group in groups.items():
        used = support(roots := [term.basis[0] for term in group])
        weighted = coefficient_matrix([t.basis[0] * t.gram[0, 0] for t in group], used)
        basis = tuple(statement.ring.context.term(exp_vec=m) for m in used)
        gram = coefficient_matrix(roots, used) * weighted.transpose()
        result.append(ConeTerm(factors, basis, gram))
    return result


def _rounded(term: ConeTerm) -> ConeTerm:
    unit = _power_of_ten(scaled_floats(term.gram)[1]) / 10**_DIGITS
    rows = [[(x / unit + fmpq(1, 2)).floor() * unit for x in row] for row in term.gram.tolist()]
    return replace(term, gram=fmpq_mat(rows))


def _on_face(
    statement: Statement, term: ConeTerm, size: fmpq, threshold: float, distance: float
) -> ConeTerm:
    """The term on the combinations of its basis that are orthogonal to its numerical kernel."""
    floats, scale = scaled_floats(term.gram)
    values, vectors = np.linalg.eigh(floats * float(scale / size))
    kernel, pivots = _echelon(vectors[:, values < threshold].T)
    free = [j for j in range(len(term.basis)) if j not in pivots]
    basis = []
    for j in free:
        weights = (simplest_near(rational(float(x)), rational(distance)) for x in kernel[:, j])
        tail = (term.basis[p] * weight for p, weight in zip(pivots, weights, strict=True))
        basis.append(term.basis[j] - sum(tail, statement.zero))
    return replace(_restricted(term, free), basis=tuple(basis))


def _echelon(rows: Floats) -> tuple[Floats, list[int]]:
    """Reduced echelon form, which is rational when the subspace is."""
    pivots = []
    for i in range(len(rows)):
        pivots.append(column := int(np.abs(rows[i]).argmax()))
        row = rows[i] / rows[i, column]
        rows = rows - np.outer(rows[:, column], row)
        rows[i] = row
    return rows, pivots


def _project(
    statement: Statement, terms: list[ConeTerm], wanted: fmpq_mpoly, deadline: float
) -> list[ConeTerm] | None:
    """Nearby matrices whose terms add up to `wanted`, modulo the equations."""
    residual = statement.quotient.normal_form(wanted - cone_of(statement, terms).value)
    if residual.is_zero():
        return terms
    effects = _effects(statement, terms)
    changes = _by_single_monomials(effects, residual)
    if changes is None:
        if len(used := support([residual, *effects.values()])) > _MOST_DENSE_ROWS:
            changes = _by_elimination(effects, residual, deadline)
        elif effects:
            changes = _by_normal_equations(effects, residual, used)
    if changes is None:
        return None
    grams = [fmpq_mat(term.gram) for term in terms]
    for (number, i, j), change in changes.items():
        grams[number][i, j] = grams[number][j, i] = grams[number][i, j] + change
    return [replace(term, gram=gram) for term, gram in zip(terms, grams, strict=True)]


def _by_single_monomials(
    effects: dict[Entry, fmpq_mpoly], residual: fmpq_mpoly
) -> dict[Entry, fmpq] | None:
    """The closed form, if entries that each change one coefficient reach the whole residual."""
    lone = {entry: (monomials(p)[0], p.coeffs()[0]) for entry, p in effects.items() if len(p) == 1}
    norms: dict[Exponents, fmpq] = {}
    for (_, i, j), (monomial, weight) in lone.items():
        norms[monomial] = norms.get(monomial, 0) + weight**2 * (1 + (i != j))
    if not all(monomial in norms for monomial in monomials(residual)):
        return None
    return {entry: residual[m] * weight / norms[m] for entry, (m, weight) in lone.items()}


def _by_elimination(
    effects: dict[Entry, fmpq_mpoly], residual: fmpq_mpoly, deadline: float
) -> dict[Entry, fmpq] | None:
    """Not the least change, but a sparse one: cancel the residual's leading terms one by one."""
    pivots: dict[Exponents, tuple[fmpq_mpoly, dict[Entry, fmpq]]] = {}

    def reduced(polynomial: fmpq_mpoly, added: dict[Entry, fmpq]) -> fmpq_mpoly:
        while not polynomial.is_zero() and (pivot := pivots.get(_leading(polynomial))):
            ratio = polynomial.leading_coefficient() / pivot[0].leading_coefficient()
            polynomial = polynomial - pivot[0] * ratio
            for entry, weight in pivot[1].items():
                added[entry] = added.get(entry, 0) - ratio * weight
        return polynomial

    total: dict[Entry, fmpq] = {}
    for entry, effect in sorted(effects.items(), key=lambda item: len(item[1])):
        if time.monotonic() > deadline:
            return None
        origin = {entry: fmpq(1)}
        if not (rest := reduced(effect, origin)).is_zero():
            pivots[_leading(rest)] = rest, {e: weight for e, weight in origin.items() if weight}
            if (residual := reduced(residual, total)).is_zero():
                return {(k, i, j): -weight / (1 + (i != j)) for (k, i, j), weight in total.items()}
    return None


def _leading(polynomial: fmpq_mpoly) -> Exponents:
    return tuple(map(int, polynomial.monomial(0)))


def _by_normal_equations(
    effects: dict[Entry, fmpq_mpoly], residual: fmpq_mpoly, used: list[Exponents]
) -> dict[Entry, fmpq] | None:
    plain = coefficient_matrix(list(effects.values()), used).transpose()
    doubled = coefficient_matrix([p * (1 + (i != j)) for (_, i, j), p in effects.items()], used)
    if (dual := solve(doubled * plain, [residual[monomial] for monomial in used])) is None:
        return None
    return dict(zip(effects, (plain * fmpq_mat(len(dual), 1, dual)).entries(), strict=True))
