"""The ways in which a lack of memory shows as an exception."""

# The words of the loader, the C++ runtime, Python's threads, and C code whose allocation failed.
_SIGNS = (
    "failed to map segment",
    "cannot map zero-fill pages",
    "cannot allocate memory",
    "bad_alloc",
    "can't start new thread",
    "without exception set",
    "without setting an exception",
)


def is_lack_of_memory(error: BaseException | None) -> bool:
    return error is not None and (
        isinstance(error, MemoryError)
        or any(sign in str(error).lower() for sign in _SIGNS)
        or is_lack_of_memory(error.__cause__)
    )
