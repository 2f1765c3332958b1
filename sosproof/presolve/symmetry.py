"""Sign symmetries. A parity is the set of variables with an odd exponent, as the bits of an int."""

from collections.abc import Iterable, Sequence


class SignSymmetry:
    """The changes of sign that fix each inequality, and each equation up to its own sign."""

    def __init__(
        self, inequalities: Iterable[Sequence[int]], equations: Iterable[Sequence[int]]
    ) -> None:
        """Each polynomial is given by the parities of its terms."""
        even = {parity for terms in inequalities for parity in terms}
        even |= {parity ^ terms[0] for terms in equations for parity in terms}
        self._basis: dict[int, int] = {}  # over GF(2), by highest bit
        self._pivots = 0
        for parity in sorted(even, key=lambda parity: (parity.bit_count(), parity)):
            if rest := self.class_of(parity):
                self._basis[rest.bit_length()] = rest
                self._pivots |= 1 << (rest.bit_length() - 1)

    @property
    def rank(self) -> int:
        """There are 2^(variables - rank) symmetries."""
        return len(self._basis)

    def class_of(self, parity: int) -> int:
        """Monomials of different classes need not share a square."""
        while reducible := parity & self._pivots:
            parity ^= self._basis[reducible.bit_length()]
        return parity
