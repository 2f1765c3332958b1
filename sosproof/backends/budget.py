"""Work, in rough seconds, that is counted from sizes and never read from a clock."""

import math
from collections.abc import Iterator, Sequence
from typing import TypeVar

User = TypeVar("User")
_OVERDRAFT = 2  # times the whole budget, for finishing what is of no use half done


class Budget:
    """True while some is left. What a part spends, the whole does too."""

    def __init__(self, work: float = math.inf, whole: "Budget | None" = None) -> None:
        self.left, self.spent, self._whole = work, 0.0, whole

    def __bool__(self) -> bool:
        return self.left > 0

    @property
    def is_overdrawn(self) -> bool:
        if self._whole is not None:
            return self._whole.is_overdrawn
        return -self.left > _OVERDRAFT * (self.left + self.spent)

    def spend(self, work: float) -> None:
        self.left, self.spent = self.left - work, self.spent + work
        if self._whole is not None:
            self._whole.spend(work)

    def part(self, share: float) -> "Budget":
        return Budget(self.left * share, self)

    def shared(self, users: Sequence[User]) -> Iterator[tuple[User, "Budget"]]:
        """Equal parts, in which what one leaves goes to those after it."""
        for k, user in enumerate(users):
            if not self.is_overdrawn:
                yield user, self.part(1 / (len(users) - k))
