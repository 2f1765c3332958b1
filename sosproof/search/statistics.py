"""What each engine did."""

import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager


class Tally:
    def __init__(self) -> None:
        self.calls = 0
        self.successes = 0  # findings that improved on what a task knew
        self.work = 0.0  # estimated from sizes, in rough seconds
        self.seconds = 0.0  # by the clock, less those of its sub-tasks; they steer nothing
        self.nodes = 0  # of a branch and bound tree


class Statistics:
    def __init__(self) -> None:
        self.engines: defaultdict[str, Tally] = defaultdict(Tally)
        self.running: str | None = None
        self._since = time.monotonic()
        # For the reason that an answer gives when it falls short.
        self.highest_degree: int | None = None
        self.techniques: dict[str, None] = {}

    @contextmanager
    def charging(self, engine: str) -> Iterator[None]:
        outer = self._switch(engine)
        self.engines[engine].calls += 1
        try:
            yield
        finally:
            self._switch(outer)

    def _switch(self, engine: str | None) -> str | None:
        outer, now = self.running, time.monotonic()
        if outer is not None:
            self.engines[outer].seconds += now - self._since
        self.running, self._since = engine, now
        return outer

    def table(self) -> dict[str, dict[str, float]]:
        self._switch(self.running)
        return {name: dict(vars(tally)) for name, tally in self.engines.items()}

    @property
    def work(self) -> float:
        return sum(tally.work for tally in self.engines.values())

    @property
    def identity_work(self) -> float:
        """The measure by which trees of splits are limited, and point searches keep pace."""
        return self.engines["identity"].work if "identity" in self.engines else 0.0

    @property
    def has_tree(self) -> bool:
        """Branch and bound has found a bound, so its relaxations and points need no repeating."""
        return any(tally.nodes and tally.successes for tally in self.engines.values())
