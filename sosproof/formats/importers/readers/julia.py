"""What SumOfSquares.jl prints, respelled as labelled matrices or as plain sums of squares."""

import re
from collections.abc import Iterator

from sosverify.errors import InputError

_PARAMETERS = re.compile(r"(?<=[A-Za-z\d])\{(?!\d+\})[^{}]*\}")
_OTHER_BASIS = re.compile(r"ScaledMonomial|Chebyshev|Legendre|Hermite|Laguerre|Gegenbauer")
_LIST = r"\[(?:[^\[\]]|\[[\d, ]+\])*\]"
_BASIS = rf"[\w.]+\([\w.]*(?P<basis>{_LIST})\)"
_GRAM = re.compile(
    rf"""(?:\b\w+[ ]*=[ ]*)?(?:
        (?P<opening>(?:\w+\.)?(?:Sparse|BlockDiagonal)GramMatrix\([\w.]*\[)?
        (?:\w+\.)?GramMatrix\([\w.]*(?P<matrix>{_LIST}),\s*
        (?P<typed>[\w.]+\()?[\w.]*(?P<listed>{_LIST})(?(typed)\))\)
        (?P<closing>\]\)|,)?
    |(?:BlockDiagonalGramMatrix[ ]with[ ]\d+[ ]blocks?:\s*)?
        (?:GramMatrix|\[(?P<block>\d+)\][ ]Block)[ ]with[ ]row/column[ ]basis:
        \s*{_BASIS}\s*And[ ]entries[ ]in[ ]a[ ].*:
    )""",
    re.VERBOSE,
)
_SQUARE = re.compile(r"(\([^()]*\)\^2)(?:\s+\*\s+(\([^()]*\)))?")


def with_labels(text: str) -> str:
    """A matrix is labelled Q, or `block` if it continues the one before it."""
    if "GramMatrix" not in text:
        return text
    if other := _OTHER_BASIS.search(text):
        raise InputError(
            f"line {text.count(chr(10), 0, other.start()) + 1}: a {other.group()} basis is not "
            "read; give the matrix as Q = [...] and the polynomials of its basis as Z = [...]"
        )
    count = 1
    while count:
        text, count = _PARAMETERS.subn("", text)
    is_inside = False

    def labelled(match: re.Match[str]) -> str:
        nonlocal is_inside
        name = "block" if is_inside or int(match["block"] or 1) > 1 else "Q"
        is_inside = (is_inside or bool(match["opening"])) and match["closing"] == ","
        basis = f";Z = {match['basis'] or match['listed']};"
        matrix = f";{name} = {match['matrix'] or ''}"
        return basis + "\n" * (match.group().count("\n") - (basis + matrix).count("\n")) + matrix

    return _GRAM.sub(labelled, text)


def regroupings(text: str) -> Iterator[str]:
    """A decomposition on a domain prints s0 + s1 * (g1) + ... with no brackets around the sums.

    Where s0 ends cannot be seen, so each place is given in turn.
    """
    terms = _SQUARE.findall(text)
    if not terms or not terms[-1][1] or re.sub(r"[\s+]", "", _SQUARE.sub("", text)):
        return
    for end in range(1 + next(i for i, (_, constraint) in enumerate(terms) if constraint)):
        pieces, constraint = [], ""
        for square, written in reversed(terms[end:]):
            constraint = written or constraint
            pieces.append(f"{square}*{constraint}")
        yield " + ".join([*(square for square, _ in terms[:end]), *pieces])
