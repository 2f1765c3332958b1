"""What the geometry asks of a Groebner engine, and the clock that every engine obeys."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from flint import fmpq_mpoly, fmpq_poly

from sosproof.algebra.ring import space
from sosproof.algebra.semialgebraic.polynomials import UndecidedError, composed, dimension


class OutOfTimeError(UndecidedError):
    def __str__(self) -> str:
        return "a Groebner basis took too long"


@dataclass(frozen=True)
class Solutions:
    """The points numerators(u) / denominator(u), for the roots u of the eliminant."""

    eliminant: fmpq_poly
    numerators: tuple[fmpq_poly, ...]
    denominator: fmpq_poly


NO_SOLUTIONS = Solutions(fmpq_poly([1]), (), fmpq_poly([1]))


class GroebnerEngine(ABC):
    """The equations given to an engine are at least one, and none is zero."""

    name: str

    def __init__(self) -> None:
        self._deadline = math.inf

    @abstractmethod
    def basis(self, equations: Sequence[fmpq_mpoly]) -> list[fmpq_mpoly]:
        """A minimal Groebner basis."""

    @abstractmethod
    def eliminate(self, equations: Sequence[fmpq_mpoly], count: int) -> list[fmpq_mpoly]:
        """Generators of the ideal's part without the first variables, in a ring of the others."""

    @abstractmethod
    def solve(self, equations: Sequence[fmpq_mpoly]) -> Solutions | None:
        """All complex solutions, or None if there are infinitely many."""

    @abstractmethod
    def values(self, equations: Sequence[fmpq_mpoly], function: fmpq_mpoly) -> fmpq_poly:
        """A polynomial whose roots are the function's values at the finitely many solutions."""

    def seconds_left(self) -> float:
        """Raises `OutOfTimeError` if there are none."""
        left = self._deadline - time.monotonic()
        if left <= 0:
            raise OutOfTimeError
        return left

    @contextmanager
    def limited(self, seconds: float) -> Iterator[None]:
        """Try something that may be given up: if it is slow or undecided, go on after the block."""
        outer = self._deadline
        self._deadline = min(outer, time.monotonic() + seconds)
        try:
            yield
        except UndecidedError:
            pass
        finally:
            self._deadline = outer

    def dimension(self, equations: Sequence[fmpq_mpoly]) -> int:
        return dimension(self.basis(equations), equations[0].context().nvars())

    def relations(
        self, equations: Sequence[fmpq_mpoly], functions: Sequence[fmpq_mpoly]
    ) -> list[fmpq_mpoly]:
        """Polynomials that the functions satisfy on the zeros: at least one, if there is any."""
        size = functions[0].context().nvars()
        wide = space(size + len(functions))
        old, new = wide.gens()[:size], wide.gens()[size:]
        graph = [composed(f, old, wide) - y for f, y in zip(functions, new, strict=True)]
        return self.eliminate([*(composed(e, old, wide) for e in equations), *graph], size)

    def saturation(self, equations: Sequence[fmpq_mpoly], divisor: fmpq_mpoly) -> list[fmpq_mpoly]:
        """Equations of the components on which the divisor is not identically zero."""
        wide = space(divisor.context().nvars() + 1)
        inverse, *old = wide.gens()
        lifted = [composed(e, old, wide) for e in equations]
        return self.eliminate([*lifted, inverse * composed(divisor, old, wide) - 1], 1)
