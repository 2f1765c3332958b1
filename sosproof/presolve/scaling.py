"""Coordinates x = centre + 2^exponent * u in which the interesting points have size about one."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq, fmpq_mpoly

from sosproof.algebra.numbers import log2, rational, simplest_near
from sosproof.algebra.ring import Ring, monomials
from sosproof.presolve.ranges import Range

_OFF_CENTRE = 1.5  # half-widths from the origin at which a range is worth the loss of sparsity
_INERTIA = 0.3  # bits per term that a rescaling must gain: mild scalings only cost readability
_LARGEST_STEP = 200  # bits; coefficients further apart than that overflow a double anyway
_COMPARABLE_BITS = 7  # terms within a factor of about 100 compete
_LONG_BITS = 12  # of a coordinate: lattice reduction finds shorter ones without being told


@dataclass(frozen=True)
class AffineScaling:
    centre: tuple[fmpq, ...]
    exponents: tuple[int, ...]

    def axes(self) -> list[tuple[fmpq, fmpq]]:
        return [(c, fmpq(2) ** e) for c, e in zip(self.centre, self.exponents, strict=True)]

    def _is_identity(self) -> bool:
        return not any(self.centre) and not any(self.exponents)

    def to_local(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        if self._is_identity():
            return polynomial
        pairs = zip(polynomial.context().gens(), self.axes(), strict=True)
        return polynomial.compose(*(u * scale + centre for u, (centre, scale) in pairs))

    def to_global(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        if self._is_identity():
            return polynomial
        pairs = zip(polynomial.context().gens(), self.axes(), strict=True)
        return polynomial.compose(*((x - centre) / scale for x, (centre, scale) in pairs))

    def global_point(self, local: Sequence[fmpq]) -> list[fmpq]:
        return [centre + scale * u for u, (centre, scale) in zip(local, self.axes(), strict=True)]

    def local_point(self, point: Sequence[fmpq]) -> list[fmpq]:
        return [(x - centre) / scale for x, (centre, scale) in zip(point, self.axes(), strict=True)]


@dataclass(frozen=True)
class Location:
    """What is known of a variable at the optimum."""

    size: float  # zero if unknown
    value: fmpq | None = None  # if the optimizer is unique and rational


def choose_scalings(
    ring: Ring,
    polynomials: Sequence[fmpq_mpoly],
    ranges: Mapping[str, Range],
    locations: Mapping[str, Location],
) -> list[AffineScaling]:
    """Any hint can mislead, so there may be several scalings. The likeliest comes first.

    Centred at a rational optimizer, the faces that it causes are spanned by monomials, however long
    its coordinates are; but sparsity is lost.
    """
    sizes = {name: location.size for name, location in locations.items()}
    scalings = _fitted_scalings(ring, polynomials, ranges, sizes)
    if any(size not in (0, 1) for size in sizes.values()):
        scalings += [
            c for c in _fitted_scalings(ring, polynomials, ranges, {})[:1] if c not in scalings
        ]
    values = [locations[name].value if name in locations else None for name in ring.names]
    centre = tuple(value for value in values if value is not None)
    if len(centre) == len(values) and any(value.height_bits() > _LONG_BITS for value in centre):
        scalings.append(AffineScaling(centre, scalings[0].exponents))
    return scalings


def _fitted_scalings(
    ring: Ring,
    polynomials: Sequence[fmpq_mpoly],
    ranges: Mapping[str, Range],
    sizes: Mapping[str, float],
) -> list[AffineScaling]:
    """Fit each variable to its range, else to its size at the optimum, else to the coefficients."""
    centre, exponents, free = [], [], []
    for position, name in enumerate(ring.names):
        low, high = ranges.get(name, (-math.inf, math.inf))
        middle, radius = (low + high) / 2, (high - low) / 2
        if not (math.isfinite(radius) and radius > 0):
            middle, radius = 0.0, sizes.get(name, 0.0)
        elif abs(middle) < _OFF_CENTRE * radius:
            middle, radius = 0.0, max(abs(low), abs(high))
        if not radius:
            free.append(position)
        centre.append(simplest_near(rational(middle), rational(radius) / 8))
        exponents.append(round(math.log2(radius)) if radius else 0)
    fitted = AffineScaling(tuple(centre), tuple(exponents))
    if not free:
        return [fitted]
    local = [fitted.to_local(p) for p in polynomials if len(p) > 1]
    changes = _balancing_exponents(local, free, len(centre))
    if not any(changes):
        return [fitted]
    balanced = AffineScaling(
        fitted.centre, tuple(a + b for a, b in zip(exponents, changes, strict=True))
    )
    return [fitted, balanced] if all(map(_is_balanced, local)) else [balanced, fitted]


def _is_balanced(polynomial: fmpq_mpoly) -> bool:
    """Whether terms of several degrees, where there are several, compete at the scale of one."""
    terms = [(sum(powers), log2(coefficient)) for powers, coefficient in polynomial.terms()]
    largest = max(bits for _, bits in terms)
    leading = [total for total, bits in terms if bits > largest - _COMPARABLE_BITS]
    return len(leading) > 1 and len(set(leading)) >= min(2, len({total for total, _ in terms}))


def _balancing_exponents(
    polynomials: Sequence[fmpq_mpoly], free: list[int], size: int
) -> list[int]:
    """Bring the terms of each polynomial close to its largest, by coordinate descent.

    The sum of the gaps in bits is least on a face of the upper hull of the coefficients' sizes, so
    terms that are mere noise do not pull on it.
    """
    if not polynomials:
        return [0] * size
    powers = np.array([m for p in polynomials for m in monomials(p)], dtype=np.float64)
    bits = np.array([log2(c) for p in polynomials for c in p.coeffs()])
    lengths = np.array([len(p) for p in polynomials])
    starts = np.cumsum(lengths) - lengths
    exponents = np.zeros(size)

    def spread(trial: np.ndarray) -> float:
        scaled = bits + powers @ trial
        gaps = np.maximum.reduceat(scaled, starts) - np.add.reduceat(scaled, starts) / lengths
        return float(gaps.sum() + _INERTIA * np.abs(trial).sum() / len(free))

    axes = np.eye(size)[free]
    directions = [sign * axis for axis in (axes.sum(axis=0), *axes) for sign in (1, -1)]
    best, step = spread(exponents), 1
    while step < _LARGEST_STEP:
        for direction in directions:
            if (value := spread(exponents + step * direction)) < best - 1e-9:
                best, exponents, step = value, exponents + step * direction, 0
                break
        step = max(1, 4 * step)
    return [int(e) if np.abs(exponents).max() > 1 else 0 for e in exponents]
