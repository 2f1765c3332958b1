"""A semidefinite program in doubles, in the form that every solver here accepts.

Minimize <cost, X> subject to A(X) = rhs and X >= 0. The last row of the cones' tables is the
cost, and the others are A. One more constraint may fix the trace.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from sosproof.algebra.arrays import Floats, Indices
from sosproof.backends.sdp import interior

_PROJECTION_STEPS = 300  # of LSQR; most rows have an entry of their own, so it takes far fewer


@dataclass(frozen=True)
class Cone:
    """A block X. It acts on the rows by table @ (the sums of its expansion over the pattern)."""

    table: sparse.csc_array
    pattern: Indices
    scales: Floats
    face: Floats | None = None
    penalty: float = 0.0  # on the trace; it steers the built-in solver, and is no part of the value

    @staticmethod
    def scalar(column: Floats) -> "Cone":
        return Cone(sparse.csc_array(column[:, None]), np.zeros((1, 1), np.int64), np.ones(1))

    @property
    def side(self) -> int:
        return len(self.scales) if self.face is None else int(self.face.shape[1])

    def expand(self, factor: Floats) -> Floats:
        """A factor of X, as a factor of the Gram matrix over the monomials."""
        return self.scales[:, None] * (factor if self.face is None else self.face @ factor)

    @cached_property
    def packed(self) -> sparse.csc_array:
        """The block's part of A, on the packed upper triangle."""
        if self.face is None:
            part = self.table[:, self.pattern[np.triu_indices(self.side)]]
            weights = interior.pack([np.outer(self.scales, self.scales)[None]])
            part.data *= np.repeat(weights, np.diff(part.indptr))
            return part
        change, used = self.expand(np.eye(self.side)), np.unique(self.table.indices)
        rows = change.T @ self.table[used].toarray()[:, self.pattern] @ change
        dense = interior.pack([rows[:, None]])
        places = np.nonzero(dense)
        shape = self.table.shape[0], dense.shape[1]
        return sparse.csc_array((dense[places], (used[places[0]], places[1])), shape)


@dataclass(frozen=True)
class Standard:
    cones: list[Cone]
    rhs: Floats
    trace: float | None = None

    @cached_property
    def matrices(self) -> tuple[sparse.csc_array, Floats, Floats]:
        """A, the right-hand side and the cost, on the packed upper triangles."""
        table = sparse.hstack([cone.packed for cone in self.cones], format="csc").tocsr()
        rows, rhs = table[:-1], self.rhs
        if self.trace is not None:
            rows = sparse.vstack([rows, sparse.csr_array(self.identity[None])])
            rhs = np.append(rhs, self.trace)
        return sparse.csc_array(rows), rhs, table[-1:].toarray()[0]

    @property
    def identity(self) -> Floats:
        return self.pack(np.eye(cone.side) for cone in self.cones)

    @staticmethod
    def pack(blocks: Iterable[Floats]) -> Floats:
        return interior.pack([block[None] for block in blocks])

    def unpack(self, vector: Floats) -> list[Floats]:
        return [x[0] for x in interior.unpack(vector, [(1, cone.side) for cone in self.cones])]

    def projected(self, point: Floats) -> list[Floats]:
        """The nearest blocks that meet the constraints, as far as doubles go."""
        from scipy.sparse.linalg import lsqr

        rows, rhs, _ = self.matrices
        change = lsqr(rows, rhs - rows @ point, atol=1e-12, btol=1e-12, iter_lim=_PROJECTION_STEPS)
        return self.unpack(point + change[0])


@dataclass(frozen=True)
class SdpAnswer:
    """Whatever a solver stopped at: X, and y with cost - A^T y about semidefinite."""

    blocks: list[Floats]
    multipliers: Floats

    @property
    def is_finite(self) -> bool:
        return all(np.isfinite(array).all() for array in (*self.blocks, self.multipliers))
