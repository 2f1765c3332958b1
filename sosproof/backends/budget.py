"""Work, in rough seconds, that is counted from sizes and never read from a clock."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

User = TypeVar("User")


@dataclass
class Budget:
    left: float = math.inf
    whole: "Budget | None" = None

    def __bool__(self) -> bool:
        return self.left > 0

    def spend(self, work: float) -> None:
        self.left -= work
        if self.whole is not None:
            self.whole.spend(work)

    def part(self, share: float) -> "Budget":
        return Budget(self.left * share, self)

    def shared(self, users: Sequence[User]) -> Iterator[tuple[User, "Budget"]]:
        """Equal parts, in which what one leaves goes to those after it."""
        return ((user, self.part(1 / (len(users) - k))) for k, user in enumerate(users))
