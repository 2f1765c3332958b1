"""What the worker tells the process that started it."""

from dataclasses import dataclass
from typing import Protocol


class Answer(Protocol):
    @property
    def status(self) -> str: ...


@dataclass(frozen=True)
class Activity:
    text: str
    statistics: dict[str, dict[str, float]] | None = None
    engine: str | None = None  # the one that is running


@dataclass(frozen=True)
class Improvement:
    """The best answer so far, of whatever type the task gives."""

    result: Answer


@dataclass(frozen=True)
class Failure:
    message: str
    is_bad_input: bool


@dataclass(frozen=True)
class Casualty:
    """An attempt crashed, and the search goes on without it."""


@dataclass(frozen=True)
class Finished:
    pass


Message = Activity | Improvement | Failure | Casualty | Finished
