"""Sign symmetries. A parity is the set of variables with an odd exponent, as the bits of an int."""

from collections.abc import Callable, Iterable, Sequence

Monomial = tuple[int, ...]  # in whatever form `parity` reads


class SignSymmetry:
    """The changes of sign that fix each inequality, and each equation up to its own sign."""

    def __init__(
        self,
        inequalities: Iterable[Sequence[Monomial]],
        equations: Iterable[Sequence[Monomial]],
        parity: Callable[[Monomial], int],
    ) -> None:
        """Each polynomial is given by its monomials."""
        even = {parity(m) for terms in inequalities for m in terms}
        even |= {parity(m) ^ parity(terms[0]) for terms in equations for m in terms}
        self._basis: dict[int, int] = {}  # over GF(2), by highest bit
        self._pivots, self._parity = 0, parity
        for bits in sorted(even, key=lambda bits: (bits.bit_count(), bits)):
            if rest := self._reduced(bits):
                self._basis[rest.bit_length()] = rest
                self._pivots |= 1 << (rest.bit_length() - 1)

    @property
    def rank(self) -> int:
        """There are 2^(variables - rank) symmetries."""
        return len(self._basis)

    def class_of(self, monomial: Monomial) -> int:
        return self._reduced(self._parity(monomial))

    def classes(self, monomials: Iterable[Monomial]) -> list[list[Monomial]]:
        """Monomials of different classes need not share a square."""
        found: dict[int, list[Monomial]] = {}
        for monomial in monomials:
            found.setdefault(self.class_of(monomial), []).append(monomial)
        return list(found.values())

    def _reduced(self, parity: int) -> int:
        while reducible := parity & self._pivots:
            parity ^= self._basis[reducible.bit_length()]
        return parity
