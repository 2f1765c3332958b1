"""The two ways in which a check stops early."""


class InputError(ValueError):
    """A problem, a certificate file or an option cannot be used. The message names the cause."""


class RejectedError(Exception):
    """A certificate was read, and a part of it is wrong. `place` is that part's JSON Pointer."""

    def __init__(self, reason: str, place: str) -> None:
        super().__init__(reason)
        self.reason = reason
        self.place = place


def excerpt(text: str, width: int = 60) -> str:
    """Make a stranger's text fit for a message: short, and free of control characters."""
    short = text if len(text) <= width else text[: width - 3] + "..."
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in short)
