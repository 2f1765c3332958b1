"""What the worker tells the process that started it."""

from dataclasses import dataclass

from sosproof.result import Result


@dataclass(frozen=True)
class Activity:
    text: str


@dataclass(frozen=True)
class Finding:
    """The best answer so far. Unless it is `unknown`, the verifier has checked it."""

    result: Result


@dataclass(frozen=True)
class Failure:
    message: str
    is_bad_input: bool


@dataclass(frozen=True)
class Finished:
    pass


Message = Activity | Finding | Failure | Finished
