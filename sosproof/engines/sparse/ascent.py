"""Points of a system in many variables: from moments, and by a descent that costs by the terms."""

import math
from collections.abc import Mapping

import numpy as np
from flint import fmpq

from sosproof.algebra.arrays import Floats, scaled_floats
from sosproof.algebra.numbers import log2, on_grid, rational, simplest_near
from sosproof.backends.nlp.descent import SmoothProgram
from sosproof.backends.nlp.evaluator import Evaluator
from sosproof.presolve.ranges import Range
from sosproof.sos.relax.sparsity import SparsityPattern
from sosproof.sos.sparse_system import SparseSystem


class Tuning:
    grid_bits = 34  # finer than a descent locates a point, so the value loses nothing
    simple_bits, simple_distance = 8, fmpq(1, 10**5)  # so near so simple a fraction is no chance
    coarse_distance = fmpq(1, 100)  # a flat minimum is located no better than this


def point_from_moments(
    system: SparseSystem, sparsity: SparsityPattern, moments: Mapping[int, float]
) -> Floats:
    """The mean; or, where symmetry cancels that, the spread with signs that fit the covariances."""

    def moment(*word: int) -> float:
        return moments.get(int(system.codes([word])[0]), 0.0)

    point, placed = np.zeros(len(system.names)), set[int]()
    for clique, _ in sorted(sparsity.cliques, key=lambda pair: pair[1]):
        for i in sorted(set(clique) - placed, key=lambda i: -moment(i, i)):
            mean, square = moment(i), moment(i, i)
            lean = sum(moment(i, j) * point[j] for j in clique if j in placed)
            spread = math.copysign(
                math.sqrt(max(square, 0)), mean if mean**2 > square / 100 else lean
            )
            point[i] = mean if mean**2 > square / 2 else spread
            placed.add(i)
    return point * float(system.scale)


def ascent_program(system: SparseSystem, ranges: Mapping[str, Range]) -> SmoothProgram:
    """Minimizes minus the target within the variables' ranges. It knows no other constraint."""
    terms, width = system.target, max(1, system.target.degree)
    variables = np.array([word + (0,) * (width - len(word)) for word in terms.words])
    powers = (np.arange(width) < np.array(list(map(len, terms.words)))[:, None]).astype(np.int64)
    shift = np.array(-round(max(map(log2, terms.coefficients))))
    coefficients = -scaled_floats(terms.coefficients, shift) * powers[:, 0]
    owners, shape = np.zeros(len(powers), dtype=np.int64), (1, len(system.names))
    bounds = np.array([ranges.get(name, (-math.inf, math.inf)) for name in system.names])
    return SmoothProgram(Evaluator(variables, powers, coefficients, owners, shape), 0, bounds.T)


def roundings(point: Floats) -> list[list[fmpq]]:
    """To simple fractions where they are near, and to a grid."""
    exact = [rational(x) for x in point.tolist()]
    gridded = [on_grid(x, Tuning.grid_bits) for x in exact]
    simple = [simplest_near(x, Tuning.simple_distance) for x in exact]
    mixed = [
        s if s.q.bit_length() <= Tuning.simple_bits else g
        for s, g in zip(simple, gridded, strict=True)
    ]
    ends = [
        e if (e := simplest_near(x, fmpq(1, 2**45))).q < 2**18 else g
        for x, g in zip(exact, gridded, strict=True)
    ]
    coarse = [simplest_near(x, Tuning.coarse_distance) for x in exact]
    is_coarse = all(x.q.bit_length() <= Tuning.simple_bits // 2 for x in coarse)
    return [coarse] * is_coarse + ([ends] if mixed == ends else [mixed, ends])
