"""Minimize a function on a polyhedron without derivatives, through exactly feasible points.

The names exported here are the public interface; the modules of this package are internal.
"""

from sosproof.derivative_free.api import SearchResult, lewis_torczon, lucidi_sciandrone_tseng

__all__ = ["SearchResult", "lewis_torczon", "lucidi_sciandrone_tseng"]
