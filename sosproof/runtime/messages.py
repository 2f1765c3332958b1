"""What the worker tells the process that started it."""

from typing import NamedTuple, Protocol


class Answer(Protocol):
    @property
    def status(self) -> str: ...


class Activity(NamedTuple):
    text: str
    statistics: dict[str, dict[str, float]] | None = None
    engine: str | None = None  # the one that is running


class Improvement(NamedTuple):
    """The best answer so far, of whatever type the task gives."""

    result: Answer


class Failure(NamedTuple):
    message: str
    is_bad_input: bool


class Casualty:
    """An attempt crashed, and the search goes on without it."""


class Finished:
    pass


Message = Activity | Improvement | Failure | Casualty | Finished
