"""The options of `set-option` and `get-option`, and the two output channels that they name."""

import sys

from sosproof.cli.smt import printing
from sosverify import console
from sosverify.errors import InputError, excerpt
from sosverify.readers.smtlib_syntax import Expression

_REGULAR, _DIAGNOSTIC = ":regular-output-channel", ":diagnostic-output-channel"
PRIORITY = ":opt.priority"
_PRODUCTS = ("assertions", "assignments", "proofs", "unsat-assumptions", "unsat-cores")
# The default comes first. No `:produce-` option changes anything: every answer has its certificate.
_CHOICES = {
    **{f":produce-{product}": ("false", "true") for product in _PRODUCTS},
    **dict.fromkeys((":print-success", ":interactive-mode"), ("false", "true")),
    ":produce-models": ("true", "false"),
    PRIORITY: ("lex", "box"),
}
_NUMBERS = {":random-seed": "0", ":verbosity": "1", ":timeout": "0"}
_CHANNELS = {_REGULAR: "stdout", _DIAGNOSTIC: "stderr"}
_FIXED = {":global-declarations": "false", ":reproducible-resource-limit": "0"}
_STRICT = (":print-success", ":produce-models", ":timeout")  # a wrong value of these is an error
_PYSMT = [":print-success", _DIAGNOSTIC, ":produce-models"]  # the first that it sets, in its order


class Settings:
    def __init__(self) -> None:
        defaults = {option: choices[0] for option, choices in _CHOICES.items()}
        self.values = defaults | _NUMBERS | _CHANNELS | _FIXED
        self.priority: str | None = self.values[PRIORITY]  # None if the one asked for is unknown
        self._given: list[str] = []
        self._is_unlike_pysmt = False  # which wraps every compound assertion in a `let`

    @property
    def prints_success(self) -> bool:
        return self.values[":print-success"] == "true"

    @property
    def _is_in_lockstep(self) -> bool:
        """Whether the client takes all that it reads, warnings too, for the next response."""
        return self.prints_success and self.values[_DIAGNOSTIC] == self.values[_REGULAR]

    def time_limit(self, longest: float) -> float:
        return min(float(self.values[":timeout"]) / 1000 or longest, longest)

    def get(self, option: str) -> str:
        value = self.values.get(option, "unsupported")
        return printing.string(value) if option in _CHANNELS else value

    def set(self, option: str, value: Expression) -> str | None:
        self._given.append(option)
        try:
            text = _read(option, value)
        except InputError as error:
            if option in _STRICT:
                raise
            console.print_warnings([f"{option} is ignored: {error}"])
            text = None
        if option == PRIORITY:
            self.priority = text
        if text is None:
            # A client that expects silence would take this for an answer.
            return "unsupported" if self.prints_success else None
        self.values[option] = text
        return None

    def write(self, command: Expression, response: str | None, warnings: str) -> None:
        match command.parts:
            case [Expression(text="assert"), Expression(parts=[head, *_])] if head.text != "let":
                self._is_unlike_pysmt = True
        if warnings and float(self.values[":verbosity"]) and not self._is_in_lockstep:
            _append(self.values[_DIAGNOSTIC], warnings)
        if response:
            _append(self.values[_REGULAR], response + self._ending(command, response))

    def _ending(self, command: Expression, response: str) -> str:
        """pySMT reads values up to their last bracket, and would take a line feed after it for the
        next response.
        """
        is_pysmt = self._is_in_lockstep and self._given[: len(_PYSMT)] == _PYSMT
        is_value = response.startswith("((") and command.parts[0].text == "get-value"
        return "" if is_pysmt and is_value and not self._is_unlike_pysmt else "\n"


def _read(option: str, value: Expression) -> str | None:
    """None if the option is not supported."""
    text = value.text
    if option in _CHOICES:
        if text not in _CHOICES[option]:
            value.fail(f"expected {' or '.join(sorted(_CHOICES[option], reverse=True))}")
    elif option in _NUMBERS:
        if value.kind != "number":
            value.fail("expected a number" + " of milliseconds" * (option == ":timeout"))
    elif option in _CHANNELS:
        if value.kind != "string":
            value.fail('expected "stdout", "stderr" or the name of a file, in double quotes')
        try:
            _append(text := text.replace('""', '"'), "")
        except InputError as error:
            value.fail(str(error))
    elif _FIXED.get(option) != text:
        return None
    return text


def _append(channel: str, text: str) -> None:
    if channel in ("stdout", "stderr"):
        print(text, end="", file=getattr(sys, channel), flush=True)
        return
    try:
        with open(channel, "a", encoding="utf-8", errors="backslashreplace") as file:
            file.write(text)
    except OSError as error:
        raise InputError(f"cannot write {excerpt(channel, 200)}: {error.strerror}") from None
