"""Which problems need nothing but the exact simplex method."""

from collections.abc import Sequence

from sosverify.problem import Formula, Junction

_MOST_VARIABLES = 30  # on more, a solve in floats may be faster


def is_small_and_linear(variables: Sequence[str], parts: Sequence[Formula]) -> bool:
    return len(variables) <= _MOST_VARIABLES and is_linear(parts)


def is_linear(parts: Sequence[Formula]) -> bool:
    return all(
        is_linear(part.parts)
        if isinstance(part, Junction)
        else max(part.left.degree(), part.right.degree()) <= 1
        for part in parts
    )
