"""Exact numbers from many digits: fractions by continued fractions, algebraic ones by LLL."""

from collections.abc import Sequence

from flint import fmpq, fmpq_poly, fmpz_mat

from sosproof.algebra.numbers import log2, on_grid, simplest_near
from sosproof.algebra.roots import Root, real_roots
from sosproof.heuristics.tuning import Tuning


def as_fraction(value: fmpq, accuracy: float) -> fmpq | None:
    """The fraction within 2^accuracy of the value, if it is too simple to be there by chance."""
    guess = simplest_near(value, fmpq(2) ** round(accuracy))
    return guess if 2 * log2(fmpq(guess.q)) <= -Tuning.evidence * accuracy else None


def _relation(values: Sequence[fmpq], bits: int) -> list[int] | None:
    count = len(values)
    rows = [
        [*(int(i == j) for j in range(count)), (v * 2**bits).floor()] for i, v in enumerate(values)
    ]
    *shortest, rest = map(int, fmpz_mat(rows).lll().tolist()[0])
    height = max(map(abs, [*shortest, rest])).bit_length()
    return shortest if count * height < Tuning.evidence * bits else None


def as_algebraic(point: Sequence[fmpq], accuracy: float) -> tuple[Root, list[fmpq_poly]] | None:
    """A real algebraic number, and each coordinate as a polynomial in it."""
    fractions = [as_fraction(x, accuracy) for x in point]
    irrational = [x for x, fraction in zip(point, fractions, strict=True) if fraction is None]
    mixed = sum(((k + 1) * x for k, x in enumerate(irrational)), fmpq(0))
    for generator in [irrational[0], mixed][: len(irrational)] if irrational else []:
        bits = int(-accuracy) - 16 - Tuning.highest_degree * max(0, round(max(-1, log2(generator))))
        powers = (
            [on_grid(generator**k, bits + 8) for k in range(Tuning.highest_degree + 1)]
            if bits > 0
            else []
        )
        found = (_relation(powers[: degree + 1], bits) for degree in range(2, len(powers)))
        roots = real_roots([fmpq_poly(next(filter(None, found), [1]))])
        if not roots:
            continue
        root = min(roots, key=lambda candidate: abs(candidate.low - generator))
        basis, coordinates = powers[: root.polynomial.degree()], []
        for x, fraction in zip(point, fractions, strict=True):
            if fraction is not None:
                coordinates.append(fmpq_poly([fraction]))
            elif (relation := _relation([x, *basis], bits)) and relation[0]:
                coordinates.append(fmpq_poly(relation[1:]) / -relation[0])
        if len(coordinates) == len(point):
            return root, coordinates
    return None
