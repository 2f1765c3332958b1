"""What the worker tells the process that started it."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import replace
from typing import Any, NamedTuple, Protocol, cast

from sosproof.result import Result

# How the reason starts when the search broke down, or was not left to end.
CRASHED = "the search crashed or ran out of memory"
FAILED = "the search failed"
STOPPED = "the search was interrupted"

on_warning: ContextVar[Callable[[str], None]] = ContextVar("on_warning", default=lambda text: None)


class Answer(Protocol):
    @property
    def status(self) -> str: ...

    @property
    def certificate(self) -> str | None: ...


class TreeProgress(NamedTuple):
    """Where branch and bound stands. The values are in the user's sense, and not yet certified."""

    dual: float | None
    primal: float | None
    nodes: int
    open: int


class Activity(NamedTuple):
    text: str
    statistics: dict[str, dict[str, float]] | None = None
    engine: str | None = None  # the one that is running
    tree: TreeProgress | None = None


class Improvement(NamedTuple):
    """The best answer so far, of whatever type the task gives."""

    result: Answer
    keeps_certificate: bool = False  # it is left out, being that of the answer before

    def abridged(self, earlier: str | None) -> "Improvement":
        """A certificate may have tens of megabytes, and travels once."""
        if earlier is None or self.result.certificate is not earlier:
            return self
        return Improvement(replace(cast(Any, self.result), certificate=None), True)

    def after(self, earlier: Answer) -> Any:
        """The whole answer."""
        kept = (earlier if self.keeps_certificate else self.result).certificate
        return replace(cast(Any, self.result), certificate=kept)


class Failure(NamedTuple):
    message: str
    is_bad_input: bool


class Caveat(NamedTuple):
    """A warning about the run, whatever its answer."""

    text: str


class Casualty:
    """An attempt crashed, and the search goes on without it."""


class Finished:
    pass


Message = Activity | Improvement | Failure | Caveat | Casualty | Finished
Watch = Callable[[Activity, Result], None]
