"""Floating-point projection onto an identity that stays inside the semidefinite cone.

The change is least in the metric of the matrices themselves (affine scaling), so it is small where
they are nearly singular. An orthogonal projection would push those eigenvalues below zero.
"""

import time
from collections.abc import Sequence

import numpy as np

from sosproof.algebra.arrays import Floats

_MOST_STEPS = 40  # near a face each step gains a constant factor, and floats then give out
_STEP_SHARE = 0.7  # of the way to the boundary of the cone, so that the matrices stay definite
_LEAST_SHIFT = 1e-11  # of the largest entry, which is about one: above the rounding errors


def interior_projection(
    grams: Sequence[Floats], effects: Sequence[Floats], wanted: Floats, deadline: float
) -> list[Floats]:
    """Definite matrices near `grams` with sum of <effects[k][m], grams[k]> = wanted[m].

    If there are none, they end near the face of the cone where the identity can hold.
    """

    def gap(matrices: Sequence[Floats]) -> Floats:
        values = (np.tensordot(a, q, 2) for a, q in zip(effects, matrices, strict=True))
        return np.asarray(wanted - sum(values))

    shift = max(float(np.abs(gap(grams)).max()), _LEAST_SHIFT)
    roots = [v * np.sqrt(np.abs(w) + shift) for w, v in map(np.linalg.eigh, grams)]
    for _ in range(_MOST_STEPS):
        scaled = [(r.T @ a @ r).reshape(len(a), -1) for a, r in zip(effects, roots, strict=True)]
        flat = np.linalg.lstsq(np.hstack(scaled), gap([r @ r.T for r in roots]), rcond=None)[0]
        pieces = np.split(flat, np.cumsum([r.size for r in roots])[:-1])
        changes = [np.linalg.eigh(p.reshape(r.shape)) for p, r in zip(pieces, roots, strict=True)]
        step = _STEP_SHARE / max(_STEP_SHARE, *(-float(w[0]) for w, _ in changes))
        roots = [r @ v * np.sqrt(1 + step * w) for r, (w, v) in zip(roots, changes, strict=True)]
        if step == 1 or time.monotonic() > deadline:
            break
    return [r @ r.T for r in roots]
